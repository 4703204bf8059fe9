"""A scheme that the package has never heard of."""

import inspect
import os
import zipfile
from dataclasses import dataclass

import numpy as np
import pytest
from gnuradio import wiretap
from support import command
from uses import USES, delivers


@dataclass(frozen=True, eq=False)
class Repeated(wiretap.WiretapCode):
    """Each bit several times over, on QPSK. It hides nothing."""

    times: int
    scheme = "repeated"
    secret_bits = 256

    @property
    def symbols(self):
        return 128 * self.times

    def encode(self, secret, rng=None):
        signs = np.tile(2 * np.asarray(secret, np.float32) - 1, self.times)
        return signs.view(np.complex64) * np.float32(0.5**0.5)

    def decode(self, samples, channel=None):
        parts = np.ascontiguousarray(samples, np.complex64).view(np.float32)
        bits = parts.reshape(len(parts), self.times, -1).sum(axis=1) > 0
        return wiretap.Decoded(bits.astype(np.uint8), np.ones(len(bits), bool))


wiretap.register_kind("test-repeated", Repeated)
CODE = Repeated(4, design=wiretap.Design("awgn:snr=12", "awgn:snr=-10"))


@pytest.fixture
def file(cli):
    wiretap.save_code(CODE, "toy.wtc")
    return "toy.wtc"


@pytest.mark.parametrize("use", USES, ids=lambda use: use.__name__)
def test_it_works_in_every_use(use, file, cli, platform):
    assert delivers(use, file, cli, platform)


def test_it_is_simulated_and_claims_no_secrecy(file, cli):
    (point,) = cli("simulate", file, "--frames", 50, "--seed", 1, "--json").json["points"]
    assert point["bob"]["ber"] == 0 and 0.2 < point["eve"]["ber"] < 0.33
    assert "Nothing can be shown" in cli("audit", file).out


def test_another_package_adds_it_by_an_entry_point(file, tmp_path):
    unknown = command("audit", file)
    assert unknown.returncode == 2 and "the package that adds it" in unknown.stderr
    imports = (
        "from dataclasses import dataclass\nimport numpy as np\nfrom gnuradio import wiretap\n"
    )
    (tmp_path / "site/toy-1.dist-info").mkdir(parents=True)
    (tmp_path / "site/toy.py").write_text(imports + inspect.getsource(Repeated))
    (tmp_path / "site/toy-1.dist-info/METADATA").write_text("Name: toy\nVersion: 1\n")
    entry = "[gr_wiretap.kinds]\ntest-repeated = toy:Repeated\n"
    (tmp_path / "site/toy-1.dist-info/entry_points.txt").write_text(entry)
    path = f"{tmp_path / 'site'}:{os.environ.get('PYTHONPATH', '')}"
    known = command("simulate", file, "--frames", 2, env=os.environ | {"PYTHONPATH": path})
    assert known.returncode == 0, known.stderr


def test_a_code_file_cannot_name_what_to_run(file, tmp_path, monkeypatch):
    (tmp_path / "trap.py").write_text("open('sprung', 'w')\nclass Code: pass")
    monkeypatch.syspath_prepend(tmp_path)
    with zipfile.ZipFile(file) as archive:
        header = archive.read("code.json").decode()
    for kind in ("trap", "trap:Code", "trap.Code"):
        with zipfile.ZipFile("bad.wtc", "w") as archive:
            archive.writestr("code.json", header.replace("test-repeated", kind))
        with pytest.raises(wiretap.InputError, match="the package that adds it"):
            wiretap.load_code("bad.wtc")
    assert not (tmp_path / "sprung").exists()
