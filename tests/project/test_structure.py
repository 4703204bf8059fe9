import ast
import doctest
import importlib
import subprocess
import sys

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


def test_codes_work_where_gnuradio_cannot_be_imported():
    program = (
        "import sys; sys.modules['gnuradio'] = sys.modules['pmt'] = None; import wiretap;"
        "print(wiretap.simulate('isi-punctured-short', frames=1, seed=1).bob.fer)"
    )
    assert subprocess.check_output([sys.executable, "-c", program], cwd=PACKAGE.parent) == b"0.0\n"


def test_every_public_name_exists_and_is_documented():
    manual = "".join(path.read_text() for path in (ROOT / "docs").glob("*.md"))
    for name in wiretap.__all__:
        assert getattr(wiretap, name).__doc__ and f"`{name}" in manual, name


@pytest.mark.parametrize(
    "path", [p for p in SOURCES if ">>>" in p.read_text()], ids=lambda p: p.name
)
def test_docstring_examples(path):
    name = ".".join(path.relative_to(PACKAGE).with_suffix("").parts)
    result = doctest.testmod(importlib.import_module(f"gnuradio.wiretap.{name}"))
    assert result.attempted and not result.failed
