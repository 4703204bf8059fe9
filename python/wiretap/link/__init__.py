"""From codes to links: code files, framing of bytes, recordings and simulation."""

DEFAULT_CODE = "isi-hashed"
