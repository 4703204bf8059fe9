"""Channel models as blocks. Their noise never repeats, and they can be changed while running."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..channels import Channel, ChannelLike, ChannelStream, Isi
from ..channels.fading import Rayleigh
from ..channels.sets import parse_eves
from ..core.arrays import Array, as_count
from ..core.batches import BUFFER_ITEMS
from ..core.errors import log, require
from .base import SyncBlock
from .running import guarded


class channel(SyncBlock):
    """Symbols to samples, through the channel that a text names. `seed` repeats the noise."""

    def __init__(self, channel: ChannelLike, seed: int | None = None) -> None:
        super().__init__("wiretap_channel", [np.complex64], [np.complex64])
        seed = None if seed is None else as_count(seed, 0, 2**64, "seed")
        self._stream = ChannelStream(self._checked(channel), seed)
        self.set_min_output_buffer(0, BUFFER_ITEMS)

    @staticmethod
    def _checked(channel: ChannelLike) -> Channel:
        eves = parse_eves(channel)
        model = eves.worst()
        if not eves.only:
            log.warning("of the channels %s, this block gives %s", eves, model)
        require(not isinstance(model, Rayleigh), f"{model} needs the air block, to tell its gains")
        return model

    @property
    def channel(self) -> Any:
        return self._stream.channel

    def set_channel(self, channel: ChannelLike) -> None:
        self._stream.channel = self._checked(channel)

    def set_snr(self, snr: float) -> None:
        require(hasattr(self.channel, "snr"), f"the channel {self.channel} has no SNR")
        self.set_channel(replace(self.channel, snr=snr))

    @guarded
    def work(self, input_items: list[Array], output_items: list[Array]) -> int:
        output_items[0][:] = self._stream.push(input_items[0])
        return len(output_items[0])


class isi_channel(channel):
    """The ISI channel, from its taps and its Es/N0 in dB."""

    def __init__(self, taps: Sequence[complex], snr: float, seed: int | None = None) -> None:
        super().__init__(Isi(snr, tuple(taps)), seed)

    def set_taps(self, taps: Sequence[complex]) -> None:
        self.set_channel(Isi(self.channel.snr, tuple(taps)))
