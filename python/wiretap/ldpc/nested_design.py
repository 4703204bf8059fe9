"""Degrees for Bob and Frank together, on the EXIT model, by a sequence of linear programs."""

import numpy as np
from scipy import optimize

from ..core.arrays import Array
from ..core.errors import require
from ..core.workers import checkpoint
from .exit_design import PRIORS, check_degrees, information, needed, spread
from .nested import Nested

_PAIRS = np.array([(a, b) for a in (2, 3, 4, 6, 12) for b in (0, 1, 2, 3, 5, 8)])
_SECRET_DEGREES = np.array([1, 2, 3, 4, 5, 7, 10])
_PROGRESS = np.concatenate(
    [[1e-5, 0.002, 0.005], np.linspace(0.01, 0.1, 9, endpoint=False), np.linspace(0.1, 0.98, 23)]
)
_STEPS, _NUDGE = 36, 1e-3

# Every subcode has secret bits and random bits: at least so many for one sent bit.
_LEAST = 0.004

# In checks for one sent bit: what closing the tunnels costs, and what opening Frank's is worth.
_CLOSING, _OPENING = 20.0, 0.03


class NestedDesigner:
    """A design is a vector: the edges, for one sent bit, at each kind of variable and of check.

    Args:
        bob, frank: their detectors' EXIT curves.
        margins: how far each one's tunnel stays open.
        most_twos: as in `optimize_degrees`, for Bob's layer.
    """

    def __init__(
        self, bob: Array, frank: Array, margins: tuple[float, float], sent: int, most_twos: float
    ) -> None:
        self._curves, self._margins = (bob, frank), margins
        self._checks = check_degrees(sent)[1:], _SECRET_DEGREES
        self._cuts = np.cumsum([len(_PAIRS), len(self._checks[0])])
        self._edges = np.concatenate([_PAIRS.sum(axis=1), *self._checks])
        part = np.searchsorted(self._cuts, np.arange(len(self._edges)), "right")
        variables, *self._counts = ((part == each) / self._edges for each in range(3))
        first, second = (np.pad(side, (0, len(part) - len(side))) * variables for side in _PAIRS.T)
        self._balance = np.array([variables, first - (part == 1), second - (part == 2)])
        self._twos = first * (np.isclose(first * self._edges, 2) - most_twos)
        start = np.where(np.isin(_PAIRS[:, 0], (3, 6)) & (_PAIRS[:, 1] <= 2), 1.0, 0.0)
        start /= start.sum()
        self._design = np.concatenate(
            [start * _PAIRS.sum(axis=1)]
            + [
                start @ side * (degrees <= top) / (degrees <= top).sum()
                for side, degrees, top in zip(_PAIRS.T, self._checks, (8, 3), strict=True)
            ]
        )

    def _round(self, designs: Array, curve: Array, sizes: Array) -> Array:
        """From the spreads of the checks' messages, [designs, points, layers], to the next ones."""
        nodes, *checks = np.split(designs, self._cuts, axis=1)
        nodes = nodes / _PAIRS.sum(axis=1)

        def mean(values: Array, weights: Array) -> Array:
            return np.einsum("dpk,dk->dp", values, weights) / (weights.sum(1)[:, None] + 1e-12)

        layers = sizes.shape[2]
        heard = sizes**2 @ _PAIRS.T[:layers]
        seen = spread(np.interp(mean(information(np.sqrt(heard)), nodes), PRIORS, curve))
        replies = []
        for layer in range(layers):
            others = np.maximum(heard - sizes[..., layer, None] ** 2, 0) + seen[..., None] ** 2
            told = mean(information(np.sqrt(others)), nodes * _PAIRS[:, layer])
            doubt = information(spread(1 - told)[..., None] * np.sqrt(self._checks[layer] - 1))
            replies.append(spread(mean(1 - doubt, checks[layer])))
        return np.stack(replies, axis=2)

    def _openings(self, designs: Array) -> Array:
        """[designs, points]: by how much a round gains more than its margin, for Bob then Frank."""
        level = np.tile(_PROGRESS, (len(designs), 1))
        at_bob = information(self._round(designs, self._curves[0], spread(level)[..., None]))[
            ..., 0
        ]
        # Frank's two layers advance together. At each mean level, the second one's lead settles as
        # in a power iteration. It starts at its largest: that layer may finish and leave the first.
        lead = np.minimum(level, 1 - level)
        for _ in range(5):
            sizes = spread(np.stack([level - lead, level + lead], axis=2))
            first, second = np.moveaxis(
                information(self._round(designs, self._curves[1], sizes)), 2, 0
            )
            gained = first - (level - lead)
            at_frank = np.clip((first + second) / 2, 1e-9, 1 - 1e-9)
            lead = (second - first) / 2 * np.minimum(level / at_frank, (1 - level) / (1 - at_frank))
        each = zip((at_bob, at_frank), self._margins, strict=True)
        gaps = [reached - needed(_PROGRESS, margin) for reached, margin in each]
        # Where the lead has not settled, the first layer must gain by itself.
        gaps.append(gained - _PROGRESS * (1 - _PROGRESS) * self._margins[1] / 8)
        return np.hstack(gaps) / np.tile(0.05 + _PROGRESS * (1 - _PROGRESS), 3)

    def _decodes(self, design: Array, layers: int) -> bool:
        """Follows the decoder round by round, which `_openings` only sketches."""
        sizes: Array = np.zeros((1, 1, layers))
        for _ in range(500):
            sizes = self._round(design[None], self._curves[layers - 1], sizes)
            if information(sizes[0, 0, 0]) > _PROGRESS[-2]:
                return True
        return False

    def _step(self, design: Array, reach: float, secret: float | None) -> Array:
        """The best design within `reach` of this one, were the openings linear."""
        now, *nudged = self._openings(design + _NUDGE * np.eye(len(design) + 1, len(design), -1))
        slopes = (np.array(nudged) - now).T / _NUDGE
        # Two more unknowns: the tunnels may close, so that a step always exists, and Frank's open.
        franks = np.arange(len(now)) // len(_PROGRESS) == 1
        tunnels = np.column_stack([-slopes, -np.ones(len(now)), franks])
        fixed = np.vstack([self._balance, self._counts[1]])[: 3 if secret is None else 4]
        every = self._counts[0] + self._counts[1]
        step = optimize.linprog(
            np.append(self._counts[0] + self._counts[1] / 2, [_CLOSING, -_OPENING]),
            np.vstack([tunnels, np.pad([self._twos, every, -self._counts[1]], ((0, 0), (0, 2)))]),
            np.append(now - slopes @ design, [0, 1 - _LEAST, -_LEAST]),
            np.pad(fixed, ((0, 0), (0, 2))),
            [1, 0, 0, secret][: len(fixed)],
            [
                *zip(np.maximum(design - reach, 0), design + reach, strict=True),
                (0, None),
                (0, 0 if secret is None else 0.1),
            ],
        )
        return step.x[:-2] if step.success else design

    def optimize(self, secret: float | None = None) -> Nested:
        """The fewest checks for Bob and for Frank. It starts from the last result.

        With so many `secret` bits for one sent bit, that is the highest rate (equation 20).
        """
        design, start = self._design, self._counts[1] @ self._design
        for step, reach in enumerate(np.geomspace(0.3, 0.004, _STEPS)):
            checkpoint()
            goal = None if secret is None else float(np.interp(step, [-1, 9], [start, secret]))
            design = self._step(design, reach, goal)
        nodes, *counts = np.split(design / self._edges, self._cuts)
        first, second = (
            {int(d): float(c) for d, c in zip(degrees, each, strict=True) if c > 1e-7}
            for degrees, each in zip(self._checks, counts, strict=True)
        )
        kept = zip(_PAIRS, nodes, strict=True)
        variables = {(int(a), int(b)): float(share) for (a, b), share in kept if share > 1e-7}
        found = Nested(variables, (first, second))
        require(
            min(found.secret, found.random) > 0 and all(self._decodes(design, n) for n in (1, 2)),
            "no punctured LDPC ensemble lets both Bob and Frank decode",
        )
        self._design = design
        return found
