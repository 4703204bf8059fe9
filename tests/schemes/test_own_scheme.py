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


@dataclass(frozen=True, eq=False)
class Halved(Repeated):
    """For two receivers. Each is told a different byte of the message beside the frame."""

    link = wiretap.Link(receivers=2, side_bits=(8, 8))

    def send(self, secret, key=None, rng=None):
        hidden = np.array(secret, np.uint8)
        hidden[:, :8] = 0
        return wiretap.Sent(self.encode(hidden), (secret[:, :8], 1 - secret[:, :8]))

    def _receive(self, heard, key):
        bits, ok = Repeated.decode(self, heard.samples)
        if heard.side is not None:
            bits[:, :8] = heard.side if heard.receiver == 1 else 1 - heard.side
        return wiretap.Decoded(bits, ok)


class Strongest(wiretap.Steering):
    """Each symbol leaves the antenna that Bob hears best."""

    antennas, gives_gains = 3, 1

    def steer(self, symbols, told, rng=None):
        return symbols[:, None] * (np.abs(told) == np.abs(told).max(axis=1, keepdims=True))

    def bobs_gains(self, gains):
        return gains[np.arange(len(gains)), np.abs(gains).argmax(axis=1)]


@dataclass(frozen=True, eq=False)
class Selecting(Repeated):
    """For several antennas. Bob must undo the gain of each sample."""

    link = wiretap.Link(steering=Strongest())

    def _receive(self, heard, key):
        gains = 1 if heard.gains is None else heard.gains[..., 0]
        return Repeated.decode(self, heard.samples * np.conj(gains))


wiretap.register_kind("test-repeated", Repeated)
wiretap.register_kind("test-halved", Halved)
wiretap.register_kind("test-selecting", Selecting)
CODE = Repeated(4, design=wiretap.Design("awgn:snr=12", "awgn:snr=-10"))
TWO = Halved(4, design=wiretap.Design("awgn:snr=12", "awgn:snr=-10", other_bobs=("awgn:snr=9",)))
STEERED = Selecting(4, design=wiretap.Design("rayleigh:snr=20", "rayleigh:snr=0:coherence=5"))


@pytest.fixture
def file(cli):
    wiretap.save_code(CODE, "toy.wtc")
    return "toy.wtc"


@pytest.mark.parametrize("use", USES, ids=lambda use: use.__name__)
@pytest.mark.parametrize("code", [CODE, TWO, STEERED], ids=lambda code: type(code).__name__)
def test_it_works_in_every_use(code, use, cli, platform):
    wiretap.save_code(code, "toy.wtc")
    assert delivers(use, "toy.wtc", cli, platform)


@pytest.mark.parametrize("code", [TWO, STEERED], ids=lambda code: type(code).__name__)
def test_each_receiver_is_simulated_with_what_it_is_told(code):
    point = wiretap.simulate(code, frames=20, seed=1)
    assert [count.ber for _, count in point.receivers] == [0] * code.receivers
    assert point.eve.ber > 0.1


def test_released_methods_that_a_scheme_overrides_are_still_called():
    class Slow(Strongest):
        gives_gains = 0

        def steer(self, symbols, told, rng=None):
            return super().steer(symbols, told) / self.bobs_gains(told)[:, None]

        def active(self, state):
            calls.add("active")
            return super().active(state) & (np.abs(state).max(axis=1) > 1)

    @dataclass(frozen=True, eq=False)
    class Old(Repeated):
        link = wiretap.Link(steering=Slow())

        def receive(self, samples, channel=None, *, receiver=1, side=None, key=None):
            calls.add(("receive", samples.shape[1], str(channel)))
            return super().receive(samples, channel, receiver=receiver)

        def eavesdrop(self, samples, channel=None, gains=None):
            calls.add("eavesdrop")
            return self.decode(samples, channel)

    calls = set()
    assert wiretap.simulate(Old(4, design=STEERED.design), frames=3, seed=1).bob.ber == 0
    assert calls == {"active", "eavesdrop", ("receive", 512, str(STEERED.design.bob))}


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


@pytest.mark.parametrize(
    ("name", "method"),
    [
        *((name, "eavesdrop") for name in ("sm-tc-4", "tcsm-2", "qam-short")),
        *(("qam-short", method) for method in ("decode", "receive", "bob_channel", "overhear")),
        *(("polar-broadcast", method) for method in ("receive_both", "receive")),
    ],
)
def test_a_subclass_that_passes_a_released_method_on_changes_nothing(name, method):
    code, calls = wiretap.load_code(name), []

    def passing(self, first=None, *more, **named):
        calls.append(first)
        return getattr(type(code), method)(self, first, *more, **named)

    mine = object.__new__(type("Mine", (type("Mixin", (), {method: passing}), type(code)), {}))
    vars(mine).update(vars(code))
    ours, theirs = (wiretap.simulate(each, frames=2, seed=1) for each in (code, mine))
    assert calls and (theirs.bob, theirs.eve) == (ours.bob, ours.eve)
