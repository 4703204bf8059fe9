"""Bursts without GNU Radio, and the side messages in them."""

import numpy as np
from gnuradio import wiretap
from gnuradio.filter import firdes
from gnuradio.wiretap.waveform.burst import AMPLITUDE, pulse
from gnuradio.wiretap.waveform.payload import Payload
from support import small_broadcast


def test_the_pulse_is_gnu_radios():
    theirs = np.array(firdes.root_raised_cosine(1, 2, 1, 0.35, len(pulse())))
    assert np.allclose(pulse(), theirs / np.linalg.norm(theirs), atol=1e-6)


def test_side_messages_outlast_their_frame(rng):
    code, key = small_broadcast(), wiretap.ThrowawayKey()
    sent = code.send(rng.integers(2, size=(3, code.secret_bits)), key, rng)
    snr = -1 - 10 * np.log10(2 * AMPLITUDE**2)
    samples = wiretap.parse_channel(f"awgn:snr={snr}").transmit(wiretap.to_waveform(code, sent), 1)
    bursts = wiretap.from_waveform(code, samples)
    assert len(bursts) == 3 and all(burst.channel.snr < 0.5 for burst in bursts)
    for receiver, side in enumerate(sent.sides):
        assert (np.vstack([burst.sides[receiver] for burst in bursts]) == side).all()


def test_the_report_counts_their_symbols():
    code = small_broadcast()
    report = Payload(code).report()
    assert report.symbols - code.symbols == report.extra("side_symbols") > sum(code.side_bits)
    assert report.secret_rate < code.report().secret_rate


def test_one_antenna_steers_nothing():
    assert Payload(wiretap.load_code("tcsm-4")).report().grade == "lost"
