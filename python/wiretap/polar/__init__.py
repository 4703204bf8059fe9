"""Polar codes: x = u G in natural order. Construction, shaping and decoding."""
