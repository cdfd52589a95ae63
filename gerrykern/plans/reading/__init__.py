"""Users' files to a graph of precincts, and to plans on it."""
