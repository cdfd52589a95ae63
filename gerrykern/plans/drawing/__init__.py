"""Simulated cities and gerrymanders, on which the tests can be tried."""
