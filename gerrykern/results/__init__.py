"""From users' files to one checked table of candidates, and on to parties."""
