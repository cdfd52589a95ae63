"""Know columns by their cells, in any language. `search.py` is the way in."""
