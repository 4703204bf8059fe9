"""A radio's bursts, and their synchronisation and channel estimation, in NumPy alone."""
