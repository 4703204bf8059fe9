"""Small random changes to bytes, to text, to arrays and to JSON records."""

import copy
import re

import numpy as np

INTEGERS = [-(2**63), -1, 0, 1, 2, 3, 7, 64, 255, 4097, 2**16, 2**20, 2**31, 2**32, 2**63, 10**400]
FLOATS = [-0.0, 0.5, 1.0, -1.5, 5e-324, 1e-300, 1e-30, 1e30, 1e308, float("inf"), float("nan")]
WORDS = [*map(str, INTEGERS + FLOATS), "", "9" * 5000, "1e999", "1_0", "0x1", "²", "٣", "1j", "\0"]
DTYPES = ["bool", "uint8", "int8", "int32", "int64", "float32", "float64", "complex128"]


def mutate_bytes(data, random):
    at, size = random.randrange(len(data) + 1), random.choice([1, 1, 2, 4, 32])
    inserted = random.choice([b"", random.randbytes(size), b"\xff" * size, bytes(size)])
    return data[:at] + inserted + data[at + random.choice([0, size, size, size, len(data)]) :]


def mutate_text(text, random):
    """Replaces, drops or repeats a word or a separator."""
    pieces = re.split(r"([\s:=,;]+)", text)
    weights = [6 if re.search(r"\d", piece) else 1 for piece in pieces]
    (at,) = random.choices(range(len(pieces)), weights)
    others = ["", pieces[at] * 2, random.choice(pieces), str(random.randrange(12))]
    pieces[at] = random.choice(random.choice([WORDS, others]))
    return "".join(pieces)


def mutate_array(array, random):
    changed = array.copy()
    with np.errstate(all="ignore"):
        match random.randrange(7):
            case 0:
                return array.real.astype(random.choice(DTYPES))
            case 1:
                flat = array.ravel()
                return random.choice([flat, flat[:0], flat[:1], array[None], array.T, np.array(1)])
            case 2 if array.ndim:
                axis = random.randrange(array.ndim)
                size = array.shape[axis]
                size = size and random.choice([0, 1, size - 1, size + 1, 2 * size])
                return array.take(np.arange(size), axis, mode="wrap")
            case 3:
                changed[...] = random.randrange(2)
            case _ if array.size:
                value = np.array(random.choice(INTEGERS[:-1] + FLOATS)).astype(array.dtype)
                changed.flat[random.randrange(array.size)] = value
    return changed


def _places(node):
    for key, value in node.items() if isinstance(node, dict) else enumerate(node):
        yield node, key
        if isinstance(value, dict | list):
            yield from _places(value)


def mutate_record(record, random):
    """Changes one value in place, mostly to another of its type. Arrays count as values."""
    places = list(_places(record))
    parent, key = random.choice(places)
    value, (other, other_key) = parent[key], random.choice(places)
    if random.random() < 0.05:
        del parent[key]
    elif random.random() < 0.1 or value is None or isinstance(value, dict):
        parent[key] = random.choice([None, True, [], {}, "", copy.deepcopy(other[other_key])])
    elif isinstance(value, np.ndarray):
        parent[key] = mutate_array(value, random)
    elif isinstance(value, str):
        parent[key] = mutate_text(value, random)
    elif isinstance(value, list):
        parent[key] = random.choice([[], value[1:], value + copy.deepcopy(value)])
    elif isinstance(value, bool):
        parent[key] = not value
    else:
        extremes = INTEGERS + FLOATS * isinstance(value, float)
        parent[key] = random.choice([*extremes, value - 1, value + 1, 2 * value])
