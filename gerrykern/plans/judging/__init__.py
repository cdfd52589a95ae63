"""The ensemble test, which compares plans with fair ones."""
