"""Lists of numbers as people type them, and as Python, its arrays, MATLAB and Octave print them."""

import re

from ..core.errors import InputError, naming, require
from ..core.numbers import UNSIGNED, plain

_EXAMPLE = "write it like 1,0.5-0.2j"

_IMAGINARY = rf"(?:{UNSIGNED} ?)?[ij]"
_NUMBER = re.compile(
    rf"(?P<real>(?:[-+] ?)?{UNSIGNED})(?: ?(?P<part>(?:\+-|[-+]) ?{_IMAGINARY}))?"
    rf"|(?P<alone>(?:[-+] ?)?{_IMAGINARY})"
)
_REAL = re.compile(rf"[-+]?{UNSIGNED}")
_SIGNED_IMAGINARY = re.compile(rf"[-+]{_IMAGINARY}")
_NUMPY_COMPLEX = re.compile(r"-?\d+\.(\d*)( ?)[-+]\d+\.\d*j")
_NAME = re.compile(r"\A[a-z]\w* ?=\s*(?:\d+[×x]\d+(?: [a-z]\w*)*\n)?")
ARRAY_OPENING = r"(?:(?:np\.|numpy\.|device)?array|(?:tf\.|parameter containing:\s)?tensor)\(|<tf\."
"""A pattern, in lower case, for the start of an array of NumPy, JAX, PyTorch or TensorFlow."""
_ARRAY = re.compile(
    rf"(?:{ARRAY_OPENING})(.*?)(?:,\s*(?:shape=\([\d, ]*\)|"
    r"(?:dtype|device|requires_grad|grad_fn|weak_type)=[\w.:'\"<>]+)){0,5}\)",
    re.DOTALL,
)
_TENSORFLOW_REPR = re.compile(r"<tf\.[^<>]{1,200}?numpy=\s*(.*)>", re.DOTALL)
# The factor must plainly apply to all that follows: MATLAB's own form, or before a line or a list.
_SCALE = re.compile(rf"(1\.0+e[-+]\d+(?= \*\s)|{UNSIGNED}(?= ?\* ?[\n\[])) ?\*\s*")
_COLUMNS = re.compile(r"\bcolumns? (\d{1,9})(?: (?:through|and) (\d{1,9}))?:?(?=\s|$)")
_INNER = re.compile(r"\[([^\[\]]*)\]")
# JSON has no complex numbers, so ours holds a pair for each.
_ONE_PAIR = re.compile(r"\[\s*\[[^][ijIJ]*,[^][ijIJ]*\][\s,]*\]")
# NumPy wraps a row only near 75 characters, so shorter lines of equal length are a matrix's rows.
_SHORTEST_WRAPPED = 36


def _number(text: str) -> complex:
    inner = text[1:-1].strip() if text.startswith("(") and text.endswith(")") else text
    require(inner, f"an entry is missing; {_EXAMPLE}")
    found = _NUMBER.fullmatch(inner)
    if not found:
        raise InputError(f"{text!r:.40} is not a number; {_EXAMPLE}")
    require(
        not re.fullmatch(r"[-+]?0\d+[ij]?", inner),
        f"{text!r:.40} looks like the end of another number; {_EXAMPLE}, with decimal points",
    )
    imaginary = (found["part"] or found["alone"] or "0j").replace(" ", "").replace("+-", "-")
    return complex(
        float((found["real"] or "0").replace(" ", "")), complex(imaginary[:-1] + "j").imag
    )


def _is_numpy_row(entries: list[str]) -> bool:
    """NumPy pads the shorter real parts with spaces, and gives every entry both its parts."""
    found = [match for entry in entries if (match := _NUMPY_COMPLEX.fullmatch(entry))]
    longest = max((len(match[1]) for match in found), default=0)
    padded_if_short = all(bool(match[2]) == (len(match[1]) < longest) for match in found)
    return len(found) == len(entries) and padded_if_short


def _split_at_spaces(line: str) -> tuple[list[str], list[str]]:
    """The entries, and those among them that may each be two."""
    entries: list[str] = []
    doubtful = []
    # A sign with a space after it joins its neighbours, as in MATLAB's 0.5 - 0.2i.
    line = re.sub(rf" ?([-+]) ({UNSIGNED}) ([ij])\b", r"\1\2\3", line)
    for word in re.findall(r"(?:\([^()]*\)|\S)+", re.sub(r" ?([-+]) ", r"\1", line)):
        after_real = entries and _REAL.fullmatch(entries[-1])
        if after_real and (word in ("i", "j") or _SIGNED_IMAGINARY.fullmatch(word)):
            entries[-1] += " " + word
            doubtful.append(entries[-1])
        else:
            entries.append(word)
    return entries, doubtful


def _split_at_commas(line: str) -> list[str]:
    groups = line.split(", ")
    decimal = all(re.fullmatch(r"[-+]?\d+(,\d+)?(e[-+]?\d+)?[ij]?", group) for group in groups)
    require(
        not (decimal and len(groups) > 1 and any("," in group for group in groups)),
        f"some of its commas may be decimal commas; {_EXAMPLE}, with decimal points and no spaces",
    )
    return [entry.strip() for entry in line.split(",")]


def _entries(text: str, bracketed: bool) -> list[str]:
    """The entries of a row or a column, with no brackets around it."""
    text = re.sub(r"\n? ?, ?\n", ", ", text).replace("\n,", ",").strip()
    if bracketed:
        text = text.removesuffix(",").removesuffix(";")
    lines = [line.strip() for line in re.split(r";\n?|\n", text)]
    rows, doubtful = [], []
    for line in lines:
        row, doubts = (_split_at_commas(line), []) if "," in line else _split_at_spaces(line)
        rows.append(row or [""])
        doubtful += doubts
    entries = [entry for row in rows for entry in row]
    if len(entries) > len(rows) > 1:
        even = len(set(map(len, rows))) == 1 and len(lines[0]) < _SHORTEST_WRAPPED
        require(
            bracketed and not even and ";" not in text and "," not in text,
            f"it has both rows and columns, or decimal commas; {_EXAMPLE}, as one row",
        )
    if doubtful and not _is_numpy_row(entries):
        first, second = doubtful[0][:40].partition(" ")[::2]
        advice = f"write {first}{second} or {first},{second}"
        raise InputError(f"{doubtful[0]!r:.40} may be one number or two; {advice}")
    return entries


def _unwrap(text: str) -> list[str]:
    """The entries inside any brackets. A matrix of one row or one column is a list too."""
    for wrapper in (_TENSORFLOW_REPR, _ARRAY):
        if found := wrapper.fullmatch(text):
            text = found[1].strip()
    # In (1+2j),(3+4j) the first parenthesis closes early, and is not the list's.
    whole = re.fullmatch(r"\[.*\]|\((?:[^()]|\([^()]*\))*\)", text, re.DOTALL)
    if not whole or _NUMBER.fullmatch(text[1:-1].strip()) and text[0] == "(":
        return _entries(text, bracketed=False)
    text = text[1:-1].strip()
    if "[" not in text or _INNER.sub("", text).strip(", \n"):
        return _entries(text, bracketed=True)
    rows = [row.strip() for row in _INNER.findall(text)]
    entries = _entries(";".join(rows), bracketed=len(rows) == 1)
    require(len(rows) in (1, len(entries)), f"it has both rows and columns; {_EXAMPLE}, as one row")
    return entries


def _join_columns(text: str) -> list[str]:
    """A wide row that MATLAB has printed in pieces. The headings show if a piece was lost."""
    before, *pieces = _COLUMNS.split(text)
    require(not before.strip(), f"{before.strip()!r:.40} stands before the first columns")
    entries: list[str] = []
    for first, last, piece in zip(pieces[::3], pieces[1::3], pieces[2::3], strict=True):
        start = len(entries) + 1
        entries += _entries(piece, bracketed=False)
        require(
            (start, len(entries)) == (int(first), int(last or first)),
            f"the numbers do not fit their heading at column {first}; give the whole of one row",
        )
    return entries


def parse_list(text: str) -> tuple[complex, ...]:
    """The numbers in a list. What could be read in two ways is refused.

    >>> parse_list("[1. +0.j  0.5-0.2j]") == parse_list("1; 0.5 - 0.2i") == (1, 0.5 - 0.2j)
    True
    """
    lines = (" ".join(line.split()) for line in plain(text).lower().splitlines())
    text = _NAME.sub("", "\n".join(line for line in lines if line))
    require("..." not in text and "…" not in text, "'...' leaves entries out; give them all")
    text, scale = re.sub(r"(?<=[\])]) ?;\Z", "", text), 1.0
    if found := _SCALE.match(text):
        text, scale = text[found.end() :], float(found[1])
    values = map(_number, _join_columns(text) if _COLUMNS.search(text) else _unwrap(text))
    return tuple(complex(value.real * scale, value.imag * scale) for value in values)


def read_list(text: str, name: str) -> tuple[complex, ...]:
    """As `parse_list`, with errors that begin with `name`."""
    with naming(name):
        return parse_list(text)


def read_complex_list(text: str, name: str) -> tuple[complex, ...]:
    """As `read_list`, where two real numbers may also be the parts of one."""
    values = read_list(text, name)
    if len(values) == 2 and _ONE_PAIR.search(text):
        first, second = (value.real for value in values)
        advice = f"write {first:.15g}{second:+.15g}j or {first:.15g},{second:.15g}"
        raise InputError(f"{name}: a pair in double brackets may be one number or two; {advice}")
    return values
