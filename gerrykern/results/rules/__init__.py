"""Step 5: election rules. Each changes or refuses rows of candidates, and says what it did."""
