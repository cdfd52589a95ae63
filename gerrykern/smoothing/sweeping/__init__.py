"""Grids of settings, their checkpoints, and Dask clusters."""
