"""The automatic choice of k and the scales."""
