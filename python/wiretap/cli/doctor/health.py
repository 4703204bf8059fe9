"""Checks of an installation. Each imports what it checks, so that none hides another's fault."""

import os
import shlex
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from . import installation


class Check(NamedTuple):
    name: str
    ok: bool
    detail: str


class _Fault(Exception):
    """A fault whose cure is known exactly."""

    def __init__(self, cause: str, cure: str) -> None:
        super().__init__(cause)
        self.cure = cure


def _export(variable: str, folder: Path) -> str:
    rest = f':"${variable}"' if os.environ.get(variable) else ""
    return f"run `export {variable}={shlex.quote(str(folder))}{rest}`"


def _python() -> str:
    own = f"{sys.version.split()[0]} at {sys.executable}"
    if installation.gnuradio_site():
        return own
    if python := installation.companion_python():
        raise _Fault(
            f"{own} does not see GNU Radio, which belongs to {shlex.join(python)}",
            f"install into a venv made by `{shlex.join(python)} -m venv --system-site-packages`",
        )
    raise _Fault(f"{own} does not see GNU Radio", "install GNU Radio 3.10, and use its Python")


def _numpy() -> str:
    import numpy

    own = f"{numpy.__version__} in {Path(numpy.__file__).parents[1]}"
    site = installation.gnuradio_site()
    system = site and installation.numpy_version_in(site)
    if system and system.split(".")[0] != numpy.__version__.split(".")[0]:
        raise _Fault(
            f"{own} hides {system} in {site}, for which GNU Radio was built",
            f"run `{shlex.quote(sys.executable)} -m pip uninstall numpy`, and likewise for any "
            "SciPy or matplotlib that came with it",
        )
    return own


def _gnuradio() -> str:
    from gnuradio import blocks, gr

    return f"{gr.version()} in {Path(blocks.__file__).parents[2]}"


def _packages() -> str:
    modules = map(import_module, ("scipy", "matplotlib", "rich", "zmq", "h5py", "zfec"))
    return ", ".join(f"{m.__name__} {getattr(m, '__version__', '')}".strip() for m in modules)


def _kernels() -> str:
    from ... import _kernels

    best, *others = _kernels.simd_targets()
    return f"using {best}; also available: {', '.join(others) or 'none'}"


def _companion_blocks() -> str:
    folders = installation.companion_folders()
    if found := installation.definitions_under(folders):
        return f"found in {found}"
    own = installation.own_definitions()
    raise _Fault(
        f"GRC looks only in {', '.join(map(str, folders))}",
        _export("GRC_BLOCKS_PATH", own) if own else "install again: wiretap_*.block.yml are gone",
    )


def _companion_python() -> str:
    python = installation.companion_python()
    if python is None:
        return "not checked: no gnuradio-companion script is on PATH"
    name, seen = shlex.join(python), installation.module_seen_by(python)
    if seen is None:
        cause = f"GRC runs {name}, which does not find this module"
        raise _Fault(cause, _export("PYTHONPATH", installation.SITE))
    if not seen.samefile(installation.PACKAGE):
        raise _Fault(f"GRC runs {name}, which finds another copy in {seen}", "uninstall that copy")
    return f"{name} finds this module"


def _link() -> str:
    from ...flowgraphs.transfer import send_file

    with tempfile.TemporaryDirectory() as folder:
        sent, received = Path(folder, "sent"), Path(folder, "received")
        sent.write_bytes(os.urandom(2000))
        send_file(sent, received)
        if not received.exists() or received.read_bytes() != sent.read_bytes():
            raise RuntimeError("the test file did not arrive")
    return "a test file arrived through the flowgraph"


def _radio(device: str | None) -> str:
    """No radio is needed, so only a driver that was asked for can be missing."""
    from ...flowgraphs.radio.drivers import VIRTUAL, arguments_of

    if device and arguments_of(device).get("driver", device) == VIRTUAL:
        return "the virtual radio needs no driver"
    try:
        from ...flowgraphs.radio.modules import cure_for, driver_of, installed_drivers

        drivers = installed_drivers()
    except ImportError:
        if device is None:
            return "not checked: gr-soapy does not import"
        raise
    found = f"SoapySDR has {', '.join(drivers) or 'no driver'}"
    if device is None:
        return (
            found
            if drivers
            else f"{found}; `doctor --device driver=NAME` names the package for one"
        )
    if (driver := driver_of(device) or device) not in drivers:
        raise _Fault(f"{driver} is missing; {found}", cure_for(driver))
    return found


_MEND = "mend the faults above, or report this as a bug"
_Entry = tuple[str, Callable[[], str], str]
_CHECKS: list[_Entry] = [
    ("Python", _python, "run with the Python that GNU Radio 3.10 was installed for"),
    ("NumPy", _numpy, "install the system's NumPy"),
    ("GNU Radio", _gnuradio, "mend the faults above, or install GNU Radio 3.10 again"),
    ("Python packages", _packages, "install it; take SciPy and matplotlib from the system"),
    ("kernels", _kernels, "build and install again with this Python and NumPy"),
    ("GRC blocks", _companion_blocks, _MEND),
    ("GRC's Python", _companion_python, _MEND),
    ("link", _link, _MEND),
]


def run_checks(device: str | None = None) -> list[Check]:
    checks = []
    radio: _Entry = (
        "radio drivers",
        partial(_radio, device),
        "install a GNU Radio that has gr-soapy",
    )
    for name, check, general_cure in (*_CHECKS, radio):
        try:
            checks.append(Check(name, True, check()))
        except Exception as error:
            cure = error.cure if isinstance(error, _Fault) else general_cure
            checks.append(Check(name, False, f"{' '.join(str(error).split())}. Cure: {cure}."))
    return checks
