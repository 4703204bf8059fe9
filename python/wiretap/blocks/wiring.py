"""The middle of `send`'s flowgraph: from Alice's secret bits to what each party decodes."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from ..channels import Channel
from ..core.keys import Key
from ..schemes import WiretapCode
from ..schemes.broadcast import BroadcastCode
from .broadcast import broadcast_encoder, broadcast_receiver
from .channels import channel
from .coding import decoder, encoder
from .probe import eve_probe


class Setup(NamedTuple):
    """What to wire. With `overhear`, the probe needs an output for Eve's guesses."""

    code: Any
    bobs: tuple[Channel, ...]
    eve: Channel
    key: Key | None
    overhear: bool


class Wired(NamedTuple):
    """Output 0 of each receiver carries its decoded bits. `parts` keeps the other blocks alive."""

    receivers: Sequence[Any]
    probe: eve_probe
    parts: Sequence[Any]


def _one_receiver(graph: Any, secret: Any, setup: Setup) -> Wired:
    code, (bob,) = setup.code, setup.bobs
    alice, to_bob, to_eve = encoder(code), channel(bob), channel(setup.eve)
    receiver, probe = decoder(code, bob), eve_probe(code, setup.eve, bits=setup.overhear)
    graph.connect(secret, alice, to_bob, receiver)
    graph.connect(alice, to_eve, probe)
    return Wired([receiver], probe, [alice, to_bob, to_eve])


def _broadcast(graph: Any, secret: Any, setup: Setup) -> Wired:
    code, bobs, eve, key, overhear = setup
    assert key
    alice, probe = broadcast_encoder(code, key), eve_probe(code, eve, bits=overhear)
    to_eve, *to_bobs = map(channel, (eve, *bobs))
    graph.connect(secret, alice, to_eve, probe)
    receivers = []
    for number, (bob, to_bob) in enumerate(zip(bobs, to_bobs, strict=True), start=1):
        receivers.append(broadcast_receiver(code, key, number, bob))
        graph.connect(alice, to_bob, receivers[-1])
        graph.connect((alice, number), (receivers[-1], 1))
    return Wired(receivers, probe, [alice, to_eve, *to_bobs])


WIRINGS: dict[type, Callable[[Any, Any, Setup], Wired]] = {
    WiretapCode: _one_receiver,
    BroadcastCode: _broadcast,
}
"""Each connects `secret` to the encoder, the channels, the receivers and the probe's samples."""


def wire(graph: Any, secret: Any, setup: Setup) -> Wired:
    """Uses the wiring of the code's class, or else of its nearest base class."""
    wiring = next(WIRINGS[cls] for cls in type(setup.code).__mro__ if cls in WIRINGS)
    return wiring(graph, secret, setup)
