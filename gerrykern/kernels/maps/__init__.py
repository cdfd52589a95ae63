"""Kernels for plans on a graph of precincts."""
