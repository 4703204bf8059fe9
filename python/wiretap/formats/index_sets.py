"""A table of a broadcast code's index sets. See docs/broadcast.md."""

import re

import numpy as np

from ..core.arrays import Array
from ..core.errors import require
from ..core.inputs import PathLike
from ..core.tables import Table, read_table, table_number

COLUMNS = ("hidden", "receiver1", "receiver2")
MOST_ROWS = 1 << 18

_INDEX = "index"


def _names(table: Table) -> list[str]:
    """The header's. A table without one could be read in several ways."""
    line, cells = table.rows[0]
    names = [re.sub(r"[\s_'-]", "", cell).lower() for cell in cells]
    # Data frames save their row numbers under a blank name.
    names[0] = names[0] or _INDEX
    if sorted(name for name in names if name != _INDEX) != list(COLUMNS) or len(names) > 4:
        cause = f"the header must name {', '.join(COLUMNS)} and at most an {_INDEX} besides"
        raise table.fault(line, None, cause)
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
    values = np.zeros((count, len(names)), int)
    for number, (line, cells) in enumerate(rows):
        if len(cells) != len(names):
            raise table.fault(line, None, f"expected {len(names)} cells, not {len(cells)}")
        for column, (name, cell) in enumerate(zip(names, cells, strict=True)):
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
