"""A channel's taps in a file: a table, a printed list, or what another program has saved."""

import json
import re
from itertools import pairwise
from typing import BinaryIO

from ..core import npy
from ..core.errors import InputError, naming, require
from ..core.files import open_input, read_text
from ..core.inputs import PathLike
from ..core.matlab import HDF5_MAGIC, HEAD_BYTES, is_matlab, run_reader
from ..core.remarks import remarks_as_comments
from ..core.tables import Row, Table, parse_table, split_cells, table_number
from .lists import ARRAY_OPENING, parse_list, read_complex_list, read_list
from .tap_variables import Variable, is_octave, parse_octave, require_vector

_MAX_BYTES = 1 << 20
_MOST_ROWS = 10_000
_LONGEST_NOTE = 500
_MISSING = "a tap is missing; write 0 for none"
# Brackets, a variable's name, a common factor or MATLAB's headings: a printed list, not a table.
_PRINTED = re.compile(
    rf"\A\s*(\w+ *=\s*)?(\[|(?i:{ARRAY_OPENING}))|\A\s*\w+ *= *\n|[\d.][ \t]*\* *\n|Columns \d"
)
_FILTER_DESIGN = re.compile(r"\brestype\W{1,20}[fi]ir\b")
# Octave's -binary, -hdf5 and -zip.
_UNREAD_MARKS = (b"Octave-1-", HDF5_MAGIC, b"\x1f\x8b")
_DOUBTFUL = {
    r"(?<!\w)\(\d+([.,]\d+)?\)": "parentheses may mean a negative number; use a sign, or none",
    r'^""$': _MISSING,
}
_REAL = re.compile(r"(?<![a-z])(re|real|i|in.?phase)(?![a-z])", re.IGNORECASE)
_IMAGINARY = re.compile(r"(?<![a-z])(im|imag|imaginary|q|quadrature)(?![a-z])", re.IGNORECASE)
_NO_AMPLITUDE = re.compile(
    r"(?<![a-z])(db(m|w|c|fs)?|decibel|log10|power|pwr|pdp|energy|variance|squared|angle|(?<!in.)phase"
    r"|delay)s?(?![a-z])|(?-i:(?<=[a-z])(dB|Db|Power)(?![a-z]))|[|)] ?(\^|\*\*) ?2|[|)]²",
    re.IGNORECASE,
)
# These tell of the measurement, and not of the column: "at 20 dB", "delay = 3 ns", "unit power".
_ASIDE = re.compile(
    r"(\w+ +)?(?<![\w.])[-+]?\d[\d.]* ?db\w*"
    r"|\w+[])]? *(=|:| of ) *[-+]?\d[\d.e+-]* ?[a-z]{0,3} *([,;]|$)"
    r"|unity?[ -](power|energy|variance)"
    r"|(minimum|linear).phase|delay spread",
    re.IGNORECASE,
)
_WORD = re.compile(r"[^\W\d_ij]", re.IGNORECASE)
# Such as "about 0.8" or "h0 = 1", which as a heading would be lost.
_TAP_IN_WORDS = re.compile(r"\d[.,]\d|[\s=:~][-+]?\.?\d+[ij]?$")


def _read_array(file: BinaryIO) -> tuple[complex, ...]:
    header = npy.read_header(file)
    require_vector(header.shape)
    return tuple(complex(tap) for piece in npy.read_pieces(file, header) for tap in piece)


def _read_matlab(file: BinaryIO) -> Variable:
    name, taps = json.loads(run_reader(f"{__package__}.tap_matlab", file))
    return Variable(name, tuple(map(complex, taps)))


def _is_numbering(cells: list[str]) -> bool:
    return len(cells) > 1 and cells == ["", *map(str, range(len(cells) - 1))]


def _is_heading(cells: list[str]) -> bool:
    """Words, or pandas' names for columns. A mistyped number, such as O.5, is neither."""
    if _is_numbering(cells):
        return True
    first = next((cell for cell in cells if cell), "")
    mistyped = re.fullmatch(r"[Ol]([.,]\d.*)?|nan|inf|n/?a|none|null", first, re.IGNORECASE)
    return first[:1].isalpha() and bool(_WORD.search(" ".join(cells))) and not mistyped


def _cell(table: Table, row: Row, index: int) -> complex:
    cell = row.cells[index] if index < len(row.cells) else ""
    if (number := table_number(cell)) is not None:
        return number
    try:
        (tap,) = parse_list(cell.replace(",", "."))
    except ValueError:
        cause = f"{cell!r:.40} is not a number" if cell else _MISSING
        raise table.fault(row.line, index, cause) from None
    return tap


def _taps_in(table: Table, row: Row) -> tuple[complex, ...]:
    if not any(row.cells):
        raise table.fault(row.line, 0, _MISSING)
    text = table.content(row.line)
    # Spaces may lie inside a complex number, and commas may be decimal ones: the list reader knows.
    if table.delimiter == " " and '"' not in text:
        return read_list(text, f"{table.path}, line {row.line}")
    last = max(index for index, cell in enumerate(row.cells) if cell)
    if table.delimiter == "," and '"' not in text and all(row.cells) and ", " in text.strip():
        return read_list(text.strip(", \t"), f"{table.path}, line {row.line}")
    return tuple(_cell(table, row, index) for index in range(last + 1))


def _counts(rows: list[Row], index: int) -> bool:
    column = [table_number("".join(row.cells[index : index + 1])) for row in rows]
    return any(column == list(range(start, start + len(rows))) for start in (0, 1))


def _other_quantity(label: str) -> str | None:
    """Why a label shows that its numbers are no taps, if it does."""
    word = _NO_AMPLITUDE.search(_ASIDE.sub("", label[:_LONGEST_NOTE]))
    return word and f"taps are amplitudes, one a symbol, so a column of {word[0]!r} is not read"


def _check_label(label: str, path: PathLike, line: int) -> None:
    if cause := _other_quantity(label):
        advice = "convert it, or reword this line if it does hold amplitudes"
        raise InputError(f"{path}, line {line}: {cause}; {advice}")


def _by_name(variable: Variable) -> tuple[complex, ...]:
    if not any(tap.imag for tap in variable.taps) and (cause := _other_quantity(variable.name)):
        raise InputError(f"{cause}; convert {variable.name!r:.40}, or rename it")
    return variable.taps


def _amplitudes(taps: tuple[complex, ...], lines: list[str], path: PathLike) -> tuple[complex, ...]:
    """Powers look like real taps. Only a title, a heading, a comment or a name tells them apart."""
    if not any(tap.imag for tap in taps):
        for number, line in enumerate(lines, start=1):
            _check_label(line, path, number)
    return taps


def _by_heading(table: Table, heading: list[str], rows: list[Row]) -> tuple[complex, ...] | None:
    """The taps, if the heading names their two parts, or sets them beside a running number."""
    real, imaginary = (
        [index for index, name in enumerate(heading) if part.search(name)]
        for part in (_REAL, _IMAGINARY)
    )
    if len(real) == len(imaginary) == 1 and real != imaginary:
        places = real + imaginary
    elif len(heading) == 2 and heading[0].lower() in ("", "index", "n", "k") and _counts(rows, 0):
        places = [1]
    else:
        return None
    for row in rows:
        if any(row.cells[len(heading) :]):
            raise table.fault(row.line, len(heading), "there are more cells than headings")
    for index, name in enumerate(heading):
        # Delays that skip a symbol, say, would be lost.
        if index not in places and not _counts(rows, index):
            cause = f"the column {name!r:.40} must count the taps in order, or be left out"
            raise table.fault(rows[0].line, index, cause)
    taps = tuple(
        sum(_cell(table, row, at) * unit for at, unit in zip(places, (1, 1j), strict=False))
        for row in rows
    )
    return taps if len(places) == 2 else _amplitudes(taps, table.lines, table.path)


def _require_no_gap(table: Table, rows: list[Row]) -> None:
    """A spreadsheet saves a lone column's blank cell as an empty line, unlike double spacing."""
    wide = table.delimiter != " " and len(rows[0].cells) > 1

    def is_gap(text: str) -> bool:
        return "#" not in text and (not wide or table.delimiter in text)

    gaps = [
        [line for line in range(one.line + 1, other.line) if is_gap(table.lines[line - 1])]
        for one, other in pairwise(rows)
    ]
    if any(gaps) and (len(gaps) == 1 or not all(gaps)):
        line = next(gap[0] for gap in gaps if gap)
        raise table.fault(line, 0, "a tap may be missing; write 0, or remove the empty line")


def _read_table(table: Table) -> tuple[complex, ...]:
    top = next((at for at, row in enumerate(table) if not _is_heading(row.cells)), len(table.rows))
    rows = table.rows[top:]
    require(rows, f"{table.path} holds no taps")
    if top:
        line, heading = table.rows[top - 1]
        if not _is_numbering(heading) and _TAP_IN_WORDS.search(" ".join(heading).strip()):
            raise table.fault(line, None, "this may be a heading or a tap; begin a note with #")
    else:  # np.savetxt writes its heading as a comment.
        comment = table.comment(rows[0].line - 1) if rows[0].line > 1 else ""
        heading = split_cells(comment, table.delimiter if table.delimiter in comment else " ")
    _require_no_gap(table, rows)
    if (taps := _by_heading(table, heading, rows)) is not None:
        return taps
    if top:
        _check_label(" ".join(heading), table.path, table.rows[top - 1].line)
    if len(rows) == 1 and not top and table.margin and len(rows[0].cells) > 1:
        raise table.fault(rows[0].line, -table.margin, _MISSING)
    if top and table.delimiter == "," and len(heading) == 1 and len(rows[0].cells) == 2:
        cause = (
            "two cells under one heading are ambiguous; give one tap a line, with decimal points"
        )
        raise table.fault(rows[0].line, None, cause)
    lists = [_taps_in(table, row) for row in rows]
    for row, each in zip(rows, lists, strict=True):
        if len(each) > 1 and len(rows) > 1:
            cause = "give one tap a line with decimal points, one row, or the heading real,imag"
            raise table.fault(row.line, None, f"these columns are ambiguous; {cause}")
    return _amplitudes(tuple(tap for each in lists for tap in each), table.lines, table.path)


def _read_filter_design(table: Table) -> tuple[complex, ...]:
    """gr_filter_design saves a row for each setting, and the taps in the last."""
    rows = {row.cells[0]: row for row in table}
    saved = [row for row in table if row.cells[0] == "taps"]
    require("a" not in rows, f"{table.path} holds an IIR filter; design an FIR one")
    require(len(saved) == 1, f"{table.path} must have one row of taps, not {len(saved)}")
    row = saved[0]
    last = max(index for index, cell in enumerate(row.cells) if cell)
    taps = tuple(_cell(table, row, index) for index in range(1, max(last, 1) + 1))
    if "ntaps" in rows:
        stated = _cell(table, rows["ntaps"], 1).real
        # A root-raised-cosine filter gets one more tap than an even number asked for.
        if stated != len(taps) and not (stated == len(taps) - 1 and len(taps) % 2):
            raise table.fault(row.line, None, f"ntaps is {stated:g}, but here are {len(taps):,}")
    return taps


def read_taps(path: PathLike) -> tuple[complex, ...]:
    with open_input(path, "taps") as file:
        # A pipe can be read only once, so it is taken for text.
        if file.seekable():
            head = file.read(HEAD_BYTES)
            file.seek(0)
            with naming(path):
                if head.startswith(npy.MAGIC):
                    return _read_array(file)
                if is_matlab(head):
                    return _by_name(_read_matlab(file))
                require(not head.startswith(_UNREAD_MARKS), "save it as text, .npy, or .mat by -v7")
        text = read_text(path, "taps", _MAX_BYTES)
    if is_octave(text):
        with naming(path):
            return _by_name(parse_octave(text))
    text = re.sub(r"^([ \t]*)%", r"\1#", text, flags=re.MULTILINE)
    bare = re.sub(r"#.*", "", text)
    if _PRINTED.search(bare):
        return _amplitudes(read_complex_list(bare, str(path)), text.split("\n"), path)
    for pattern, cause in _DOUBTFUL.items():
        if found := re.search(pattern, bare, re.MULTILINE):
            line = bare.count("\n", 0, found.start()) + 1
            raise InputError(f"{path}, line {line}: {cause}")
    table = parse_table(text, path, _MOST_ROWS)
    if _FILTER_DESIGN.search(bare):
        return _read_filter_design(table)
    return _read_table(remarks_as_comments(table))
