"""The margin test: seats against those of parties with a like lead, in any country."""
