"""Alice, Bob, Eve and `measure` through drivers that behave like real radios'."""

import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pytest
from gnuradio import gr, wiretap
from gnuradio.wiretap.blocks.sample_files import sample_source
from gnuradio.wiretap.cli.doctor.health import _Fault, _radio
from gnuradio.wiretap.flowgraphs.radio import soapy
from gnuradio.wiretap.flowgraphs.radio.modules import cure_for
from gnuradio.wiretap.flowgraphs.radio.parties import alice_on_air
from gnuradio.wiretap.protocol.layout import payload_bytes
from gnuradio.wiretap.waveform.burst import AMPLITUDE
from support import DATA, small_hashed

QUIET = ("--figures", "off")
BUFFER = 131_072
ECHOES = (0.236 - 0.7195j, 0.623 + 0.1061j, -0.1314 - 0.0994j)
GAIN = 0.2
SIZE = GAIN * AMPLITUDE
ALICE = "like=hackrf,iq_gain=-0.02,iq_skew=0.02,dc=0.01"


@pytest.fixture
def device(soapy_driver, cli):
    return lambda *parts: ",".join([soapy_driver, f"path={Path('air').resolve()}", *parts])


def path(snr, taps, rate):
    """For a sender at 8 Msample/s and 500 ksymbol/s."""
    noise = SIZE**2 * rate / 5e5 / 10 ** (snr / 10)
    echoes = ":".join(f"{tap.real}{tap.imag:+}j" for tap in map(complex, taps))
    return f"start=4321.4,phase=2,gain={GAIN},noise={noise},spacing=16,taps={echoes}"


def tuned(device, rate, frequency=915e6):
    return "--device", device, "--rate", rate, "--symbol-rate", 5e5, "--frequency", frequency


def send(cli, device, code, frames, crystal=20, frequency=915e6, *more):
    size = frames * payload_bytes(wiretap.load_code(code).secret_bits) - 9
    Path("in").write_bytes(data := os.urandom(size))
    radio = tuned(device(ALICE, f"crystal={crystal}"), 8e6, frequency)
    assert cli("alice", "in", "--code", code, *radio, *more, *QUIET).status == 0
    return data


def test_the_hackrf_model_drops_its_queue_and_wraps_a_peak(device):
    graph, sent = gr.top_block(), np.full(21 * BUFFER + 5, 0.5 + 1.5j, np.complex64)
    sent.tofile("sent.cf32")
    sink = wiretap.Radio(device("like=hackrf"), 1e9, 8e6).sink()
    graph.connect(sample_source("sent.cf32"), sink)
    wiretap.run(graph)
    air = np.fromfile("air", np.complex64)
    assert len(air) == 2 * BUFFER and np.allclose(air * 127, 63 - 66j)


@pytest.mark.parametrize(
    ("code", "snr", "taps", "like", "rate", "frequency", "crystal", "spike"),
    [
        ("isi-hashed", -5.5, ECHOES, "rtlsdr", 2.4e6, 1.7e9, -30, 200),
        ("polar", 9, (0.95, 0.3j), "hackrf", 2e6, 2.4e9, 70, 3000),
        ("qam", 12.5, (0.98, 0.2j), "rtlsdr", 2.048e6, 433.92e6, 70, 3000),
        ("ofdm", -5.5, ECHOES, "rtlsdr", 2.4e6, 915e6, -30, 200),
    ],
)
def test_a_file_arrives_with_every_fault_at_once(
    cli, device, code, snr, taps, like, rate, frequency, crystal, spike
):
    """The crystals are 50 ppm apart, DC is 15 dB up, and a wild sample hits a preamble."""
    data = send(cli, device, code, 2, 20, frequency)
    faults = (
        f"like={like},crystal={crystal},dc={SIZE * 10 ** (15 / 20)},swap=1,iq_gain=0.04,"
        f"iq_skew=-0.04,spike={spike * SIZE},spike_at={int(0.2 * rate) + 5500}"
    )
    radio = tuned(device(faults, path(snr, taps, rate)), rate, frequency)
    run = cli("bob", "--code", code, "--out", "out", "--record", "x", "--idle", 20, *radio, *QUIET)
    assert run.status == 0, run.err
    assert Path("out").read_bytes() == data


@pytest.mark.parametrize(
    ("sender", "receiver"),
    [
        ("hackrf", "rtlsdr"),
        ("plutosdr", "sdrplay"),
        ("uhd", "bladerf"),
        ("lime", "hackrf"),
        ("bladerf", "uhd"),
        ("plutosdr", "lime"),
        ("uhd", "plutosdr"),
    ],
)
def test_a_file_crosses_with_only_the_device_the_frequency_and_the_gain(
    cli, device, rng, sender, receiver
):
    Path("in").write_bytes(data := rng.bytes(500))
    options = "--frequency", 915e6, "--gain", 24, *QUIET
    sent = cli("alice", "in", "--device", device(f"like={sender}"), *options)
    assert sent.status == 0 and "500 ksymbol/s" in sent.err and "gain 24 dB, band" in sent.err
    # The path undoes both gains: see `like` in the driver.
    lowest = {"lime": -12, "bladerf": 17}.get(sender, 0)
    middle = {"hackrf": 58, "uhd": 38, "plutosdr": 36, "bladerf": 29}.get(receiver, 24)
    size = 10 ** ((middle - 24) / 20)
    echoes = ":".join(f"{tap.real}{tap.imag:+}j" for tap in ECHOES)
    air = f"gain={size * 10 ** ((lowest - 24) / 20)},noise={(size / 50) ** 2},taps={echoes}"
    heard = cli(
        "bob", "--device", device(f"like={receiver},crystal=10", air), *options, "--out", "out"
    )
    assert heard.status == 0 and "warning" not in heard.err, heard.err
    assert Path("out").read_bytes() == data


def test_the_loopback_pushes_its_last_burst_out_at_a_rate_that_suits(device, rng):
    Path("in").write_bytes(data := rng.bytes(500))
    radio = wiretap.Radio(device("like=bladerf,noise=1e-6"), 915e6, None)
    wiretap.loop_file("in", "out", radio, radio, "qam", "awgn:snr=20", idle=60)
    assert Path("out").read_bytes() == data


def test_a_slow_transmission_is_not_idle(cli, device, code_file, monkeypatch):
    """All is encoded at once. Patience is counted here in samples on the air, not in seconds."""

    def spent(patience, count):
        air = np.fromfile("air", np.complex64)
        if count != patience._count or not air.any():
            patience._count, patience._since = count, len(air)
        return len(air) - patience._since > 400_000

    monkeypatch.setattr("gnuradio.wiretap.flowgraphs.running.Patience.spent", spent)
    Path("in").write_bytes(b"hello")
    radio = "--device", device("like=plutosdr"), "--frequency", 1e9, "--symbol-rate", 1500
    run = cli("alice", "in", "--code", code_file, *radio, *QUIET)
    assert run.status == 0 and Path("air").stat().st_size // 8 > 800_000, run.err


def test_silence_on_the_air_is_idle(device, code_file):
    radio, (reading, writing) = wiretap.Radio(device("like=plutosdr"), 1e9, 1e6), os.pipe()
    with open(reading, "rb") as file, open(writing, "wb"):
        outcome = alice_on_air(file, code_file, radio, record=None, rate=1e6, idle=0.2)
    assert "no input came" in outcome.problem


def test_a_sink_that_fails_for_good_is_named_once(cli, device, code_file, monkeypatch):
    monkeypatch.setattr(soapy, "_STALL_SECONDS", 0.3)
    Path("in").write_bytes(b"hello")
    radio = "--device", device("like=lime,fail_at=9000"), "--frequency", 1e9
    run = cli("alice", "in", "--code", code_file, *radio, *QUIET)
    assert run.status == 1 and "the radio took no sample" in run.err.splitlines()[-1]
    assert "error" not in run.err.lower()
    radio = wiretap.Radio(radio[1], 1e9, 1e6)
    with pytest.raises(wiretap.InputError, match="the radio took no sample"):
        wiretap.loop_file("in", "out", radio, radio, code_file)


@pytest.mark.parametrize(("seconds", "status"), [(0.2, 2), (600, 130)], ids=["alone", "SIGTERM"])
def test_a_driver_that_throws_only_as_the_flowgraph_starts_ends_it(
    device, code_file, seconds, status
):
    """In a process of its own, because GNU Radio's threads then wait for ever."""
    script = f"""
import sys
from gnuradio.wiretap.cli import main
from gnuradio.wiretap.flowgraphs import running
running._START_SECONDS = {seconds}
sys.exit(main(sys.argv[1:]))
"""
    radio = "--device", device("like=plutosdr,starts=1"), "--frequency", "1e9"
    command = [sys.executable, "-c", script, "bob", "--code", code_file, *radio, *QUIET]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as bob:
        try:
            if status == 130:
                next(line for line in bob.stderr if "Unable to create buffer" in line)
                bob.send_signal(signal.SIGTERM)
            assert bob.wait(60) == status
            assert ("did not start" if status == 2 else "interrupted") in bob.stderr.read()
        finally:
            bob.kill()


def test_ppm_brings_a_poor_crystal_into_range_and_the_recording_replays(cli, device, code_file):
    data = send(cli, device, code_file, 3, -150, 1.7e9, "--ppm", -140)
    radio = tuned(device("like=rtlsdr,crystal=200", path(9, (1,), 2.048e6)), 2.048e6, 1.7e9)
    options = "--code", code_file, *QUIET
    assert cli("bob", "--out", "out", "--record", "x", "--ppm", 190, *radio, *options).status == 0
    assert cli("bob", "--out", "again", "--replay", "x", *options).status == 0
    assert Path("out").read_bytes() == Path("again").read_bytes() == data
    found = cli("measure", "--replay", "x", "--code", code_file, "--json").json
    assert found["offset_hz"] == pytest.approx(-20e-6 * 1.7e9, abs=100)


def test_a_pause_in_the_input_falls_between_bursts(cli, device, code_file):
    """A burst is 1.2 of the driver's buffers here, so any starving would cut one."""
    data, (reading, writing) = os.urandom(4 * payload_bytes(small_hashed().secret_bits)), os.pipe()

    def type_slowly():
        os.write(writing, data[:-5])
        time.sleep(2.5)
        os.write(writing, data[-5:])
        os.close(writing)

    radio = wiretap.Radio(device("like=hackrf,starve=1.5"), 1e9, 2e6)
    threading.Thread(target=type_slowly).start()
    with open(reading, "rb") as file:
        assert not alice_on_air(
            file, code_file, radio, record=None, rate=2e6, symbol_rate=2e4
        ).problem
    rates = "--type", "cf32", "--rate", 2e6, "--symbol-rate", 2e4
    assert (
        cli("bob", "--replay", "air", *rates, "--code", code_file, *QUIET, "--out", "out").status
        == 0
    )
    assert Path("out").read_bytes() == data


def test_what_the_radios_cannot_do_is_said(cli, device):
    Path("in").write_bytes(b"")
    rtl, hackrf = (
        ("--device", device(f"like={x}"), "--frequency", 1e9) for x in ("rtlsdr", "hackrf")
    )
    assert cli("bob", *rtl, "--rate", 5e5, *QUIET).refused("900001 to 3200000 Hz")
    assert cli("bob", *rtl, "--symbol-rate", 6e5, *QUIET).refused(
        "from 2 to 1,000 samples, not 1.66"
    )
    assert cli("bob", *rtl, "--ppm", "nan", *QUIET).refused("within 1,000 ppm")
    assert cli("alice", "in", *rtl, *QUIET).status == 2
    assert (
        "a HackRF works from 2e6" in cli("bob", *hackrf, "--rate", 1e6, "--idle", 0.1, *QUIET).err
    )


def test_a_missing_driver_names_its_package(cli, device):
    assert cure_for("rtlsdr") == "install the package soapysdr-module-rtlsdr"
    assert cure_for("lime").endswith("soapysdr-module-lms7") and "driver=hackrf" in cure_for(
        "HackRF"
    )
    assert cure_for("plutosdr").endswith("SoapyPlutoSDR")
    assert "wiretap_loopback" in _radio(device())
    with pytest.raises(_Fault, match="wiretap_absent is missing") as fault:
        _radio("driver=wiretap_absent")
    run = cli("bob", "--device", "driver=wiretap_absent", "--frequency", 1e9, *QUIET)
    assert run.refused(fault.value.cure)


@pytest.fixture
def recording(cli, code_file, rng):
    """Writes 30 bursts through a channel, as `x.cf32`, and gives the options that replay it."""

    def write(channel, change=lambda samples: samples):
        code, channel = small_hashed(), wiretap.parse_channel(channel)
        sent = wiretap.to_waveform(code, code.encode(rng.integers(2, size=(30, code.secret_bits))))
        echoed = np.convolve(sent, np.kron(getattr(channel, "taps", 1), [1, 0]))
        deviation = AMPLITUDE * 10 ** (-channel.snr / 20)
        noisy = echoed + deviation * rng.normal(size=2 * len(echoed)).view(complex)
        change(noisy).astype(np.complex64).tofile("x.cf32")
        return "--replay", "x.cf32", "--code", code_file

    return write


def clipped(samples):
    return np.clip(9 * samples.view(float), -1, 1).view(complex)


@pytest.mark.parametrize(
    ("channel", "change", "words"),
    [
        (
            "awgn:snr=-40",
            lambda x: x / 1000,
            "no signal from Alice was found in samples at -31 dBFS",
        ),
        ("awgn:snr=9", lambda x: 0 * x, "no signal: every sample was the same"),
        ("awgn:snr=-20", clipped, "the samples clip"),
        ("awgn:snr=-5", lambda x: x / 9, "30 bursts came at an SNR of -"),
        ("awgn:snr=-5", lambda x: x / 9, "where the code needs about 5.4 dB"),
    ],
)
def test_when_nothing_decodes_bob_says_what_he_heard(cli, recording, channel, change, words):
    run = cli("bob", *recording(channel, change), *QUIET)
    assert run.status == 1 and words in run.err, run.err


@pytest.mark.parametrize("snr", [0, 18])
def test_measure_prints_a_set_that_holds_the_true_channel(cli, recording, snr):
    true = np.array([0.3, 0.8j, 0, 0, 0, 0, -0.52])
    options = recording(f"isi:snr={snr}:taps={','.join(map(str, true))}")
    found = cli("measure", *options, "--json").json
    taps = np.array(found["taps"]) @ [1, 1j]
    true = true * 10 ** ((snr - found["snr"]) / 20) * np.exp(-1j * np.angle(np.vdot(taps, true)))
    assert np.linalg.norm(taps - true) < found["tolerance"] < 0.2 and found["bursts"] == 20
    assert cli("measure", *options).out == found["channel"] + "\n"
    low, high = (wiretap.parse_channel(found[f"flat_for_{x}"]).snr for x in ("bob", "eve"))
    assert low < snr and snr + 10 * np.log10(abs(np.fft.fft(true, 256)).max() ** 2) < high


def test_a_path_that_moves_widens_the_tolerance(cli, recording):
    def fading(samples):
        return samples + np.linspace(0, 0.8, len(samples)) * np.roll(samples, 2)

    still, moving = (
        cli("measure", *recording("awgn:snr=15", change), "--bursts", 30, "--json").json[
            "tolerance"
        ]
        for change in (lambda x: x, fading)
    )
    assert still < 0.05 and moving > 0.25


def test_design_takes_what_measure_prints(cli, recording):
    bob, eve = (
        cli("measure", *recording(f"isi:snr={snr}:taps=0.9,0.4j"), *flat).out.strip()
        for snr, flat in ((9, ("--flat", "bob")), (-7, ("--flat", "eve")))
    )
    run = cli(
        "design", "polar", "--bob", bob, "--eve", eve, "--length", 2048, "--out", "c", "--json"
    )
    assert run.json["meets_target"] and run.json["eve"] == eve


def test_eve_audits_the_channel_that_she_hears(cli, rng):
    code = DATA / "v1" / "hashed-polar.wtc"
    Path("in").write_bytes(rng.bytes(1000))
    cli("alice", "in", "--code", code, "--record", "x", *QUIET)
    clean = cli("eve", "--replay", "x", "--code", code, *QUIET)
    assert (
        clean.status == 0
        and "54 of 54 frames passed" in clean.err
        and "Secrecy is lost" in clean.err
    )
    samples = np.fromfile("x.sigmf-data", np.complex64)
    for snr, words in ((-6, "no better than awgn:snr=-5."), (-30, "no proof of secrecy")):
        noise = AMPLITUDE * 10 ** (-snr / 20) * rng.normal(size=2 * len(samples)).view(complex)
        ((samples + noise) / 99).astype(np.complex64).tofile("y.cf32")
        run = cli("eve", "--replay", "y.cf32", "--code", code, *QUIET)
        assert words in run.err and run.status == (snr == -30), run.err


def test_a_released_recording_replays(cli):
    old = DATA / "v1"
    run = cli("bob", "--replay", old / "radio.sigmf-meta", "--code", old / "hashed.wtc", *QUIET)
    assert run.out == "Sent by the first release.\n"
