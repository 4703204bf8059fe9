"""Checks of an installation. Each imports what it checks, so that none hides another's fault."""

import os
import sys
import tempfile
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import NamedTuple


class Check(NamedTuple):
    name: str
    ok: bool
    detail: str


def _gnuradio() -> str:
    from gnuradio import gr

    return f"{gr.version()} with Python {sys.version.split()[0]} at {sys.executable}"


def _packages() -> str:
    modules = map(import_module, ("numpy", "scipy", "matplotlib", "rich", "sigmf"))
    return ", ".join(f"{m.__name__} {getattr(m, '__version__', '')}".strip() for m in modules)


def _kernels() -> str:
    from .. import _kernels

    best, *others = _kernels.simd_targets()
    return f"using {best}; also available: {', '.join(others) or 'none'}"


def _companion() -> str:
    from gnuradio import gr

    settings = [os.environ.get("GRC_BLOCKS_PATH", ""), str(Path.home() / ".grc_gnuradio")]
    settings += [gr.prefs().get_string("grc", f"{k}_blocks_path", "") for k in ("local", "global")]
    folders = [Path(part) for text in settings for part in text.split(os.pathsep) if part]
    for folder in folders:
        if (folder.expanduser() / "wiretap_alice.block.yml").is_file():
            return f"found in {folder}"
    raise FileNotFoundError(f"not in {', '.join(map(str, folders))}")


def _link() -> str:
    from .transfer import send_file

    with tempfile.TemporaryDirectory() as folder:
        sent, received = Path(folder, "sent"), Path(folder, "received")
        sent.write_bytes(os.urandom(2000))
        send_file(sent, received)
        if not received.exists() or received.read_bytes() != sent.read_bytes():
            raise RuntimeError("the test file did not arrive")
    return "a test file arrived through the flowgraph"


_CHECKS: list[tuple[str, Callable[[], str], str]] = [
    ("GNU Radio", _gnuradio, "run with the Python that GNU Radio 3.10 was installed for"),
    ("Python packages", _packages, "install it; take NumPy, SciPy and matplotlib from the system"),
    ("kernels", _kernels, "build and install again with this Python"),
    ("GRC blocks", _companion, "add the folder of wiretap_*.block.yml to GRC_BLOCKS_PATH"),
    ("link", _link, "mend the faults above, or report this as a bug"),
]


def run_checks() -> list[Check]:
    checks = []
    for name, check, cure in _CHECKS:
        try:
            checks.append(Check(name, True, check()))
        except Exception as error:
            checks.append(Check(name, False, f"{error}. Cure: {cure}."))
    return checks
