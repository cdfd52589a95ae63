"""Kernel regression and conditional distributions. Knows nothing of elections."""
