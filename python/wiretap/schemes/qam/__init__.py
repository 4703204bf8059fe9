"""Hashed codes over QAM: on one carrier, on many, and on a beam."""
