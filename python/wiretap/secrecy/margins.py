"""How much better Eve's channel may be before a target is missed."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..channels import Bec, Bsc
from ..channels.gaussian import MAX_SNR
from ..channels.sets import Cover
from ..core.progress import note_progress
from .report import Margin


class Dial(NamedTuple):
    """The one measure of a channel's quality. A higher setting gives a better channel.

    Setting 0 is the channel itself, and settings run from `lowest` to `highest`, `unit` apart.
    """

    parameter: str
    unit: float
    lowest: int
    highest: int
    at: Callable[[float], Cover]

    @classmethod
    def of(cls, eve: Any) -> "Dial | None":
        def dial(name: str, unit: float, worse: float, better: float, at: Any) -> Dial:
            ends = (int(np.ceil(round(room / unit, 6))) for room in (worse, better))
            return cls(name, unit, -next(ends), next(ends), at)

        if hasattr(eve, "snr"):

            def at(step: float) -> Any:
                return replace(eve, snr=np.clip(eve.snr + step / 100, -MAX_SNR, MAX_SNR))

            return dial("snr", 0.01, MAX_SNR + eve.snr, MAX_SNR - eve.snr, at)
        if not isinstance(eve, Bec | Bsc):
            return None
        name, most = ("erasure", 1) if isinstance(eve, Bec) else ("crossover", 0.5)
        now = min(getattr(eve, name), 2 * most - getattr(eve, name))
        return dial(
            name, 1e-3, most - now, now, lambda n: type(eve)(np.clip(now - n / 1e3, 0, most))
        )


def last_passing(shortfall: Callable[[int], float], start: float, lowest: int, highest: int) -> int:
    """The highest setting whose shortfall is at most 0; below `lowest` if there is none.

    `start` is the shortfall of setting 0.

    Secant steps find a smooth crossing in a few tries, and halving takes over where they stall.
    """
    good, bad = (0, highest + 1) if start <= 0 else (lowest - 1, 0)
    tried, stride, sign = [(0, start)], 1, 1 if start <= 0 else -1
    while bad - good > 1:
        bracketed = lowest <= good and bad <= highest
        guess = (good + bad) / 2 if bracketed else tried[-1][0] + sign * stride
        if len(tried) > 1 and (len(tried) < 8 or len(tried) % 2):
            (first, before), (second, after) = tried[-2:]
            if (after - before) * (second - first) > 0:
                secant = second - after * (second - first) / (after - before)
                if not bracketed:
                    guess = second + sign * min(abs(secant - second), 40 * stride)
                elif good <= secant <= bad:
                    guess = secant
        setting = min(max(int(np.floor(guess)), good + 1), bad - 1)
        tried.append((setting, shortfall(setting)))
        good, bad = (setting, bad) if tried[-1][1] <= 0 else (good, setting)
        stride *= 5
    return good


def margin(covers: Sequence[Cover], shortfall: Callable[[Cover], float]) -> Margin | None:
    """For the covers that are measured as the first, and worst, is.

    None if no change of that measure would meet the target.
    """
    dials = [Dial.of(cover) for cover in covers]
    if not (first := dials[0]):
        return None
    alike = [
        (c, d) for c, d in zip(covers, dials, strict=True) if d and d.parameter == first.parameter
    ]
    if any(shortfall(cover) > 0 for cover in covers if cover not in dict(alike)):
        return None
    best = min(dial.highest for _, dial in alike)
    for cover, dial in alike:

        def at(setting: int, dial: Dial = dial) -> float:
            note_progress(f"trying a margin of {setting * dial.unit:g} in {dial.parameter}")
            return shortfall(dial.at(setting))

        if dial is first or at(best) > 0:
            best = min(best, last_passing(at, shortfall(cover), dial.lowest, max(best, 0)))
            if best < dial.lowest and at(dial.lowest) > 0:
                return None
    return Margin(first.parameter, round(best * first.unit, 3))
