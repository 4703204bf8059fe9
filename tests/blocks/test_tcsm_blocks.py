import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from flow import through
from gnuradio import wiretap

CODE = wiretap.load_code("tcsm-4")


@pytest.mark.parametrize(
    ("limit", "bob"),
    [
        ((), "snr=20:coherence=50"),
        ((4, True), "snr=20:coherence=7"),
        ((4, True), "snr=25:coherence=50:pilots=10"),
    ],
)
def test_a_file_crosses_the_fading_flowgraph(limit, bob, tmp_path, rng):
    code = replace(CODE, mapper=wiretap.Mapper(CODE.mapper.trellis, *limit), attack="naive")
    (tmp_path / "in").write_bytes(rng.bytes(12_000))
    transfer = wiretap.send_file(tmp_path / "in", tmp_path / "out", code, f"rayleigh:{bob}")
    assert (tmp_path / "out").read_bytes() == (tmp_path / "in").read_bytes()
    assert (
        transfer.point.eve.frames == transfer.point.frames and 0.45 < transfer.point.eve.ber < 0.55
    )


def test_send_warns_first_and_lets_the_user_choose_eve(cli, rng):
    Path("in").write_bytes(rng.bytes(3000))
    blind, naive = (
        cli("send", "in", "--out", "out", "--code", "tcsm-4", "--json", *option)
        for option in ([], ["--eve-attack", "naive"])
    )
    assert "warning: Secrecy is lost" in blind.err and "SO-TCSM has no secrecy proof" in blind.err
    assert blind.json["eve"]["ber"] < 0.2 < 0.45 < naive.json["eve"]["ber"]
    assert "Secrecy is lost" in cli("encode", "in", "--out", "x", "--code", "tcsm-4").err
    assert json.loads(Path("x.sigmf-meta").read_text())["global"]["core:num_channels"] == 4
    assert cli("simulate", "polar", "--frames", 1, "--eve-attack", "blind").refused("one attack")


@pytest.mark.parametrize("piece", [7, None])
def test_the_streaming_decoder_gives_the_frame_decoders_bits(piece, rng):
    channel = "rayleigh:snr=8"
    points = CODE.encode(rng.integers(2, size=(3, CODE.secret_bits)))
    samples = wiretap.parse_channel("awgn:snr=8").transmit(points, rng)
    llrs, _ = through(samples, wiretap.sova_decoder(CODE, channel), dtype=np.float32, piece=piece)
    assert ((llrs > 0) == CODE.decode(samples, channel).bits.ravel()).all()


def test_the_streaming_decoder_keeps_tags_with_their_bits():
    samples = CODE.encode(np.zeros((2, CODE.secret_bits)))
    tags = through(
        samples, wiretap.sova_decoder(CODE), dtype=np.float32, tags=[(3, "a"), (500, "b")]
    )[1]
    assert tags == [(6, "a"), (CODE.secret_bits, "b")]
