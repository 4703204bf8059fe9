"""Readers and writers: codes, matrices, recordings and results. See docs/formats.md."""
