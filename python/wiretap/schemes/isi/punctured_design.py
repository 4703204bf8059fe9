"""The outer code of a punctured design: degrees for Bob and Frank together (section V-B)."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...channels import Channel
from ...core.arrays import Rng
from ...core.errors import InputError, require
from ...core.statistics import RISK, rate_upper_limit
from ...ldpc.nested import Nested
from ...ldpc.nested_design import NestedDesigner
from ...modulation.trellis import Modulator
from ...trellis import TrellisCode
from .outer import DECODED, Level, evolve
from .punctured import PuncturedCode, audit_frames

# Frank may fail more often than Bob: at two deviations, in about 2% of the frames.
_FRANK_DEVIATIONS = 2.0
# Audits are slow, so a design gives up after this many misses.
_AUDITS = 3

# Where Eve hears less than this of a bit, Frank's whole margin would leave no tunnel.
_FAINT = 0.25

# The audit reveals a few random bits to Frank, or sees him fail now and then.
_SPARE = 0.02

# The inner code of the highest secrecy rate leaves about this share to leak.
_EASY_SHARE = 0.19


class Wishes(NamedTuple):
    """Secret bits a symbol, and the largest share of them that the bound may let leak."""

    rate: float | None = None
    leakage_share: float | None = None

    @property
    def discount(self) -> float:
        """On Bob's rate in the inner design. What leaks is a part of Eve's, so hers must shrink."""
        return float(np.clip(((self.leakage_share or 1) / _EASY_SHARE) ** 2, 0.35, 1))

    def check(self, punctured: bool) -> None:
        for name, value, top in (("rate", self.rate, 2), ("leakage share", self.leakage_share, 1)):
            if value is not None:
                require(punctured, f"only a punctured design takes a {name}")
                require(0 < value < top, f"the {name} lies between 0 and {top}, not {value}")


class PuncturedPlan:
    """Chooses the subcodes so that Lemma 1, as the audit will apply it, meets the wishes."""

    def __init__(
        self, wishes: Wishes, levels: list[Level], modulator: Modulator, eve: Channel, rng: Rng
    ) -> None:
        self._wishes, self._levels, self._modulator = wishes, levels, modulator
        # Wider than Bob's: the Gaussian model flatters a code of low rate, the more if it is short.
        self._frank_margin = float(np.clip(4 / np.sqrt(modulator.sections), 0.02, 0.15))
        self._misses: list[tuple[float, str]] = []
        density = modulator.best_density(eve, int(rng.integers(2**63)))
        self._heard = (density.mean.upper_limit(RISK / 2) + 1) / modulator.sections
        # Frames in which Frank never fails still leave him a chance of failing.
        self._credit = 1 - rate_upper_limit(0, audit_frames(modulator.symbols), RISK / 2) - _SPARE

    def _share(self, subcodes: list[Nested]) -> float:
        leaked = self._heard - self._credit * sum(each.random for each in subcodes)
        return leaked / sum(each.secret for each in subcodes)

    def accepts(self, code: PuncturedCode, progress: Callable[[str], None]) -> bool:
        """Whether an audited code meets the wishes. If not, the next subcodes learn from it."""
        share = code.report().leakage_bits.value / code.secret_bits
        found = f"at a secret rate of {code.secret_rate:.4f}, the bound lets {share:.1%} leak"
        progress(found)
        rate, most = self._wishes
        if share <= (most or 1) and code.secret_rate >= 0.99 * (rate or 0):
            return True
        self._misses.append((share, found))
        require(len(self._misses) < _AUDITS, self._refusal(""))
        # A near miss is the luck of one graph.
        self._frank_margin *= 1.5 if share > (most or 1) + _SPARE / 2 else 1
        return False

    def _refusal(self, forecast: str) -> str:
        best = min(self._misses)[1] if self._misses else forecast
        return (
            f"no code has the rate and leakage share asked for: {best}; a longer frame would help"
        )

    def subcodes(self, margin: float, deviations: float, most_twos: float) -> list[Nested]:
        sent, n = self._modulator.sections, self._modulator.code.section_symbols
        designers = [
            NestedDesigner(
                level.bob.unlucky(sent, deviations),
                level.eve.unlucky(sent, _FRANK_DEVIATIONS),
                (margin, self._frank_margin * min(1, np.sqrt(level.eve.area / _FAINT))),
                sent,
                most_twos,
            )
            for level in self._levels
        ]
        found = [designer.optimize() for designer in designers]
        carried = np.array([each.carried for each in found])
        secret = np.array([each.secret for each in found])
        rate, share = self._wishes
        if rate:
            wanted = np.ceil(rate * self._modulator.symbols + len(found)) / sent
            require(
                wanted < 0.98 * carried.sum(),
                f"Bob decodes {carried.sum() / n:.4f} bits a symbol here, too few for a secret "
                f"rate of {rate:g} and any random bits",
            )
        elif share and self._share(found) < share:
            # Frank's spare strength becomes secret bits.
            most = (self._credit * carried.sum() - self._heard) / (self._credit - min(share, 0.9))
            wanted = min(most, 0.9 * carried.sum())
        else:
            wanted = secret.sum()
        if wanted != secret.sum():
            source = carried - secret if wanted > secret.sum() else secret
            secret = secret + (wanted - secret.sum()) * source / source.sum()
            found = [each.optimize(own) for each, own in zip(designers, secret, strict=True)]
        if share and self._share(found) > share + _SPARE * 1.5:
            rate, leaks = secret.sum() / n, min(self._share(found), 1)
            raise InputError(
                self._refusal(f"at a secret rate of {rate:.4f}, about {leaks:.0%} would leak")
            )
        return found


def asymptotic_leakage(
    subcodes: list[Nested], code: TrellisCode, eve: Channel, eve_rate: float, rng: Rng
) -> float:
    """Equation 18, in bits a symbol, with density evolution as Frank.

    Where he is left with any share of wrong bits, a long frame is surely wrong. The random bits of
    that subcode, and of those that wait on it, then count for nothing.
    """
    found = 0.0
    for level, subcode in enumerate(subcodes):
        if evolve(subcode, code, level, eve, rng, told=True)[-1] > DECODED:
            break
        found += subcode.random
    return max(0.0, eve_rate - found / code.section_symbols)
