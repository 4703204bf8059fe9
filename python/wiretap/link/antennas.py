"""Recordings of several antennas: what Alice radiates for a drawn fading, and what Bob gets."""

from collections.abc import Iterable, Iterator

import numpy as np

from ..channels import Channel
from ..channels.fading import fading
from ..core.arrays import Array
from ..core.errors import require
from ..formats.recording import Radiated, Recording
from ..schemes.common.air import FadingAir, make_air
from ..schemes.common.code import WiretapCode
from ..schemes.common.link import Sent


def radiated(code: WiretapCode, batches: Iterable[Sent]) -> Iterator[Sent | Radiated]:
    """What leaves Alice's antennas, steered for the Bob that the code was designed for."""
    air = make_air(code.link, code.symbols, code.design.bobs, code.design.eve)
    for sent in batches:
        if isinstance(air, FadingAir):
            streams = air.radiate(sent.symbols)
            yield Radiated(len(sent.symbols), streams, air.advance(len(streams))[0], sent.sides)
        else:
            yield sent


def bobs_batches(opened: Recording, channel: Channel) -> Iterator[Array]:
    """His [frames, symbols] samples: the antennas' streams through his gains, less any silence.

    A recording of one channel has been through the gains already.
    """
    code, steering = opened.code, opened.code.link.steering
    if not steering or (opened.samples.channels == 1 and not opened.gains_path.exists()):
        yield from opened.batches()
        return
    bob = fading(channel)
    waiting: Array = np.empty(0, np.complex64)
    known: Array = waiting
    slots = opened.slots(code.batch_frames * code.symbols)
    step = steering.listening_slots(bob, code.symbols)
    for count in opened.counts():
        while len(waiting) < count * code.symbols:
            streams, gains = next(slots, (waiting[:0], waiting[:0]))
            whole = len(streams) // step * step
            require(whole, f"{opened.samples.data_name} or {opened.gains_path} is cut short")
            streams, gains = streams[:whole], gains[:whole]
            with np.errstate(invalid="ignore", over="ignore"):
                samples = streams[:, 0] if streams.shape[1] == 1 else (streams * gains).sum(axis=1)
            kept = samples[steering.heard_active(samples, gains, bob, code.symbols)]
            waiting = np.concatenate([waiting, kept])
            if steering.gives_gains:
                known = np.concatenate([known, steering.bobs_gains(gains).ravel()])
        batch, waiting = np.split(waiting, [count * code.symbols])
        own, known = np.split(known, [count * code.symbols * steering.gives_gains])
        yield np.hstack([batch.reshape(count, -1), own.reshape(count, len(own) // count)])
