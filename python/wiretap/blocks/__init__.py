"""GNU Radio blocks. docs/blocks.md lists them."""
