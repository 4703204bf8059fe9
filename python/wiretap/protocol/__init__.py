"""Which bytes go in which frame, and what to do about a lost one. No I/O, threads or clock."""
