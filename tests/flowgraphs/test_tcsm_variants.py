"""Each variant of SO-TCSM, designed on the command line and then put to every use."""

from dataclasses import replace

import numpy as np
import pytest
from flow import source
from gnuradio import blocks, gr, wiretap
from gnuradio.wiretap.schemes.tcsm import leakage, search
from uses import USES, delivers

CHANNELS = "--bob", "rayleigh:snr=45:coherence=4", "--eve", "rayleigh:snr=20:coherence=4"
DESIGN = "design", "tcsm", *CHANNELS, "--length", 256, "--out", "c.wtc"


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    monkeypatch.setattr(leakage, "_WORK", 1 << 18)
    monkeypatch.setattr(search, "_ROUNDS", 1)
    monkeypatch.setattr(search, "_STEPS", 20)


@pytest.mark.parametrize(
    "options",
    ["--paper --limit 4 --silence --per-symbol", "--qam 16 --antennas 2 --states 4 --seed 1"],
)
def test_a_file_arrives_in_every_use(options, cli, platform):
    assert cli(*DESIGN, *options.split()).status == 0
    for use in USES:
        assert delivers(use, "c.wtc", cli, platform), use.__name__


def test_the_baseline_can_be_designed_too(cli):
    assert "hides nothing" in cli(*DESIGN, "--sm-tc", "--paper", "--antennas", 8).out
    assert cli("simulate", "c.wtc", "--frames", 3, "--json").json["points"][0]["eve"]["ber"] < 0.05


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--qam 32", "16 or 64"),
        ("--qam 64 --antennas 8", "at most 256"),
        ("--qam 16 --psk 8", "not both"),
        ("--qam 16 --paper", "for QPSK"),
        ("--limit 4 --per-symbol", "ask for both"),
        ("--silence --per-symbol", "needs a power limit"),
        ("--sm-tc --limit 4", "no power limit"),
    ],
)
def test_options_that_do_not_go_together_are_refused(options, cause, cli):
    assert cli(*DESIGN, *options.split()).refused(cause)


def test_the_stage_blocks_carry_the_per_symbol_rule(rng):
    code, bob = wiretap.load_code("tcsm-4"), "rayleigh:snr=35:coherence=7"
    code = replace(code, mapper=wiretap.WaitingMapper(code.mapper.trellis, 4))
    secret, graph = rng.integers(2, size=5 * code.secret_bits, dtype=np.uint8), gr.top_block()
    gains, channel = wiretap.fading_source(4, bob, bob, 1), wiretap.fading_channel(4, bob, 2)
    mapper, gate = wiretap.tcsm_mapper(code), wiretap.silence_gate(code, bob)
    sink, slots = blocks.vector_sink_b(), blocks.vector_sink_c()
    graph.connect(source(secret), wiretap.tcsm_encoder(code), mapper)
    for port in range(4):
        graph.connect((mapper, port), (channel, port))
    for listener in ((mapper, 1), (channel, 4), (gate, 1)):
        graph.connect(gains, listener)
    graph.connect(channel, gate, wiretap.decoder(code, bob), sink)
    graph.connect(channel, slots)
    graph.connect((gains, 1), blocks.head(32, 1 << 16), blocks.null_sink(32))
    wiretap.run(graph)
    assert sink.data() == secret.tolist()
    assert 1.1 * 2500 < len(slots.data()) < 2500 / code.active_share * 1.1
    with pytest.raises(wiretap.InputError, match="depend on the data"):
        wiretap.silence_gate(code, told=True)
