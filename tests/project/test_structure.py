import ast
import doctest
import importlib
import re
import subprocess
import sys
from collections import namedtuple
from dataclasses import make_dataclass

import pytest
from gnuradio import wiretap
from support import ROOT

PACKAGE = ROOT / "python" / "wiretap"
SOURCES = sorted(PACKAGE.rglob("*.py"))
LAYERS = [
    {"_kernels", "__version__"},
    {"core"},
    {"channels"},
    {"trellis", "ldpc", "polar"},
    {"modulation"},
    {"secrecy"},
    {"schemes"},
    {"waveform"},
    {"formats"},
    {"catalog"},
    {"protocol"},
    {"link", "figures"},
    {"simulation"},
    {"blocks"},
    {"flowgraphs"},
    {"reproduce"},
    {"cli"},
    {"__init__.py", "__main__.py"},
]
LEVEL = {name: level for level, names in enumerate(LAYERS) for name in names}


def imports(path):
    """Each name that a file imports, in full; ours begin with `wiretap`."""
    package = ("wiretap", *path.relative_to(PACKAGE).parts[:-1])
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) + 1 - node.level] if node.level else ()
            module = node.module.split(".") if node.module else []
            yield from ([*base, *module, alias.name] for alias in node.names)


def test_imports_point_one_way():
    for path in SOURCES:
        own = path.relative_to(PACKAGE).parts[0]
        for name in imports(path):
            if name[0] == "wiretap":
                assert name[1] == own or LEVEL[name[1]] < LEVEL[own], f"{path} imports {name}"
            elif name[0] in ("gnuradio", "pmt"):
                assert LEVEL[own] >= LEVEL["blocks"], f"{path} imports {name}"


def test_no_file_outside_the_schemes_asks_whether_a_code_steers():
    for path in SOURCES:
        if LEVEL[path.relative_to(PACKAGE).parts[0]] > LEVEL["schemes"]:
            asked = re.findall(
                r"link\.steering|gives_gains|isinstance\(.*(?:Air|Aerial)\)", path.read_text()
            )
            assert not asked, f"{path} has {asked}"


def test_codes_work_where_gnuradio_cannot_be_imported():
    program = (
        "import sys; sys.modules['gnuradio'] = sys.modules['pmt'] = None; import wiretap;"
        "print(wiretap.simulate('isi-punctured-short', frames=1, seed=1).bob.fer)"
    )
    assert subprocess.check_output([sys.executable, "-c", program], cwd=PACKAGE.parent) == b"0.0\n"


def has_written_docstring(thing):
    """Dataclasses and named tuples make one up from their fields."""
    text = vars(thing).get("__doc__") if isinstance(thing, type) else thing.__doc__
    return bool(text) and not text.startswith(f"{thing.__name__}(")


def is_named(name, manual):
    return re.search(rf"`{name}\b", manual) is not None


def test_a_made_up_docstring_or_a_longer_name_is_no_documentation():
    made_up = make_dataclass("Record", ["size"]), namedtuple("Pair", "left right")
    assert not any(map(has_written_docstring, (*made_up, type("Heir", (wiretap.Qam,), {}))))
    assert is_named("bob", "`bob(code)`") and not is_named("bob", "`bob_snr` and `bobs`")


def test_every_public_name_exists_and_is_documented():
    manual = "".join(path.read_text() for path in (ROOT / "docs").glob("*.md"))
    assert [n for n in wiretap.__all__ if not has_written_docstring(getattr(wiretap, n))] == []
    assert [name for name in wiretap.__all__ if not is_named(name, manual)] == []


@pytest.mark.parametrize(
    "path", [p for p in SOURCES if ">>>" in p.read_text()], ids=lambda p: p.name
)
def test_docstring_examples(path):
    name = ".".join(path.relative_to(PACKAGE).with_suffix("").parts)
    result = doctest.testmod(importlib.import_module(f"gnuradio.wiretap.{name}"))
    assert result.attempted and not result.failed
