"""The linear code of highest rate that Bob is measured to decode through a modulation."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from ...channels import Channel
from ...core.arrays import Array, Rng, random_bits
from ...core.errors import InputError, require
from ...core.linear import LinearCode
from ...ldpc import level_design
from ...ldpc.exit_design import spread
from ...ldpc.spanning import SpanningCode
from ...modulation import Modulation
from ...polar.code import PolarCode
from ...polar.placed import PlacedPolarCode, placement
from ..common.design import Design
from ..common.reliability import Measured, frames_to_show, heard_by, measure
from .code import HashedCode
from .sizing import size_hash

Progress = Callable[[str], None]

POLAR_BITS = 4096
"""Up to this many bits, a list-decoded polar code beats an LDPC code."""
CODE_GAP = 10**-0.045
"""A good code works as a perfect one would, at this share of the SNR: 0.45 dB less."""

# The forecast, which only ranks modulations. A real code keeps this share of Bob's information, has
# at most this rate, and needs so many times a perfect code's margin for an unlucky frame.
_KEPT_SHARE, _HIGHEST_RATE = 0.99, 0.93
_POLAR_MARGIN, _LDPC_MARGIN = 1.25, 1.1

# Bob's LLRs are sampled on so many bits, and on enough frames to show how frames differ.
_SAMPLED_BITS, _FEWEST_FRAMES = 1_000_000, 6
# A trial ends here even if it has not shown the error rate, so that a design ends too.
_MEASURED_SYMBOLS, _MEASURED_BITS = 4 * 10**8, 2 * 10**9

# A longer frame is cut into several LDPC words.
_WORD_BITS = 1 << 17
# An LDPC code is made for a Bob who is weaker by a fixed back-off, and by a little more than an
# unlucky frame costs him. The cap is for a Bob whose information hardly changes with his SNR.
_BACK_OFF_DB, _LUCK_WEIGHT, _MOST_BACK_OFF_DB = 0.05, 1.2, 3
# Bits of degree 2 for each check, at a low capacity and at a high one, where they make floors.
_CAPACITIES, _TWOS = (0.2, 0.8), (0.8, 0.45)
# A failure may be too high a rate or an error floor. So each retry both widens the back-off, by a
# step and by a share of itself, and keeps only a share of those bits.
_ATTEMPTS, _RETRY_DB, _RETRY_GROWTH, _RETRY_TWOS = 14, 0.04, 0.2, 0.85

_LIST_SIZE = 32
# A polar code's bits are placed before its rate is known, for this share of Bob's capacity.
_LIKELY_SHARE = 0.85
# A frame that can carry no more bits than this cannot spare 16 for its CRC, and takes 8.
_SHORT_BITS = 200
# The search for its rate tries this many frames at most, and ends within 1/400 of a bit for each
# code bit. If the result then fails, it retreats in steps of twice that.
_SEARCH_FRAMES, _SEARCH_STEPS, _RETREAT_STEPS = 20_000, 400, 200


def expected_bits(bits: Array, bitwise: Array, variance: Array, errors: float) -> Array:
    """Roughly what a code of `bits` bits carries, given a frame's information and its variance."""
    factor = np.where(bits <= POLAR_BITS, _POLAR_MARGIN, _LDPC_MARGIN)
    margin = factor * -special.ndtri(errors) * np.sqrt(variance)
    return np.asarray(np.minimum(_KEPT_SHARE * bitwise - margin, _HIGHEST_RATE * bits))


class _Heard(NamedTuple):
    """Bob's classes of bits, and the standard deviation of his information in a frame."""

    classes: list[level_design.BitClass]
    deviation: float

    @property
    def capacity(self) -> float:
        return float(sum(each.share * each.curve[0] for each in self.classes))


def _listen(modulator: Modulation, bob: Any, classes: Array, weaker: float, seed: int) -> _Heard:
    rng, frames = np.random.default_rng(seed), max(_FEWEST_FRAMES, _SAMPLED_BITS // modulator.bits)
    bob, bits = replace(bob, snr=bob.snr - weaker), random_bits(frames, modulator.bits, rng)
    llrs = heard_by(bob, modulator, bits, rng).all_llrs()
    doubt = np.logaddexp(0, np.where(bits, -llrs, llrs)) / np.log(2)
    own = [llrs[:, classes == number] for number in range(classes.max() + 1)]
    found = [level_design.BitClass.of(each.size / llrs.size, each) for each in own]
    return _Heard(
        found, float(max(doubt.sum(axis=1).std(ddof=1), doubt.std() * modulator.bits**0.5))
    )


def _ldpc(profile: level_design.Profile, classes: Array, rng: Rng) -> LinearCode:
    """A long frame is several words, each with its share of every class, and of every fade."""
    least = -(-len(classes) // _WORD_BITS)
    words = next((n for n in range(least, 2 * least + 1) if len(classes) % n == 0), 1)
    if words == 1:
        return level_design.build(profile, classes, rng)
    places = np.argsort(classes, kind="stable").reshape(-1, words).T
    code = level_design.build(profile, classes[places[0]], rng)
    return SpanningCode(code, words, np.argsort(places.ravel()))


class _Fitter(NamedTuple):
    modulator: Modulation
    bob: Channel
    errors: float
    rng: Rng
    progress: Progress
    check: Callable[[int], object]

    def trial(self, linear: LinearCode, most: int = 1 << 60) -> Measured:
        room = min(_MEASURED_SYMBOLS // self.modulator.symbols, _MEASURED_BITS // linear.length)
        frames = min(frames_to_show(self.errors), room, most)
        return measure(linear, self.modulator, self.bob, frames, self.rng, 0)

    def passes(self, linear: LinearCode) -> bool:
        self.check(linear.dimension)
        found = self.trial(linear)
        self.progress(
            f"with {linear.dimension / self.modulator.symbols:.4f} bits a symbol, {found}"
        )
        return not found.errors

    def ldpc(self, rate: float | None, slack: float) -> LinearCode:
        classes, seed = self.modulator.bit_classes(self.bob), int(self.rng.integers(2**63))
        full, less = (_listen(self.modulator, self.bob, classes, db, seed) for db in (0, 1))
        # A frame's bits for one dB, held above zero; then an unlucky frame's cost in dB.
        slope = max(full.capacity - less.capacity, 0.01 * full.capacity) * len(classes)
        luck = -float(special.ndtri(self.errors)) * full.deviation / slope
        weaker = min(_BACK_OFF_DB + _LUCK_WEIGHT * luck, _MOST_BACK_OFF_DB) + slack
        twos = float(np.interp(full.capacity, _CAPACITIES, _TWOS))
        for _ in range(1 if rate else _ATTEMPTS):
            heard = _listen(self.modulator, self.bob, classes, weaker, seed)
            profile = level_design.best_profile(heard.classes, min(len(classes), _WORD_BITS), twos)
            profile = profile._replace(rate=rate or profile.rate)
            self.check(int(profile.rate * len(classes)))
            if self.passes(linear := _ldpc(profile, classes, self.rng)):
                return linear
            weaker, twos = weaker + _RETRY_DB + _RETRY_GROWTH * weaker, twos * _RETRY_TWOS
        raise InputError("Bob loses too many frames; a lower rate or a longer frame would help")

    def polar(self, rate: float | None) -> LinearCode:
        classes, count = self.modulator.bit_classes(self.bob), self.modulator.bits
        heard = _listen(self.modulator, self.bob, classes, 0, int(self.rng.integers(2**63)))
        means = (spread(np.array([each.curve[0] for each in heard.classes])) ** 2 / 2)[classes]
        high = int(heard.capacity * count)
        sent, order = placement(means, int(_LIKELY_SHARE * high) + 1, self.rng)
        crc = 16 if high > _SHORT_BITS else 8

        def code(dimension: int) -> LinearCode:
            require(0 < dimension <= count - crc, "the frame is too short for Bob's channel")
            size, free = 1 << (count - 1).bit_length(), np.sort(order[: dimension + crc])
            return PlacedPolarCode(PolarCode(size, free, crc, _LIST_SIZE), sent)

        low, high = 0, 0 if rate else min(high, count - crc)
        while high - low > max(1, count // _SEARCH_STEPS):
            middle = (low + high) // 2
            failed = self.trial(code(middle), _SEARCH_FRAMES).errors
            low, high = (low, middle) if failed else (middle, high)
        # The search favours a lucky trial, so its result is measured afresh.
        low = int(rate * count) if rate else low
        while not self.passes(code(low)):
            require(not rate, "Bob loses too many frames; a lower rate would help")
            low -= max(1, count // _RETREAT_STEPS)
        return code(low)


def hashed_over(
    modulator: Modulation,
    design: Design,
    errors: float,
    target: float,
    rate: float | None,
    slack_db: float,
    rng: Rng | None,
    progress: Progress,
) -> HashedCode:
    """Fits a linear code, of this `rate` if given, and hashes it. Bob gets `slack_db` to spare."""
    require(rate is None or 0 < rate < 1, f"the code's rate lies between 0 and 1, not {rate}")
    require(0 <= slack_db <= 20, f"Bob's slack lies from 0 to 20 dB, not {slack_db}")
    needed = size_hash(modulator.bits, design, modulator, target).random_bits

    def check(carried: int) -> None:
        if carried <= needed:
            size_hash(carried, design, modulator, target)

    fitter = _Fitter(modulator, design.bob, errors, np.random.default_rng(rng), progress, check)
    if modulator.bits > POLAR_BITS:
        linear = fitter.ldpc(rate, slack_db)
    else:
        bob: Any = design.bob
        linear = fitter._replace(bob=replace(bob, snr=bob.snr - slack_db)).polar(rate)
    return HashedCode.around(linear, design, modulator, target=target, rng=rng)
