"""Whole programs, and the transports that carry their streams."""
