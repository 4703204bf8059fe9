"""GNU Radio blocks: thin classes over the codes. Streams of bits carry one bit a byte."""
