"""Subcodes that take turns among the sent bits, decoded one after the other.

This is the multistage decoder in Figure 10 of Nouri et al.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ..core.arrays import Array
from ..core.errors import require
from ..core.linear import CERTAIN, Evidence
from .decoder import Outcome, turbo_decode
from .matrix import ParityChecks


class Stage(NamedTuple):
    """A subcode: the whole code's columns that it has, and which of its own it sends."""

    columns: Array
    checks: ParityChecks
    sent: Array


def split_stages(checks: ParityChecks, sent: Array, count: int) -> list[Stage]:
    """Sent bit j belongs to stage j mod `count`. No check may join two stages."""
    require(len(sent) % count == 0, f"{len(sent):,} sent bits do not make {count} equal stages")
    matrix = checks.to_sparse()
    pieces, piece = csgraph.connected_components(sparse.bmat([[None, matrix.T], [matrix, None]]))
    turn, stage_of = np.arange(len(sent)) % count, np.zeros(pieces, int)
    stage_of[piece[sent]] = turn
    require(
        (stage_of[piece[sent]] == turn).all(),
        f"the code is not {count} subcodes that take turns: its checks join them",
    )
    stages = []
    for stage in range(count):
        own = np.split(stage_of[piece] == stage, [checks.width])
        columns, rows = map(np.flatnonzero, own)
        part = ParityChecks.of(matrix[rows][:, columns])
        stages.append(Stage(columns, part, np.searchsorted(columns, sent[stage::count])))
    return stages


class _StageEvidence(Evidence):
    """On one stage's bits, given the `decided` LLRs, [frames, sections, stages], of the others."""

    def __init__(self, evidence: Evidence, decided: Array, stage: int) -> None:
        self._evidence, self._decided, self._stage = evidence, decided, stage
        self.frames, self.iterative = evidence.frames, evidence.iterative

    def llrs(self, frames: Array, priors: Array | None = None) -> Array:
        every = self._decided[frames]
        if priors is not None:
            every[..., self._stage] = priors
        flat = every.reshape(len(every), every.shape[1] * every.shape[2])
        return self._evidence.llrs(frames, flat)[:, self._stage :: every.shape[2]]


def decode_stages(stages: list[Stage], evidence: Evidence, quick: bool) -> Outcome:
    """As `turbo_decode`. A stage that fails tells the later ones nothing."""
    frames, width = evidence.frames, sum(len(stage.columns) for stage in stages)
    words = np.empty((frames, width), np.uint8)
    solved, rounds = np.ones(frames, bool), np.zeros(frames, int)
    decided = np.zeros((frames, len(stages[0].sent), len(stages)), np.float32)
    for number, (columns, checks, sent) in enumerate(stages):
        own = turbo_decode(checks, sent, _StageEvidence(evidence, decided, number), quick=quick)
        words[:, columns] = own.words
        solved &= own.solved
        rounds += own.rounds
        decided[..., number] = np.where(own.words[:, sent], CERTAIN, -CERTAIN) * own.solved[:, None]
    return Outcome(words, solved, rounds)
