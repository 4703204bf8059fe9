"""Systems other than this one: the launcher among mock commands, and what 32 bits or macOS lack."""

import ctypes
import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
from gnuradio.wiretap.core.workers import core_count
from support import ROOT

# All that the launcher may count on. macOS has these, and no flock.
TOOLS = "bash cp cut dirname env find grep ln mkdir mv readlink rm tail touch"
INSTALLERS = ("apt-get", "dnf", "pacman")
DEBIAN_12 = 'ID=debian\nVERSION_ID="12"'
UBUNTU_22 = 'PRETTY_NAME="Ubuntu 22.04.5 LTS"\nID=ubuntu\nID_LIKE=debian\nVERSION_ID="22.04"'
UBUNTU_24 = UBUNTU_22.replace("22.04", "24.04")
PYTHON = """
case "$*" in
    --version) echo Python 3.{minor}.0 ;;
    *version_info*) [ {minor} -ge 11 ] ;;
    {absent}) echo Traceback >&2; exit 1 ;;
    *fcntl*) exec {real} "$@" ;;
    *purelib*) echo {home}/.venv/lib/python3/site-packages ;;
    *include*) echo {home}/include ;;
    "-m venv"*) echo venv >>{home}/done; mkdir -p "$4/bin"; cp "$0" "$4/bin/python" ;;
    "-m pip"*) echo pip >>{home}/done ;;
    -P*) echo "$@" ;;
esac"""


class Machine:
    """A checkout whose launcher finds only mock commands. They write what they do to `done`."""

    def __init__(self, home):
        self.home = home
        for folder in ("bin", "cmake", "include", "lib", "python/bindings", "python/wiretap"):
            (home / folder).mkdir(parents=True)
        for folder in ("requirements", "tools"):
            (home / folder).symlink_to(ROOT / folder)
        for file in ("CMakeLists.txt", "include/Python.h", "done"):
            (home / file).touch()
        shutil.copy(ROOT / "gr-wiretap", home)
        (home / "bin/link").symlink_to("../gr-wiretap")
        for tool in TOOLS.split():
            (home / "bin" / tool).symlink_to(shutil.which(tool))
        for tool in INSTALLERS:
            self.mock(tool, f'echo {tool} "$@" >>{home}/done')
        for tool in ("c++", "ninja", "pkg-config", "dpkg-query"):
            self.mock(tool, "")
        self.mock("sudo", '"$@"')
        built = f"{home}/.build/cmake"
        self.mock("cmake", f"echo cmake >>{home}/done; mkdir -p {built}; touch {built}/_kernels.so")

    def mock(self, name, body):
        (self.home / "bin" / name).write_text(f"#!/bin/sh\n{body}\n")
        (self.home / "bin" / name).chmod(0o755)

    def launch(self, release, minor=11, absent=("nothing",)):
        self.mock("cat", f"echo '{release}'" if release else "exit 1")
        patterns = "|".join(f'"-c import {name}"' for name in absent)
        self.mock(
            "python",
            PYTHON.format(minor=minor, absent=patterns, home=self.home, real=sys.executable),
        )
        path = self.home / "bin"
        settings = {"PATH": path, "WIRETAP_PYTHON": path / "python", "BASH_COMPAT": "32"}
        return subprocess.run([path / "link", "demo"], env=settings, capture_output=True, text=True)

    def done(self):
        return (self.home / "done").read_text()

    def refusal(self, *system, **python):
        run = self.launch(*system, **python)
        assert run.returncode == 2 and "Traceback" not in run.stderr and not self.done()
        assert f"conda env create -f {self.home}/environment.yml\n" in run.stderr
        return run.stderr


@pytest.fixture
def machine(tmp_path):
    return Machine(tmp_path.resolve())


@pytest.mark.parametrize("release", [UBUNTU_22, DEBIAN_12, "ID=fedora", None])
def test_an_old_python_is_refused_before_anything_is_installed(release, machine):
    said = machine.refusal(release, minor=10)
    assert "Python 3.11 or later is needed" in said and "is Python 3.10.0" in said


def test_apt_is_not_tried_on_an_old_system(machine):
    assert "Ubuntu 22.04.5 LTS has an older" in machine.refusal(UBUNTU_22, absent=["gnuradio.gr"])


@pytest.mark.parametrize(
    ("release", "named"),
    [
        ("ID=fedora", "dnf install ninja-build m4ri-devel python3-devel gnuradio python3-zmq\n"),
        (
            "ID=manjaro\nID_LIKE=arch",
            "pacman -S --needed ninja m4ri python gnuradio python-pyzmq\n",
        ),
        (None, ": ninja m4ri python gnuradio-core pyzmq\n"),
    ],
)
def test_every_missing_package_is_named(release, named, machine):
    (machine.home / "bin/ninja").unlink()
    (machine.home / "include/Python.h").unlink()
    machine.mock("pkg-config", "exit 1")
    machine.mock("c++", "! grep m4ri")
    assert named in machine.refusal(release, absent=["gnuradio.gr", "zmq"])


@pytest.mark.skipif(sys.base_prefix != "/usr", reason="the system's own Python may be old")
def test_a_recent_system_gets_what_it_lacks_from_apt(machine):
    machine.mock(
        "dpkg-query", 'for each; do [ "$each" = gnuradio ] || echo "installed $each"; done'
    )
    assert machine.launch(UBUNTU_24).returncode == 0
    assert machine.done().startswith(
        "apt-get update\napt-get install -y --no-install-recommends gnuradio\nvenv\n"
    )


def test_set_up_runs_once_with_the_tools_of_macos(machine):
    for _ in range(2):
        assert machine.launch(None).stdout == "-P -m gnuradio.wiretap demo\n"
        assert machine.done().split() == ["venv", "pip", "cmake", "cmake"]
    assert (machine.home / "python/wiretap/_kernels.so").exists()


def test_cores_are_counted_without_affinity(monkeypatch):
    monkeypatch.delattr(os, "sched_getaffinity", raising=False)
    assert core_count() == os.cpu_count()


def test_wide_arithmetic_without_a_native_type(tmp_path, rng):
    source = """#include "wide.h"
    using gr::wiretap::Wide;
    extern "C" void apply(Wide* x) { x[0] = multiply_add(x[0], x[1], x[2]); }"""
    flags = ["-std=c++17", "-U__SIZEOF_INT128__", "-shared", "-fPIC", f"-I{ROOT}/lib", "-xc++"]
    subprocess.run(["c++", *flags, "-", "-o", tmp_path / "w.so"], input=source.encode(), check=True)
    apply = ctypes.CDLL(str(tmp_path / "w.so")).apply
    edges = np.array([0, 1, 2**32 - 1, 2**32, 2**64 - 1], np.uint64)
    for words in (
        *rng.integers(2**64, size=(200, 3, 2), dtype="u8"),
        *rng.choice(edges, (500, 3, 2)),
    ):
        a, b, c = (high << 64 | low for high, low in words.tolist())
        apply(ctypes.c_void_p(words.ctypes.data))
        assert tuple(words[0].tolist()) == divmod((a * b + c) % 2**128, 2**64)
