"""A batch whose frames each have their own channel, and what a code tells a radio."""

from dataclasses import replace

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, wiretap
from gnuradio.wiretap import Reception, parse_channel
from gnuradio.wiretap.blocks.coding import channel_tag
from gnuradio.wiretap.channels import ChannelStream
from scipy import stats
from support import DATA, small_hashed

ECHOES = ["isi:snr=9:taps=0.8,0.5j", "isi:snr=9:taps=-0.8,0.5", "isi:snr=12:taps=0.3,-0.9j,0.2"]
CASES = {
    "trellis": (small_hashed, ECHOES),
    "ofdm": (lambda: wiretap.load_code("ofdm"), ECHOES),
    "qam": (
        lambda: wiretap.load_code("qam-short"),
        [f"isi:snr=20:taps={t}" for t in (1, -1, "2j")],
    ),
    "polar": (
        lambda: wiretap.load_code("polar"),
        ["bec:0.05", "awgn:snr=6", "dmc:zero=0,1:one=1,0"],
    ),
    "two-edge": (lambda: wiretap.load_code(DATA / "v1/two-edge.wtc"), [*ECHOES[:2], "bec:0.01"]),
}


def batch(code, texts, rng):
    channels = tuple(parse_channel(texts[n]) for n in (0, 0, 1, 2, 1))
    secret = rng.integers(2, size=(5, code.secret_bits), dtype=np.uint8)
    pairs = zip(channels, code.encode(secret, rng), strict=True)
    return secret, Reception(np.array([each.transmit(row, rng) for each, row in pairs]), channels)


@pytest.mark.parametrize("name", CASES)
def test_each_frame_is_decoded_for_its_own_channel(name, rng):
    code = CASES[name][0]()
    secret, heard = batch(code, CASES[name][1], rng)
    bits, ok = code.receive(heard)
    assert ok.all() and (bits == secret).all()
    assert (code.receive(replace(heard, channels=heard.channels[:1])).bits != secret).any()


@pytest.mark.parametrize("as_text", [False, True])
def test_a_decoder_block_takes_tagged_frames_as_one_batch(as_text, rng, monkeypatch):
    code, sizes, decode = small_hashed(), [], wiretap.LdpcCode.decode
    monkeypatch.setattr(
        wiretap.LdpcCode,
        "decode",
        lambda self, seen: sizes.append(seen.frames) or decode(self, seen),
    )
    secret, heard = batch(code, ECHOES, rng)
    tags = []
    for frame, channel in enumerate(heard.channels):
        key, value, _ = channel_tag(channel)
        text = pmt.to_pmt(np.frombuffer(str(channel).encode(), np.uint8))
        tags.append(
            gr.tag_utils.python_to_tag((frame * code.symbols, key, text if as_text else value))
        )
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    graph.connect(
        blocks.vector_source_c(heard.samples.ravel(), False, 1, tags), wiretap.decoder(code), sink
    )
    wiretap.run(graph)
    assert sink.data() == secret.ravel().tolist() and max(sizes) > 1


@pytest.mark.parametrize("name", wiretap.bundled_names())
def test_a_code_declares_the_points_that_it_sends_and_the_echoes_that_it_takes(name, rng):
    code = wiretap.load_code(name)
    sent = np.unique(code.encode(rng.integers(2, size=(1, code.secret_bits)), rng))
    if code.constellation is None:
        assert len(sent) > 1024
    else:
        assert np.abs(sent[:, None] - code.constellation.points).min(axis=1).max() < 1e-6
    assert code.echoes == {"isi": 5, "two": 5, "ofdm": 256}.get(name.split("-")[0], 1)


def test_parts_that_do_not_fit_are_refused():
    samples, channel = np.zeros((3, 8), np.complex64), parse_channel("awgn:snr=0")
    with pytest.raises(wiretap.InputError, match="3 frames cannot have 2 channels"):
        Reception(samples, (channel, channel))
    with pytest.raises(wiretap.InputError, match="as many side messages"):
        Reception(samples, (channel,), side=np.zeros((2, 4)))


def test_a_fading_channel_carries_one_antenna_in_blocks_however_the_stream_is_cut():
    channel, ones = parse_channel("rayleigh:snr=100:coherence=7"), np.ones(14_000, np.complex64)
    gains, stream = channel.transmit(ones, 1), ChannelStream(channel, 1)
    assert (np.concatenate([stream.push(part) for part in np.split(ones, [3, 800])]) == gains).all()
    held = gains.reshape(-1, 7)
    assert np.abs(held - held[:, :1]).max() < 1e-3
    assert stats.kstest(np.abs(held[:, 0]) ** 2, "expon").pvalue > 1e-3
