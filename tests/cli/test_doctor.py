"""The doctor's causes and cures. tools/check-installs tries them on real installations."""

import re
import sys

import numpy as np
import pytest
from gnuradio.wiretap.cli.doctor import health, installation
from support import ROOT


@pytest.fixture
def verdict(monkeypatch):
    """Runs one of the doctor's checks."""
    checks = health._CHECKS

    def run(name):
        monkeypatch.setattr(health, "_CHECKS", [each for each in checks if each[0] == name])
        return health.run_checks()[0]

    return run


def test_a_python_without_gnuradio_is_told_which_one_has_it(verdict, monkeypatch):
    site = str(installation.gnuradio_site())
    monkeypatch.setattr(sys, "path", [each for each in sys.path if each != site])
    check = verdict("Python")
    assert not check.ok and "-m venv --system-site-packages" in check.detail


def test_a_numpy_that_hides_gnuradios_is_named(verdict, monkeypatch):
    monkeypatch.setattr(np, "__version__", "9.0.0")
    check = verdict("NumPy")
    assert not check.ok and re.search("9.0.0 in .* hides .*pip uninstall numpy", check.detail)


def test_the_cure_for_a_wrong_block_path_works(verdict, monkeypatch, tmp_path):
    with monkeypatch.context() as patch:
        patch.setattr(installation, "companion_folders", lambda: [tmp_path])
        assert f"export GRC_BLOCKS_PATH={ROOT / 'grc'}" in verdict("GRC blocks").detail
    monkeypatch.setenv("GRC_BLOCKS_PATH", str(ROOT / "grc"))
    assert verdict("GRC blocks").ok


def test_grcs_python_must_find_this_copy(verdict, monkeypatch, tmp_path):
    with monkeypatch.context() as patch:
        patch.setattr(installation, "companion_python", lambda: [sys.executable, "-I", "-S"])
        assert f"export PYTHONPATH={installation.SITE}" in verdict("GRC's Python").detail
    other = tmp_path / "gnuradio" / "wiretap"
    other.mkdir(parents=True)
    (other / "__init__.py").touch()
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    assert "another copy" in verdict("GRC's Python").detail


def test_a_failed_import_points_to_the_doctor(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "gnuradio.wiretap.flowgraphs.transfer", None)
    assert cli("send", "in", "--out", "out").refused("gr-wiretap doctor")
