"""The multi-antenna Rayleigh channel and its estimation. Gains travel as one vector a slot."""

from dataclasses import replace

import numpy as np
from gnuradio import gr

from ..channels import ChannelLike, parse_channel
from ..channels.fading import Fading, Rayleigh, fading
from ..channels.noise import Noise
from ..core.arrays import Array, as_count
from ..core.batches import buffer_slots
from ..core.errors import require
from .base import SyncBlock
from .frame_block import FrameBlock, Frames, Port
from .running import guarded


def gains_type(antennas: int) -> np.dtype:
    return np.dtype((np.complex64, (as_count(antennas, 2, 256, "antennas"),)))


def _piloted(channel: ChannelLike) -> Rayleigh:
    model = fading(parse_channel(channel))
    require(model.pilots, f"{model} has no pilots; add :pilots=10, say")
    return model


def _pilot_batch(antennas: int, channel: Rayleigh) -> int:
    """The coherence blocks that cover one buffer of slots."""
    return -(-buffer_slots(antennas) // channel.coherence)


class fading_source(SyncBlock):
    """The gains from each antenna to Bob (output 0) and to Eve (output 1)."""

    def __init__(
        self, antennas: int, bob: ChannelLike, eve: ChannelLike, seed: int | None = None
    ) -> None:
        super().__init__("wiretap_fading_source", None, [gains_type(antennas)] * 2)
        models = [fading(parse_channel(channel)) for channel in (bob, eve)]
        self._process = Fading(antennas, models[0], models[1], seed)
        # Gains wait here for the estimate of their block, and for the symbols sent with it.
        for port in range(2):
            self.set_min_output_buffer(port, buffer_slots(antennas) + 4 * models[0].coherence)

    @guarded
    def work(self, input_items: list[Array], output_items: list[Array]) -> int:
        output_items[0][:], output_items[1][:] = self._process.take(len(output_items[0]))
        return len(output_items[0])


class fading_channel(SyncBlock):
    """One input for each antenna, then their gains; the output is their sum plus noise."""

    def __init__(self, antennas: int, channel: ChannelLike, seed: int | None = None) -> None:
        inputs = [*[np.complex64] * antennas, gains_type(antennas)]
        super().__init__("wiretap_fading_channel", inputs, [np.complex64])
        self._noise = Noise(seed)
        self.set_channel(channel)
        self.set_tag_propagation_policy(gr.TPP_ALL_TO_ALL)
        self.set_min_output_buffer(0, buffer_slots(antennas))

    def set_channel(self, channel: ChannelLike) -> None:
        self.channel = fading(parse_channel(channel))

    def set_snr(self, snr: float) -> None:
        self.set_channel(replace(self.channel, snr=snr))

    @guarded
    def work(self, input_items: list[Array], output_items: list[Array]) -> int:
        *sent, gains = input_items
        output_items[0][:] = self.channel.receive(np.stack(sent).T, gains, self._noise)
        return len(gains)


class pilot_sounder(FrameBlock):
    """Gains to what the pilots of each coherence block bring: `pilots` noisy vectors."""

    def __init__(self, antennas: int, channel: ChannelLike, seed: int | None = None) -> None:
        model, kind = _piloted(channel), gains_type(antennas)
        ports = [Port(kind, model.coherence)], [Port(kind, model.pilots)]
        super().__init__("wiretap_pilot_sounder", *ports, _pilot_batch(antennas, model))
        self.channel, self._noise = model, Noise(seed)

    def process(self, *inputs: Array) -> Frames:
        return Frames([self.channel.sound(inputs[0][:, 0], self._noise)])


class channel_estimator(FrameBlock):
    """Received pilots of 1 to the MMSE estimate of the gains, for each slot of their block."""

    def __init__(self, antennas: int, channel: ChannelLike) -> None:
        model, kind = _piloted(channel), gains_type(antennas)
        ports = [Port(kind, model.pilots)], [Port(kind, model.coherence)]
        super().__init__("wiretap_channel_estimator", *ports, _pilot_batch(antennas, model))
        self.channel = model

    def process(self, *inputs: Array) -> Frames:
        estimates = self.channel.estimate(inputs[0])[:, None]
        return Frames([np.repeat(estimates, self.channel.coherence, axis=1)])
