"""Benchmarks. See docs/performance.md for the commands."""
