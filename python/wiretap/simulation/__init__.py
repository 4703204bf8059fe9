"""Trials, sweeps of them, and the path between two virtual radios."""
