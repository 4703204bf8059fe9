"""Plain versions of the fast kernels, short enough to check by eye."""
