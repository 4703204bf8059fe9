"""Files: codes, matrices, recordings and results. See docs/formats.md."""

DEFAULT_CODE = "isi-hashed"
