"""The paper's index: seats against those of parties with like votes and like rivals."""
