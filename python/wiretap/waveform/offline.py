"""The radio's transmitter and receiver as functions of whole arrays, for a notebook."""

from typing import NamedTuple

import numpy as np
from scipy import signal

from ..channels import Channel
from ..core.arrays import Array, as_frames
from ..core.errors import require
from ..core.public import public
from ..schemes.common.air import Sent
from ..schemes.common.code import WiretapCode
from ..schemes.common.packing import as_sent, pack
from .burst import MARGIN, SAMPLES_PER_SYMBOL, bursts, shaping_taps
from .payload import Payload
from .spikes import REACH, without_spikes
from .synchronizer import Synchronizer
from .tuning import Tuner


class Burst(NamedTuple):
    """A received frame: [1, symbols] samples, any [1, side_bits] side messages, and its channel."""

    samples: Array
    sides: tuple[Array, ...]
    channel: Channel


@public
def to_waveform(code: WiretapCode, sent: Sent | Array) -> Array:
    """A radio's samples, two a symbol, for what `code.send` or `code.encode` gave."""
    payload = Payload(code)
    frames = pack(code, *sent) if isinstance(sent, Sent) else pack(code, np.asarray(sent))
    symbols = bursts(payload.of(as_frames(frames, payload.items, np.complex64, "the frames")))
    return signal.upfirdn(shaping_taps(), symbols.ravel(), SAMPLES_PER_SYMBOL).astype(np.complex64)


@public
def from_waveform(code: WiretapCode, samples: Array) -> list[Burst]:
    """Every burst in a vector of a radio's samples, ready for `code.receive`."""
    require(np.ndim(samples) == 1, f"give a vector of samples, not the shape {np.shape(samples)}")
    payload, found = Payload(code), []
    padded = np.pad(np.asarray(samples, np.complex64), (REACH, REACH + MARGIN))
    synchronizer = Synchronizer(payload.symbols, payload.most_taps())
    for tuned, shift in Tuner(payload.symbols, SAMPLES_PER_SYMBOL).push(without_spikes(padded)):
        if shift is not None:
            synchronizer.retune(shift)
        for _, received in synchronizer.push(tuned):
            frame, channel = payload.frame(received)
            found.append(Burst(*as_sent(code, frame[None]), channel))
    return found
