"""Where GNU Radio, its Companion and this module lie. Nothing here needs them to import."""

import os
import shlex
import shutil
import subprocess
import sys
from collections.abc import Iterable
from importlib.metadata import distributions
from inspect import signature
from pathlib import Path

PACKAGE = Path(os.path.abspath(__file__)).parents[2]
SITE = PACKAGE.parents[1]

_DEFINITION = "wiretap_alice.block.yml"


def companion_python() -> list[str] | None:
    """The command that runs GRC's Python, and so the flowgraphs that GRC starts."""
    program = shutil.which("gnuradio-companion")
    if program is None:
        return None
    with open(program, "rb") as file:
        line = os.fsdecode(file.readline(1000))
    return shlex.split(line[2:]) if line.startswith("#!") and "python" in line else None


def module_seen_by(python: list[str]) -> Path | None:
    """The folder from which that Python, in this environment, would import this module."""
    program = "from gnuradio import wiretap; print(wiretap.__path__[0])"
    done = subprocess.run([*python, "-c", program], capture_output=True, cwd="/", timeout=60)
    return None if done.returncode else Path(os.fsdecode(done.stdout).strip())


def gnuradio_site() -> Path | None:
    """The folder on this Python's path that holds GNU Radio itself."""
    return next((Path(each) for each in sys.path if Path(each, "gnuradio", "gr").is_dir()), None)


def numpy_version_in(site: Path) -> str | None:
    return next((found.version for found in distributions(name="numpy", path=[str(site)])), None)


def companion_folders() -> list[Path]:
    """Where GRC looks for block definitions."""
    from gnuradio import gr
    from gnuradio.grc.core.Config import Config

    # conda-forge's Companion needs to be told its prefix, and no other takes it.
    more = (
        {"install_prefix": gr.prefix()} if "install_prefix" in signature(Config).parameters else {}
    )
    return [Path(folder) for folder in Config(gr.version(), prefs=gr.prefs(), **more).block_paths]


def definitions_under(folders: Iterable[Path]) -> Path | None:
    """The first folder of our block definitions. Like GRC, this looks in subfolders too."""
    return next((path.parent for folder in folders for path in folder.rglob(_DEFINITION)), None)


def own_definitions() -> Path | None:
    """The block definitions that came with this copy: under its prefix, or in its checkout."""
    folders = [prefix / "share/gnuradio/grc/blocks" for prefix in SITE.parents[:4]]
    return definitions_under([PACKAGE.resolve().parents[1] / "grc", *folders])
