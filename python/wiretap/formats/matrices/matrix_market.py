"""Matrix Market files. SciPy's reader names no line in its errors, and trusts the stated size."""

from array import array

import numpy as np

from ...ldpc.matrix import ParityChecks
from .matrix_text import Lines

BANNER = "%%matrixmarket"


def _bit(lines: Lines, value: int) -> int:
    if value not in (0, 1):
        raise lines.fault(f"a parity-check matrix may hold only 0 and 1, not {value}")
    return value


def _read_coordinates(lines: Lines, cells: int, symmetric: bool) -> ParityChecks:
    height, width, count = lines.take_exactly(3, "the sizes")
    lines.require_size(height, width, count)
    if symmetric and height != width:
        raise lines.fault(f"a symmetric matrix cannot be {height:,} by {width:,}")
    places, numbers = array("q"), array("q")
    for entry in range(count):
        row, column, *value = lines.take_exactly(cells, f"entry {entry + 1} of {count}")
        if not (1 <= row <= height and 1 <= column <= width):
            raise lines.fault(f"({row}, {column}) lies outside a {height:,} by {width:,} matrix")
        if not value or _bit(lines, value[0]):
            for r, c in {(row, column), (column, row)} if symmetric else [(row, column)]:
                places.append((r - 1) * width + c - 1)
                numbers.append(lines.number)
    lines.finish()
    distinct, firsts = np.unique(np.array(places), return_index=True)
    for at in np.delete(np.arange(len(places)), firsts)[:1]:
        raise lines.fault("this entry was given before", numbers[at])
    return ParityChecks.of_edges(distinct // width, distinct % width, (height, width))


def _read_array(lines: Lines) -> ParityChecks:
    height, width = lines.take_exactly(2, "the sizes")
    lines.require_size(height, width)
    bits = bytearray()
    for entry in range(height * width):
        bits.append(_bit(lines, *lines.take_exactly(1, f"entry {entry + 1} of {height * width}")))
    lines.finish()
    return ParityChecks.of(np.frombuffer(bits, np.uint8).reshape(width, height).T)


def parse_matrix_market(banner: str, lines: Lines) -> ParityChecks:
    match banner.lower().split()[1:]:
        case ["matrix", "coordinate", field, "general" | "symmetric" as form] if field != "complex":
            return _read_coordinates(lines, 2 if field == "pattern" else 3, form == "symmetric")
        case ["matrix", "array", field, "general"] if field != "complex":
            return _read_array(lines)
    raise lines.fault(
        "the banner must name a matrix that is 'coordinate' and general or symmetric, or 'array' "
        "and general, and not complex"
    )
