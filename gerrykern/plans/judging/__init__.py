"""Plans held against fair ones."""
