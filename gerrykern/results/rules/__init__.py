"""Election rules. Each takes rows of candidates, changes or refuses them, and says what it did."""
