"""Thresholds, strata, p-values and the election index."""
