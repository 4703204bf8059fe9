"""What a burst carries for a code: one frame, and then any side messages under a public code."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from ..channels import Awgn, Channel, Isi
from ..channels.sets import EvesLike
from ..core.arrays import Array
from ..core.errors import require
from ..schemes.common.code import WiretapCode
from ..schemes.common.packing import as_sent, frame_items, pack
from ..secrecy import Extra, SecrecyReport
from ..secrecy.measured import as_measured
from .alphabet import Alphabet
from .burst import PREAMBLE, known_symbols
from .equalizer import equalized
from .estimation import Received
from .side_code import SideCode
from .taps import FEW_TAPS, MOST_TAPS

SHORTEST_FRAME = 256

# The side messages go at this share of the rate of the code's own secret and random bits, so
# whoever can decode the frame gets them with several dB to spare.
_SIDE_SHARE = Fraction(1, 3)

# Below this SNR, in dB, the pilots alone give a phase whose error the noise hides.
_FINE_SNR = 12

_LINEAR = (
    "Alice's transmitter is linear: no peak is clipped, and its amplifier and mixer add no "
    "distortion or image."
)


class Payload:
    """Without `sides`, side messages are left to travel some other way.

    Attributes:
        items: in a frame as the blocks pass it, with its side messages.
        symbols: in a burst, between the preamble and the tail.
    """

    def __init__(self, code: WiretapCode, sides: bool = True) -> None:
        require(
            code.symbols >= SHORTEST_FRAME,
            f"the radio needs frames of {SHORTEST_FRAME} symbols or more, not {code.symbols}",
        )
        self.code, self._side_code = code, None
        self._alphabet = code.constellation and Alphabet(*code.constellation)
        self.items, self.symbols = code.link.heard_items(code.symbols), code.symbols
        if sides and code.side_bits:
            rate = min(Fraction(code.secret_bits + code.random_bits, code.symbols), Fraction(1))
            self._side_code = SideCode(sum(code.side_bits), rate * _SIDE_SHARE)
            self.items, self.symbols = frame_items(code), code.symbols + self._side_code.symbols

    def of(self, frames: Array) -> Array:
        """[frames, items] to [frames, symbols]."""
        if not self._side_code:
            return frames[:, : self.symbols]
        symbols, sides = as_sent(self.code, frames)
        return np.hstack([symbols, self._side_code.encode(np.hstack(sides))])

    def most_taps(self, equalize: bool = False) -> int:
        """The longest channel worth estimating."""
        return FEW_TAPS if 1 < self.code.echoes <= FEW_TAPS and not equalize else MOST_TAPS

    def decodes_echoes(self, channel: Isi) -> bool:
        return 1 < len(channel.taps) <= self.code.echoes

    def _flat(self, received: Received) -> tuple[Array, Awgn]:
        """The equalised symbols, and the noise on them."""
        taps, size = np.array(received.channel.taps), self.code.symbols
        noise = 10 ** (-received.channel.snr / 10)
        flat, error = equalized(np.concatenate([received.samples, received.echo]), taps, noise)
        if error < 10 ** (-_FINE_SNR / 10) and self._alphabet:
            pilots = known_symbols(self.symbols)[PREAMBLE:][:size]
            error *= 10 ** ((received.channel.snr - received.snr) / 10)
            flat[:size], error = self._alphabet.refined(flat[:size], pilots, error)
        return flat[: self.symbols], Awgn(float(np.clip(-10 * np.log10(error), -60, 60)))

    def frame(self, received: Received, equalize: bool = False) -> tuple[Array, Channel]:
        """One frame of `items`, and its channel. Echoes stay only for a code that can use them."""
        code, samples, taps = self.code, received.samples, received.channel
        channel: Channel = taps
        raw = not equalize and self.decodes_echoes(taps)
        if not raw or self._side_code:
            flat, noise = self._flat(received)
        if not raw:
            samples, channel = flat, code.link.white_noise(noise.snr)
        if not self._side_code:
            return pack(code, samples[None])[0], channel
        bits = self._side_code.decode(flat[None, code.symbols :], noise)
        return pack(code, samples[None, : code.symbols], [bits])[0], channel

    def on_air(self, report: SecrecyReport) -> SecrecyReport:
        """The report with what a radio assumes, and any side messages in its sizes and rates."""
        report = replace(report, assumptions=(*report.assumptions, _LINEAR))
        if not self._side_code:
            return report
        share = report.symbols / self.symbols
        extras = [
            replace(e, value=e.value * share) if e.name == "net_rate" else e for e in report.extras
        ]
        label = "Side messages under their public code, symbols a frame"
        extras.append(Extra("side_symbols", label, self._side_code.symbols))
        return replace(report, symbols=self.symbols, extras=tuple(extras))

    def report(self, eve: EvesLike | None = None, measured: str = "") -> SecrecyReport:
        """What holds when these bursts leave one antenna. `measured` is what `eve` came from."""
        report = self.code.report(eve)
        report, terms = self.code.link.aerial.on_one_antenna(report, self.code._terms(report))
        report = self.on_air(report)
        return as_measured(report, terms, measured) if measured else report
