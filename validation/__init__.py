"""Studies of whether the answers are right. See docs/validation.md for the commands."""
