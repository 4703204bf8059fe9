"""A two-edge code for finite length: a margin for Bob, and a message trimmed to what is hidden."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...channels import Bec, ChannelLike, Memoryless, parse_channel
from ...core.arrays import Rng, RngLike, as_count
from ...core.errors import InputError, require
from ...core.public import public
from ...ldpc import LdpcCode, ParityChecks
from ...ldpc.erasure_design import optimize_for_erasures
from ...modulation.trellis import Modulator
from ..common.design import Design
from ..common.reliability import frames_to_show, measure
from ..common.several_eves import for_worst_eve
from .code import DEFAULT_EQUIVOCATION, TwoEdgeCode, erasure_rate
from .optimize import optimize_two_edge

# Bob's checks are made for more erasures than he has: so many standard deviations of a frame's
# share of them, and a fixed share more if his channel only stands in for an erasure channel.
_DEVIATIONS, _NOISY_MARGIN = 5, 0.02
# The designs need some erasures to work on, and some bits that are not erased.
_LEAST_ERASURE, _MOST_AT_EVE, _MOST_AT_BOB = 0.02, 0.97, 0.99
# Well below 1, for a low error floor: see `optimize_for_erasures`.
_STABILITY = 0.65
# A failure may be too high a rate or an error floor, so each retry scales margin and stability.
_ATTEMPTS, _RETRY_MARGIN, _RETRY_STABILITY = 8, 1.35, 0.85
# Eve reads a secret bit whenever she gets all the bits of its check. So a check has this many of
# her erasures on average, and is whole by chance for at most a fifth of the leakage allowed.
_ERASED_IN_CHECK, _LEAKAGE_PARTS = 3.4, 5
# Each round of trimming drops at least 1% of the secret bits.
_TRIMS = 20


def _some_rows(checks: ParityChecks, count: int, rng: Rng) -> ParityChecks:
    require(count > 0, "no secret bit stays hidden; a longer code would help")
    return ParityChecks.of(checks.to_sparse()[np.sort(rng.permutation(checks.height)[:count])])


def _trimmed(code: TwoEdgeCode, equivocation: float, rng: Rng) -> TwoEdgeCode:
    """Drops secret bits until Eve's mean leakage is under half of what is allowed."""
    erasure, code = erasure_rate(code.design.eve), replace(code, target=equivocation)
    for _ in range(_TRIMS):
        leakage = code.mean_leakage(erasure, 32, int(rng.integers(1, 2**63))).value
        excess = leakage - (1 - equivocation) / 2 * code.secret_bits
        if excess <= 0 and (code := code.audited()).report().meets_target:
            return code
        keep = code.secret_bits - max(0, int(excess)) - max(1, code.secret_bits // 100)
        code = replace(code, secret=_some_rows(code.secret, keep, rng))
    raise InputError(
        f"an equivocation of {equivocation:.2%} is out of reach; a longer code may help"
    )


@public
@for_worst_eve
def design_two_edge(
    bob: ChannelLike,
    eve: ChannelLike,
    length: int,
    *,
    errors: float = 1e-3,
    equivocation: float = DEFAULT_EQUIVOCATION,
    rng: RngLike = None,
    progress: Callable[[str], None] = lambda message: None,
) -> TwoEdgeCode:
    """Backs off until Bob is measured to meet `errors`, and Eve's doubt is `equivocation` or more.

    A Bob who has no erasure channel is treated as one of equal capacity, with a wider margin.
    """
    design, rng = Design(parse_channel(bob), parse_channel(eve)), np.random.default_rng(rng)
    length, frames = as_count(length, 256, 1 << 20, "the length"), frames_to_show(errors)
    require(0 < equivocation < 1, f"the equivocation is a share below 1, not {equivocation}")
    if not isinstance(design.bob, Memoryless):
        raise InputError(f"a two-edge design needs a memoryless channel, not {design.bob}")
    at_bob, at_eve = 1 - design.bob.information_rate(), erasure_rate(design.eve)
    require(
        at_bob < at_eve,
        f"Eve's erasure rate, {at_eve:.3g}, must exceed the share that Bob misses, {at_bob:.3g}",
    )

    aim = min(at_eve, _MOST_AT_EVE)
    seldom_whole = np.log((1 - equivocation) / _LEAKAGE_PARTS) / np.log1p(-aim)
    check_degree = float(max(_ERASED_IN_CHECK / aim, seldom_whole))
    spread = np.sqrt(max(at_bob * (1 - at_bob), _LEAST_ERASURE) / length)
    margin = _DEVIATIONS * spread + (0 if isinstance(design.bob, Bec) else _NOISY_MARGIN)
    # A short code has no room for large degrees without short cycles.
    largest = int(np.clip(np.sqrt(length) / 5, 6, 31))
    for attempt in range(_ATTEMPTS):
        threshold = max(at_bob + margin * _RETRY_MARGIN**attempt, _LEAST_ERASURE)
        stability = _STABILITY * _RETRY_STABILITY**attempt
        fine = optimize_for_erasures(min(threshold, _MOST_AT_BOB), largest, stability)
        require(
            1 - fine.rate < aim,
            f"{length:,} symbols are too few: Bob's checks take {1 - fine.rate:.3f} of the bits, "
            f"which leaves none of Eve's {at_eve:.3f} erasures to hide a message",
        )
        ensemble = optimize_two_edge(fine, aim, check_degree)
        progress(f"fine rate {fine.rate:.4f} with threshold {threshold:.4f}; building the code")
        checks, secret = ensemble.sample(length, rng)
        found = measure(LdpcCode.of(checks), Modulator.bpsk(length), design.bob, frames, rng, 0)
        progress(str(found))
        if not found.errors:
            secret = _some_rows(secret, int(at_eve * length) - checks.height, rng)
            return _trimmed(TwoEdgeCode.of(checks, secret, design), equivocation, rng)
    raise InputError(f"no code of {length:,} symbols met Bob's error rate; a longer one may")
