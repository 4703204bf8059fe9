"""The hashing layer over a user's own parity-check matrix."""

import math
from collections.abc import Callable

import numpy as np

from ...channels import Memoryless
from ...core.arrays import Rng, RngLike, as_count
from ...core.errors import InputError, require
from ...core.numbers import counted
from ...ldpc import LdpcCode
from ...ldpc.spanning import SpanningCode
from ...modulation.trellis import Modulator
from ...secrecy import hashing
from ..common.design import Design
from ..common.reliability import measure
from .code import HashedCode

# Bob is tried on about this many symbols, within these numbers of frames.
_TRIAL_SYMBOLS, _FEWEST_FRAMES, _MOST_FRAMES = 1 << 22, 8, 300
# Below this, a frame's header and checksum take a quarter of it or more.
_USEFUL_BITS = 256


def design_over(
    code: LdpcCode,
    design: Design,
    length: int | None,
    *,
    target: float,
    estimate: bool,
    rng: RngLike,
    progress: Callable[[str], None],
) -> HashedCode:
    """Hashes as many whole codewords as fit in `length`, once Bob is seen to decode most frames."""
    noise = np.random.default_rng(rng)
    codewords = _codewords(code, length)
    # A turbo decoder needs the bits of a check to lie far apart on the channel.
    order = (
        None if isinstance(design.bob, Memoryless) else noise.permutation(codewords * code.length)
    )
    span = SpanningCode(code, codewords, order)
    modulator = Modulator.bpsk(span.length, design.eve_set.memory)
    modulator.detector_bytes(design.bob)
    try:
        hashed = HashedCode.around(
            span, design, modulator, target=target, estimate=estimate, rng=rng
        )
    except InputError:
        if not (advice := _longer(span, modulator, design, target)):
            raise
        raise InputError(
            f"no secret bit fits in {_spanned(span)} at a distance of {target:g}; {advice}"
        ) from None

    progress(
        f"the matrix has {code.checks.width:,} columns, {code.checks.height:,} rows and rank "
        f"{code.checks.width - code.dimension:,}, so a codeword carries {code.dimension:,} bits"
    )
    if punctured := code.checks.width - code.length:
        progress(f"{punctured:,} of its columns are punctured, and not sent")
    rounded = f", rounded down from {length:,}" if length not in (None, span.length) else ""
    progress(f"a frame spans {_spanned(span)}{rounded}")
    _try_bob(span, modulator, design, noise, progress)
    if hashed.secret_bits < _USEFUL_BITS:
        advice = _longer(span, modulator, design, target) or "try a greater --length"
        progress(f"warning: {hashed.secret_bits} secret bits are few for a frame; {advice}")
    return hashed


def _codewords(code: LdpcCode, length: int | None) -> int:
    if length is None:
        return 1
    most = (SpanningCode.most_codewords(code) + 1) * code.length - 1
    return as_count(length, code.length, most, "with this matrix, the length") // code.length


def _spanned(span: SpanningCode) -> str:
    return f"{counted(span.codewords, 'codeword')} ({span.length:,} symbols)"


def _longer(span: SpanningCode, modulator: Modulator, design: Design, target: float) -> str | None:
    """Advice on the length, or None if Eve hears too much at any length."""
    density = modulator.best_density(design.eve, 1)
    room = span.dimension - density.mean.value
    if room <= 0:
        return None
    # The room grows with the length and the margin for Eve's luck with its square root. Aim for a
    # margin of half the room: where the first secret bit fits, the rate is next to nothing.
    margin = hashing.random_bits_needed(density, target) - density.mean.value
    factor = max((2 * margin / room) ** 2, 2 * _USEFUL_BITS / room, 2)
    codewords = math.ceil(factor * span.codewords)
    if codewords > SpanningCode.most_codewords(span.code):
        return "Eve hears nearly all that this code carries, so take one of higher rate"
    return f"--length {codewords * span.code.length} would do, and longer gives a higher rate"


def _try_bob(
    span: SpanningCode,
    modulator: Modulator,
    design: Design,
    rng: Rng,
    progress: Callable[[str], None],
) -> None:
    frames = min(max(_TRIAL_SYMBOLS // span.length, _FEWEST_FRAMES), _MOST_FRAMES)
    found = measure(span, modulator, design.bob, frames, rng, frames // 2)
    cure = "a better channel for him, or a code with longer words or a lower rate"
    require(
        2 * found.errors <= found.frames,
        f"Bob cannot decode this code on {design.bob}: he lost {found.errors:,} of "
        f"{found.frames:,} frames; it takes {cure}",
    )
    progress(f"warning: {found}; to lose fewer takes {cure}" if found.errors else str(found))
