"""How each bundled code is made: python -m gnuradio.wiretap.link.recipes NAME FILE.

The files in bundled/ are what counts. They never change once released, even if a constructor does.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, cast

import numpy as np

from ..channels.fading import Rayleigh
from ..channels.sets import parse_eves
from ..core.arrays import Rng
from ..ldpc import LdpcCode
from ..schemes import Design, PuncturedCode, WiretapCode
from ..schemes.broadcast import design_broadcast
from ..schemes.hashed.code import HashedCode
from ..schemes.isi import paper
from ..schemes.isi.design import design_isi
from ..schemes.polar import design_polar
from ..schemes.qam.beam import design_beam
from ..schemes.qam.multicarrier import design_ofdm
from ..schemes.qam.single import design_qam
from ..schemes.tcsm import Mapper, PlainMapper, SmTcCode, TcsmCode, TcsmTrellis
from ..schemes.two_edge import design_two_edge
from .codes import load_code

COMMAND = "gnuradio.wiretap.link.recipes"


def paper_code(rng: Rng, *, short: bool = False, scale: int = 1) -> PuncturedCode:
    """The sizes of section VI-B, times `scale`: sent, secret and random bits."""
    sent, secret, random = (scale * n for n in ((1536, 190, 493) if short else (25000, 4010, 8010)))
    checks = paper.ensemble(short=short).sample(sent + secret, sent - random, rng)
    linear = LdpcCode.shuffled(checks, rng, punctured=secret)
    return PuncturedCode.of([linear], paper.trellis_code(), Design(paper.BOB, paper.EVE), rng)


def _tcsm(antennas: int) -> WiretapCode:
    """The paper's codes, with no power limit."""
    channel = Rayleigh(20, coherence=50)
    mapper = Mapper(TcsmTrellis.paper(antennas))
    return TcsmCode(mapper, 500, design=Design(channel, channel)).audited()


def _isi_proved(rng: Rng) -> WiretapCode:
    return cast(HashedCode, load_code("isi-hashed")).resized(margin_db=0.05, rng=rng)


_FLAT = "awgn:snr=10", "awgn:snr=0"
_ECHOES = paper.BOB, paper.EVE
_ROUGH = paper.BOB, f"{replace(paper.EVE, snr=-5.01)}:tolerance=0.1"
_FADING = "rayleigh:snr=20:coherence=50", "rayleigh:snr=100:coherence=50:antennas=2"


def _spare(
    design: Callable[..., HashedCode],
    pair: tuple[Any, Any],
    length: int,
    margin_db: float,
    **more: Any,
) -> WiretapCode:
    bob, eves = pair[0], parse_eves(pair[1])
    return design(bob, eves.stronger(margin_db), length, progress=print, **more).knowing(eves)


def _sm_tc(antennas: int) -> WiretapCode:
    """The paper's baseline. Fades reach Bob, so he needs 40 dB to lose no frames."""
    channel = Rayleigh(20, coherence=50)
    mapper = PlainMapper(TcsmTrellis.paper(antennas))
    return SmTcCode(mapper, 500, design=Design(Rayleigh(40, coherence=50), channel)).audited()


RECIPES: dict[str, Callable[[Rng], WiretapCode]] = {
    "isi-hashed": lambda rng: (
        design_isi(
            paper.BOB,
            paper.EVE,
            100_000,
            margin=0.02,
            errors=3e-4,
            estimate=True,
            rng=rng,
            progress=print,
        ).code
    ),
    "isi-proved": _isi_proved,
    "isi-punctured": lambda rng: paper_code(rng).audited(),
    "isi-punctured-short": lambda rng: paper_code(rng, short=True).audited(),
    "qam": lambda rng: _spare(design_qam, _FLAT, 16384, 0.1, slack_db=0.3, errors=2e-4, rng=rng),
    "qam-short": lambda rng: _spare(design_qam, _FLAT, 256, 0.1, errors=1e-4, rng=rng),
    "ofdm": lambda rng: _spare(design_ofdm, _ECHOES, 100_000, 0.1, slack_db=0.08, rng=rng),
    "ofdm-robust": lambda rng: _spare(design_ofdm, _ROUGH, 100_000, 0, slack_db=0.05, rng=rng),
    "beam-4": lambda rng: _spare(
        design_beam, _FADING, 100_000, 0, points=64, slack_db=0.6, rng=rng
    ),
    "two-edge": lambda rng: design_two_edge("bec:0.45", "bec:0.75", 20000, errors=2e-4, rng=rng),
    "tcsm-2": lambda rng: _tcsm(2),
    "tcsm-4": lambda rng: _tcsm(4),
    "tcsm-8": lambda rng: _tcsm(8),
    "sm-tc-4": lambda rng: _sm_tc(4),
    "polar": lambda rng: design_polar("bec:0.1", "bec:0.6", 16384, errors=1e-6, rng=rng),
    "polar-chained": lambda rng: design_polar("bsc:0.02", "bec:0.6", 8192, errors=1e-6, rng=rng),
    "polar-broadcast-chained": lambda rng: design_broadcast(
        ["bec:0.15", "bsc:0.015"], "bec:0.63", 4096, blocks=16, errors=1e-6, rng=rng
    ),
    "polar-broadcast": lambda rng: design_broadcast(
        ["awgn:snr=3", "bec:0.1"], "bec:0.7", 4096, blocks=16, errors=1e-6, rng=rng
    ),
}


def build(name: str) -> WiretapCode:
    code = RECIPES[name](np.random.default_rng(list(name.encode())))
    command = f"python -m {COMMAND} {name} {name}.wtc"
    return replace(code, design=replace(code.design, command=command))
