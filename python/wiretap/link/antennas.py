"""Recordings of what leaves Alice's antennas, and what Bob gets of one."""

from collections.abc import Iterable, Iterator

import numpy as np

from ..channels import Channel
from ..channels.reception import Reception
from ..core.arrays import Array
from ..core.errors import InputError
from ..formats.recording import Radiated, Recording
from ..schemes import Sent, WiretapCode


def radiated(code: WiretapCode, batches: Iterable[Sent]) -> Iterator[Radiated]:
    """Several antennas are steered for the Bob that the code was designed for."""
    air = code.link.aerial.air(code.symbols, code.design.bobs, code.design.eve)
    return (Radiated(len(sent.symbols), *air.emit(sent.symbols), sent.sides) for sent in batches)


def receptions(opened: Recording, bob: Channel, receiver: int) -> Iterator[Reception]:
    batches = _through_gains(opened, bob) if opened.has_gains else _as_stored(opened)
    for (samples, gains), side in zip(batches, opened.sides(receiver), strict=True):
        yield Reception(samples, (bob,), gains, side, receiver)


def _as_stored(opened: Recording) -> Iterator[tuple[Array, Array | None]]:
    return ((samples, None) for samples in opened.batches())


def _through_gains(opened: Recording, bob: Channel) -> Iterator[tuple[Array, Array | None]]:
    code, aerial = opened.code, opened.code.link.aerial
    samples, gains = np.empty(0, np.complex64), np.empty((0, aerial.bobs_gains), np.complex64)
    slots = opened.slots(code.batch_frames * code.symbols)
    for count in opened.counts():
        size, shape = count * code.symbols, (count, code.symbols)
        while len(samples) < size:
            if (piece := next(slots, None)) is None:
                raise InputError(f"{opened.samples.data_name} or {opened.gains_path} is cut short")
            more = aerial.gathered(*piece, bob, code.symbols)
            samples, gains = np.concatenate([samples, more[0]]), np.concatenate([gains, more[1]])
        told = gains[:size].reshape(*shape, -1) if aerial.bobs_gains else None
        yield samples[:size].reshape(shape), told
        samples, gains = samples[size:], gains[size:]
