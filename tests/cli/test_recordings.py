"""`--replay` on what other programs leave: files, pipes, and the advice when they fail."""

import os
import signal as signals
import subprocess
import sys
import threading
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from gnuradio import wiretap
from gnuradio.wiretap.flowgraphs import parties
from gnuradio.wiretap.protocol.framer import Framer
from gnuradio.wiretap.waveform.burst import AMPLITUDE, burst_symbols
from scipy import signal

QUIET = ("--figures", "off")
RATES = ("--rate", 2.4e6, "--symbol-rate", 5e5)
MESSAGE = np.random.default_rng(1).bytes(10_000)
SILENCE, BURST = 20_000, 2 * burst_symbols(16_384)


@cache
def sent():
    """Three bursts of `qam` between two silences."""
    code = wiretap.load_code("qam")
    symbols = code.encode(Framer(code.secret_bits).push(MESSAGE, end=True), 1)
    return np.pad(wiretap.to_waveform(code, symbols), SILENCE)


def noisy(samples, rng, per_symbol=2):
    """At an SNR of 20 dB."""
    deviation = AMPLITUDE * np.sqrt(per_symbol / 2) / 10
    return (samples + deviation * rng.normal(size=2 * len(samples)).view(complex)).astype("c8")


def wide(rng, hertz):
    samples = signal.resample_poly(sent(), 12, 5)
    return noisy(samples * np.exp(2j * np.pi * hertz / 2.4e6 * np.arange(len(samples))), rng, 4.8)


def signed_bytes(rng):
    return np.round(100 * noisy(sent(), rng).view(np.float32)).astype(np.int8).tobytes()


@pytest.fixture
def bob(cli):
    return lambda *options: cli(
        "bob", "--code", "qam", "--out", "got", *QUIET, "--replay", *options
    )


def arrived(run):
    return run.status == 0 and Path("got").read_bytes() == MESSAGE


def test_a_file_that_ends_within_a_sample_is_read_with_one_warning(bob, rng):
    Path("x.complex16s").write_bytes(signed_bytes(rng)[:-1])
    run = bob("x.complex16s")
    assert arrived(run) and run.err.count("ends within a sample") == 1 and "--type" in run.err


@pytest.mark.parametrize(("hertz", "swapped"), [(500e3, False), (-200e3, True)])
def test_off_centre_bob_decodes_and_the_offset_and_eve_are_true(cli, bob, rng, hertz, swapped):
    """At 200 kHz the receiver's DC spike lies in Alice's band."""
    samples, name = wide(rng, hertz) + np.complex64(0.3), "gqrx_20250101_120000_1_2400000_fc.raw"
    (samples.conj() if swapped else samples).tofile(name)
    assert arrived(bob(name, *RATES[2:]))
    found = cli("measure", "--code", "qam", "--replay", name, *RATES[2:], "--json").json
    assert found["offset_hz"] == pytest.approx(hertz, abs=20) and found["swapped"] == swapped
    assert found["bursts"] == 3 and "while Alice was silent" in found["measured"]
    assert 20 <= wiretap.parse_channel(found["flat_for_eve"]).snr < 22


@pytest.mark.parametrize("silence", [True, False])
def test_on_the_slope_of_a_receivers_filter_eve_is_no_weaker(cli, rng, silence):
    gains = signal.firwin2(63, [0, 0.1, 0.9, 1], [1, 1, 0.2, 0.2])
    samples = signal.oaconvolve(wide(rng, 600e3), gains, "same").astype("c8")
    samples[slice(None) if silence else slice(47_900, -47_900)].tofile("x.cf32")
    found = cli("measure", "--code", "qam", "--replay", "x.cf32", *RATES, "--json").json
    assert 20 <= found["snr"] <= wiretap.parse_channel(found["flat_for_eve"]).snr < 32


def test_no_clock_cuts_a_file_short(cli, bob, rng, monkeypatch):
    """Every wait is over at once here, and another message comes in the midst of ours."""
    monkeypatch.setattr(parties, "_GRACE_SECONDS", 0)
    code, (first, rest) = wiretap.load_code("qam"), np.split(sent(), [SILENCE + 2 * BURST + 16])
    other = code.encode(Framer(code.secret_bits).push(MESSAGE[::-1], end=True), 2)
    pause = np.zeros(500_000)
    samples = [
        first,
        wiretap.to_waveform(code, other),
        pause,
        sent()[len(first) - 100 :][: len(rest)],
    ]
    noisy(np.concatenate(samples), rng).tofile("x.cf32")
    assert arrived(bob("x.cf32", "--idle", 1e-9))
    found = cli("measure", "--code", "qam", "--replay", "x.cf32", "--idle", 1e-9, "--json").json
    assert found["bursts"] == 6


@pytest.mark.parametrize("command", ["bob", "eve", "measure"])
def test_a_fifo_is_read_in_pieces_that_cut_samples(cli, rng, command):
    data = signed_bytes(rng)
    os.mkfifo("x.cs8")

    def write():
        with open("x.cs8", "wb", buffering=0) as fifo, suppress(BrokenPipeError):
            for at in range(0, len(data), 3333):
                fifo.write(data[at : at + 3333])

    threading.Thread(target=write, daemon=True).start()
    options = ("--json",) if command == "measure" else QUIET
    run = cli(command, "--code", "qam", "--replay", "x.cs8", *options)
    words = {"bob": "10,000 bytes", "eve": "3 of 3 frames passed", "measure": "3 bursts"}[command]
    assert run.status == 0 and words in run.err, run.err


def test_a_fifo_without_a_writer_is_given_up(bob):
    os.mkfifo("x")
    assert bob("x").refused("--type")
    assert "no sample came" in bob("x", "--type", "cu8", "--idle", 0.1).err


def test_standard_input_is_read_and_ctrl_c_ends_a_wait_for_more(rng):
    options = "bob", "--code", "qam", "--replay", "-", "--type", "ci8", *QUIET
    program = [sys.executable, "-m", "gnuradio.wiretap", *options]
    with subprocess.Popen(program, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdin.write(signed_bytes(rng)[: 2 * (SILENCE + 5 * BURST // 2)])
        process.stdin.flush()
        assert process.stdout.read(5000) == MESSAGE[:5000]
        process.send_signal(signals.SIGINT)
        assert process.wait(60) == 130


def test_the_wrong_signedness_is_named_and_measures_nobody(cli, bob, rng):
    Path("x.cu8").write_bytes(signed_bytes(rng))
    listen = "--code", "qam", "--replay", "x.cu8"
    for run in (bob("x.cu8"), cli("measure", *listen), cli("eve", *listen, *QUIET)):
        assert run.status == 1 and "give --type ci8" in run.err and "gain" not in run.err, run.err
        assert not run.out


def spoilt(samples):
    samples[SILENCE + BURST + 5000 :][:20_000] = 0
    return samples


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (spoilt, "other frames decoded"),
        (lambda x: x[: SILENCE + BURST // 2], "end within Alice's first burst"),
        (lambda x: np.repeat(x[:40_000], 3), "2 samples a symbol: check --symbol-rate"),
        (lambda x: x[:SILENCE] / 100, "set a higher gain"),
    ],
    ids=["lost frame", "too short", "wrong rate", "faint"],
)
def test_the_advice_fits_the_cause(bob, rng, change, words):
    change(noisy(sent(), rng)).tofile("x.cf32")
    run = bob("x.cf32")
    assert run.status == 1 and words in run.err and "any key" not in run.err, run.err
    assert ("gain" in run.err) == ("gain" in words)


def test_a_live_radio_may_be_tuned_off_centre(cli, rng, soapy_driver):
    wide(rng, -600e3).tofile("air")
    radio = "--device", f"{soapy_driver},path={Path('air').resolve()}", "--frequency", 1e9, *RATES
    assert arrived(cli("bob", "--code", "qam", "--out", "got", *radio, *QUIET))
