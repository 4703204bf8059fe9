"""A trellis code and a channel as one state machine (Definition 6 of Nouri et al.)."""

from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .. import _kernels
from ..channels import Awgn, Channel, Isi, Memoryless
from ..channels.fading import Rayleigh
from ..core.arrays import Array, Rng
from ..core.errors import InputError
from .machine import MAX_BRANCHES, MAX_STATES, TrellisCode

OVERLAP = 96
"""Sections over which each BCJR window warms up."""


def _in_two_dimensions(channel: Channel, code: TrellisCode) -> Channel:
    """A memoryless channel's likelihoods are those of +1 and -1 alone."""
    if isinstance(channel, Rayleigh):
        raise InputError(f"{channel} is for codes that steer several antennas")
    if not isinstance(channel, Memoryless) or not np.iscomplexobj(code.symbols):
        return channel
    if not isinstance(channel, Awgn):
        raise InputError(f"a trellis code of complex symbols cannot cross {channel}")
    return Isi(channel.snr, (1,))


class _Search:
    """A key is a code state, followed by the channel's last symbols as digits of `width` bits."""

    def __init__(self, code: TrellisCode, memory: int) -> None:
        self._code, self.limit = code, min(MAX_STATES, MAX_BRANCHES >> code.input_bits)
        self.width = max(1, (len(code.alphabet) - 1).bit_length())
        self.kept, self._section = self.width * memory, self.width * code.section_symbols
        digits = (code.symbols[..., None] == code.alphabet).argmax(axis=-1)
        places = np.arange(code.section_symbols - 1, -1, -1, dtype=np.int64)
        self._blocks = digits @ (1 << self.width * places)

    def follow(self, keys: Array) -> tuple[Array, Array]:
        """Each branch's symbols with their history, as digits, and its next key."""
        states, mask = keys >> self.kept, (1 << self.kept) - 1
        runs = (keys[:, None] & mask) << self._section | self._blocks[states]
        return runs, self._code.next_state[states].astype(np.int64) << self.kept | runs & mask

    def reachable(self) -> Array | None:
        """In order. None if there are too many, or a key would not fit in 63 bits."""
        if self.kept + max(self._section, self._code.states.bit_length()) >= 63:
            return None
        found, frontier = {0}, {0}
        while frontier and len(found) <= self.limit:
            frontier = set(self.follow(np.array(list(frontier)))[1].ravel().tolist()) - found
            found |= frontier
        return np.array(sorted(found)) if len(found) <= self.limit else None


def most_labels(code: TrellisCode, taps: int) -> int | None:
    """That a superchannel with so many taps can have. None if there can be no such one."""
    search = _Search(code, taps - 1)
    keys = search.reachable()
    return None if keys is None else len(np.unique(search.follow(keys)[0]))


class Superchannel:
    """The states are the reachable pairs of a code state and the channel's last symbols.

    State 0 is the code's state 0 after a run of -1 symbols.

    Attributes:
        next_state: [states, inputs].
        code_state: [states], the code's part of each state.
        label: [states, inputs]; branches that the channel cannot tell apart share a label.
        labels: how many labels there are.
        weights: [labels, features]; see `Channel.features`.
    """

    def __init__(self, code: TrellisCode, channel: Channel) -> None:
        self.code, self.channel = code, _in_two_dimensions(channel, code)
        channel, points, n = self.channel, code.alphabet, code.section_symbols
        memory, search = channel.memory, _Search(code, channel.memory)
        width, kept, keys = search.width, search.kept, search.reachable()
        if keys is None:
            raise InputError(
                f"a channel of {memory + 1} taps gives this code more than {search.limit:,} states"
            )
        runs, next_keys = search.follow(keys)
        self.code_state = keys >> kept
        self.next_state = np.searchsorted(keys, next_keys).astype(np.int32)

        # A branch's probability rides in its label, as the weight of one more, constant, feature.
        self._priors = np.log(np.maximum(code.input_probabilities()[self.code_state], 1e-30))
        self._uniform = bool(np.ptp(self._priors) == 0)
        digits = runs.reshape(-1, 1) >> width * np.arange(memory + n - 1, -1, -1) & (1 << width) - 1
        windows = sliding_window_view(points[digits], memory + 1, axis=1)
        weights: Array = channel.weights(windows).reshape(runs.size, -1)
        if not self._uniform:
            weights = np.column_stack([weights, self._priors.ravel()])
        self.weights, label = np.unique(weights, axis=0, return_inverse=True)
        self.label = label.reshape(runs.shape).astype(np.int32)
        self.labels = len(self.weights)
        self.kernel = _kernels.Trellis(self.next_state, self.label, self.weights)

    @staticmethod
    @lru_cache(maxsize=16)
    def of(code: TrellisCode, channel: Channel) -> "Superchannel":
        """The same as the constructor, but shared: a superchannel never changes."""
        return Superchannel(code, channel)

    @property
    def states(self) -> int:
        return len(self.next_state)

    def features(self, samples: Array) -> Array:
        """[..., sections, features] from [..., sections * n] samples."""
        features = self.channel.features(samples)
        n = self.code.section_symbols
        shape = (*samples.shape[:-1], samples.shape[-1] // n)
        features = features.reshape(*shape, n * features.shape[-1])
        if self._uniform:
            return features
        return np.concatenate([features, np.ones((*shape, 1), np.float32)], axis=-1)

    def simulate(self, frames: int, sections: int, rng: Rng) -> tuple[Array, Array]:
        """Random frames from state 0: their [frames, sections] branches and their samples."""
        branches = _kernels.walk(self.next_state, self.code.random_inputs(frames, sections, rng))
        n, memory = self.code.section_symbols, self.channel.memory
        symbols = np.full((frames, memory + sections * n), -1, np.complex64)
        table = self.code.symbols[self.code_state].reshape(-1, n)
        symbols[:, memory:] = np.take(table, branches, axis=0).reshape(frames, -1)
        return branches, self.channel.transmit(symbols, rng)[:, memory:]

    def branch_posteriors(self, samples: Array, allowed: Array | None = None) -> Array:
        """[blocks, sections, branches]. `allowed`, [blocks, sections, inputs], rules inputs out."""
        features = self.features(samples)
        shape = *features.shape[:2], self.next_state.shape[1]
        return self.kernel.branch_posteriors(
            features, np.ones(shape) if allowed is None else allowed
        )

    def information_density(self, branches: Array, samples: Array, *, known_start: bool) -> Array:
        """log2 W(z|x)/Q(z) of each block, by the forward recursion.

        Q is the law of the samples from state 0, or without `known_start` from a uniform state.
        """
        start = np.full(self.states, 1 / self.states)
        if known_start:
            start = (np.arange(self.states) == 0).astype(float)
        labels = np.take(self.label, branches)
        share = self.kernel.path_log_share(start, self.features(samples), labels)
        if self._uniform:
            return share / np.log(2) + branches.shape[1] * self.code.input_bits
        return (share - np.take(self._priors, branches).sum(axis=1)) / np.log(2)
