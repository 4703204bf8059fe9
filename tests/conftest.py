import faulthandler
import hashlib
import json
import os
import runpy
import signal
import subprocess
from pathlib import Path
from typing import NamedTuple

import entropy
import numpy as np
import pytest
from gnuradio.wiretap import _kernels, save_code
from gnuradio.wiretap.cli import main
from hypothesis import HealthCheck, settings
from support import ROOT, small_hashed

settings.register_profile(
    "quick",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")

# A shell starts a background job with SIGINT ignored, and children would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    entropy.seed(item.nodeid)


@pytest.fixture(scope="session")
def terminal(request):
    with request.config.pluginmanager.getplugin("capturemanager").global_and_fixture_disabled():
        return os.dup(2)


@pytest.fixture(autouse=True)
def hard_time_limit(request, terminal):
    """pytest-timeout cannot end a test that is stuck outside Python. This ends the whole run."""
    seconds = float(request.config.getini("timeout")) + 30
    faulthandler.dump_traceback_later(seconds, exit=True, file=terminal)
    yield
    faulthandler.cancel_dump_traceback_later()


@pytest.fixture
def rng():
    return np.random.default_rng(2026)


@pytest.fixture(params=_kernels.simd_targets())
def simd(request):
    """Runs a test once for each SIMD target that this CPU has."""
    _kernels.force_simd_target(request.param)
    yield request.param
    _kernels.force_simd_target("")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "simd" in item.fixturenames:
            item.add_marker("simd")


@pytest.fixture(scope="session")
def code_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("codes") / "small.wtc"
    save_code(small_hashed(), path)
    return path


@pytest.fixture(scope="session")
def soapy_driver():
    """Lets SoapySDR load the driver in soapy/, here and in children. Gives `driver=...`."""
    sources = Path(__file__).parent / "soapy"
    text = b"".join(path.read_bytes() for path in sorted(sources.iterdir()))
    folder = sources.parents[1] / ".build" / "soapy" / hashlib.sha256(text).hexdigest()[:16]
    if not (folder / "loopback.so").exists():
        folder.mkdir(parents=True, exist_ok=True)
        draft = folder.parent / f"{os.getpid()}.tmp"
        compiler = [os.environ.get("CXX", "g++"), "-std=c++17", "-O2", "-shared", "-fPIC"]
        subprocess.run([*compiler, sources / "loopback.cc", "-lSoapySDR", "-o", draft], check=True)
        draft.replace(folder / "loopback.so")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SOAPY_SDR_PLUGIN_PATH", str(folder))
        yield "driver=wiretap_loopback"


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    def refused(self, cause):
        """Whether this was bad input, named in one line."""
        return self.status == 2 and self.err.count("\n") == 1 and cause in self.err and not self.out


@pytest.fixture
def cli(capfd, tmp_path, monkeypatch):
    """Runs the command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        capfd.readouterr()
        status = main([str(argument) for argument in arguments])
        return Run(status, *capfd.readouterr())

    return run


@pytest.fixture(scope="session")
def platform():
    """Companion's own loader, with our blocks."""
    made = runpy.run_path(str(ROOT / "tools/list_grc_blocks.py"))["new_platform"]()
    made.build_library([*made.config.block_paths, str(ROOT / "grc")])
    return made
