"""Join the results of polling stations to a map of their precincts."""
