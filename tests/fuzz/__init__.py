"""A seeded mutation fuzzer for our own parsers. See docs/code.md."""
