"""Fair plans, drawn at random."""
