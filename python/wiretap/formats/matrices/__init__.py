"""Parity-check matrices in files: one module a format."""
