"""Markov sources as tables of branch probabilities."""

import re

import numpy as np

from ..core.errors import require
from ..core.inputs import PathLike
from ..core.tables import read_table, table_number
from ..schemes.isi import paper
from ..trellis.machine import MAX_BRANCHES, MAX_INPUT_BITS, MarkovSource

_COLUMNS = ("previous_symbols", "symbols", "probability")


def _word(symbols: str) -> int:
    return int("0" + symbols.replace("+", "1").replace("-", "0"), 2)


def read_source(path: PathLike) -> MarkovSource:
    """Reads a table with the columns previous_symbols, symbols and probability.

    Symbols are written like +--+, in time order. The probabilities are joint, or conditional on
    previous_symbols. A missing row, or a blank probability, is 0.
    """
    file = read_table(path, "Markov source")
    rows = file.rows
    headings = [[re.sub(r"[ -]", "_", cell.lower()) for cell in cells] for _, cells in rows]
    top = next((i for i, cells in enumerate(headings) if set(_COLUMNS) <= set(cells)), len(rows))
    require(top + 1 < len(rows), f"{path} needs the heading {','.join(_COLUMNS)} and rows under it")
    places = [headings[top].index(name) for name in _COLUMNS]
    width = max(place for place, name in enumerate(headings[top]) if name) + 1
    entries: dict[tuple[str, str], float] = {}
    for line, cells in rows[top + 1 :]:
        where = f"{path}, line {line}"
        if len(cells) <= max(places):
            raise file.fault(line, len(cells), "this cell is missing")
        require(not any(cells[width:]), f"{where}: there are more cells than headings")
        previous, symbols, text = (cells[place].lstrip("'") for place in places)
        first = next(iter(entries), (previous, symbols))
        for place, word, needed in ((places[0], previous, False), (places[1], symbols, True)):
            if set(word) - set("+-") or (needed and not word):
                raise file.fault(line, place, f"symbols are written with + and -, not {word!r:.40}")
        same = (len(previous), len(symbols)) == (len(first[0]), len(first[1]))
        require(same, f"{where}: the number of symbols differs from the first row's")
        require((previous, symbols) not in entries, f"{where}: this branch is listed twice")
        number = table_number(text or "0")
        if number is None or not 0 <= number <= 1:
            raise file.fault(line, places[2], f"{text!r:.40} is not a probability")
        entries[previous, symbols] = number

    memory, n = map(len, next(iter(entries)))
    fits = n <= MAX_INPUT_BITS and 2 ** (memory + n) <= MAX_BRANCHES
    require(fits, f"{path}: {memory} previous symbols and blocks of {n} are too many")
    table = np.zeros((2**memory, 2**n))
    for (previous, symbols), probability in entries.items():
        table[_word(previous), _word(symbols)] = probability
    totals = table.sum(axis=1, keepdims=True)
    whole = np.abs(totals - 1) < 0.02
    require(
        abs(table.sum() - 1) < 0.02 or whole[totals > 0].all(),
        f"{path}: the probabilities must sum to 1, overall or for each value of previous_symbols",
    )
    entered = np.unique(np.flatnonzero(table) % len(table))
    require(entered.size and totals[entered].all(), f"{path}: the source can enter a dead end")
    # A state that is never entered may still be the start, so it needs a way out.
    return MarkovSource.of_blocks(np.where(totals > 0, table / np.maximum(totals, 1e-300), 0.5**n))


def paper_source() -> MarkovSource:
    """Table I of Nouri et al.: the source that the trellis code imitates."""
    return read_source(paper.FOLDER / "markov-source.csv")
