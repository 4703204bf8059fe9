"""A table of a broadcast code's index sets. See docs/broadcast.md."""

import re

import numpy as np

from ..core.arrays import Array
from ..core.errors import log, require
from ..core.inputs import PathLike
from ..core.tables import Table, read_table, table_number

COLUMNS = ("hidden", "receiver1", "receiver2")
MOST_ROWS = 1 << 18

_INDEX = "index"
_READ = (*COLUMNS, _INDEX)


def _names(table: Table) -> list[str]:
    """The header's. A table without one could be read in several ways."""
    line, cells = table.rows[0]
    names = [re.sub(r"[\s_'-]", "", cell).lower() for cell in cells]
    # Data frames save their row numbers under a blank name.
    names[0] = names[0] or _INDEX
    if any(names.count(name) != 1 for name in COLUMNS) or names.count(_INDEX) > 1:
        raise table.fault(line, None, f"the header must name {', '.join(COLUMNS)}, each once")
    if others := [cell for cell, name in zip(cells, names, strict=True) if name not in _READ]:
        log.warning("%s: ignoring the columns %.80s", table.path, ", ".join(map(repr, others)))
    return names


def read_index_sets(path: PathLike) -> Array:
    """[3, n] flags in the order of `COLUMNS`, from a header and a row for each bit of u."""
    table = read_table(path, "index sets", MOST_ROWS + 1)
    require(table.rows, f"{path} holds no index sets")
    names, rows = _names(table), table.rows[1:]
    count = len(rows)
    require(
        count >= 2 and count.bit_count() == 1,
        f"{path} has {count:,} rows under its header; a polar block has a power of two",
    )
    values: Array = np.zeros((count, len(names)), int)
    for number, (line, cells) in enumerate(rows):
        if len(cells) != len(names):
            raise table.fault(line, None, f"expected {len(names)} cells, not {len(cells)}")
        for column, (name, cell) in enumerate(zip(names, cells, strict=True)):
            if name not in _READ:
                continue
            value = {"true": 1.0, "false": 0.0}.get(cell.lower(), table_number(cell))
            top, wanted = (count, "an index") if name == _INDEX else (1, "0 or 1")
            if value is None or not 0 <= value <= top or value % 1:
                raise table.fault(line, column, f"expected {wanted}, not {cell!r:.20}")
            values[number, column] = value
    if _INDEX in names:
        indices = values[:, names.index(_INDEX)]
        require(
            len(np.unique(indices)) == count == np.ptp(indices) + 1,
            f"the indices in {path} must count from 0 or 1, each once",
        )
        values = values[np.argsort(indices)]
    return values[:, [names.index(name) for name in COLUMNS]].T.astype(bool)
