"""The middle of `send`'s flowgraph: from Alice's secret bits to what each party decodes."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from gnuradio import digital

from ..channels import Channel
from ..channels.fading import fading
from ..core.keys import Key
from ..schemes import WiretapCode
from ..schemes.broadcast import BroadcastCode
from ..schemes.tcsm import TcsmCode
from .broadcast import broadcast_encoder, broadcast_receiver
from .channels import channel
from .coding import decoder, encoder
from .fading import channel_estimator, fading_channel, fading_source, pilot_sounder
from .probe import eve_probe
from .tcsm import silence_gate, tcsm_encoder, tcsm_mapper


class Setup(NamedTuple):
    """What to wire. With `overhear`, the probe needs an output for Eve's guesses.

    `detour` takes the block that gives Alice's symbols, and returns what feeds the channels.
    """

    code: Any
    bobs: tuple[Channel, ...]
    eve: Channel
    key: Key | None = None
    overhear: bool = False
    detour: Callable[[Any], Any] | None = None

    def sent_by(self, alice: Any) -> Any:
        return self.detour(alice) if self.detour else alice


class Wired(NamedTuple):
    """Output 0 of each receiver carries its decoded bits. `parts` keeps the other blocks alive."""

    receivers: Sequence[Any]
    probe: eve_probe
    parts: Sequence[Any]


def _one_receiver(graph: Any, secret: Any, setup: Setup) -> Wired:
    code, (bob,) = setup.code, setup.bobs
    alice, to_bob, to_eve = encoder(code), channel(bob), channel(setup.eve)
    receiver, probe = decoder(code, bob), eve_probe(code, setup.eve, bits=setup.overhear)
    graph.connect(secret, alice)
    sent = setup.sent_by(alice)
    graph.connect(sent, to_bob, receiver)
    graph.connect(sent, to_eve, probe)
    return Wired([receiver], probe, [alice, to_bob, to_eve])


def _broadcast(graph: Any, secret: Any, setup: Setup) -> Wired:
    code, bobs, eve, key, overhear, detour = setup
    assert key and not detour
    alice, probe = broadcast_encoder(code, key), eve_probe(code, eve, bits=overhear)
    to_eve, *to_bobs = map(channel, (eve, *bobs))
    graph.connect(secret, alice, to_eve, probe)
    receivers = []
    for number, (bob, to_bob) in enumerate(zip(bobs, to_bobs, strict=True), start=1):
        receivers.append(broadcast_receiver(code, key, number, bob))
        graph.connect(alice, to_bob, receivers[-1])
        graph.connect((alice, number), (receivers[-1], 1))
    return Wired(receivers, probe, [alice, to_eve, *to_bobs])


def _tcsm(graph: Any, secret: Any, setup: Setup) -> Wired:
    code, (bob,), eve, _, overhear, detour = setup
    gains = fading_source(code.antennas, bob, eve)
    known: list[Any] = [gains]
    if fading(bob).pilots:
        known += [pilot_sounder(code.antennas, bob), channel_estimator(code.antennas, bob)]
        graph.connect(*known)
    alice: list[Any] = [tcsm_encoder(code)]
    if detour:
        alice.append(digital.chunks_to_symbols_bc(code.mapper.trellis.points))
    mapper = tcsm_mapper(code, points=bool(detour))
    graph.connect(secret, *alice)
    graph.connect(setup.sent_by(alice[-1]), mapper)
    graph.connect(known[-1], (mapper, 1))
    airs = [fading_channel(code.antennas, model) for model in (bob, eve)]
    gates = silence_gate(code, bob), silence_gate(code, told=True)
    for party, (air, gate) in enumerate(zip(airs, gates, strict=True)):
        for antenna in range(code.antennas):
            graph.connect((mapper, antenna), (air, antenna))
        graph.connect((gains, party), (air, code.antennas))
        graph.connect((gains, party), (gate, 1))
        graph.connect(air, gate)
    receiver, probe = decoder(code, bob), eve_probe(code, eve, bits=overhear)
    graph.connect(gates[0], receiver)
    graph.connect(known[-1], (gates[1], 2))
    graph.connect(gates[1], probe)
    graph.connect((gates[1], 1), (probe, 2))
    return Wired([receiver], probe, [*known, *alice, mapper, *airs, *gates])


WIRINGS: dict[type, Callable[[Any, Any, Setup], Wired]] = {
    WiretapCode: _one_receiver,
    BroadcastCode: _broadcast,
    TcsmCode: _tcsm,
}
"""Each connects `secret` to the encoder, the channels, the receivers and the probe's samples."""


def wire(graph: Any, secret: Any, setup: Setup) -> Wired:
    """Uses the wiring of the code's class, or else of its nearest base class."""
    wiring = next(WIRINGS[cls] for cls in type(setup.code).__mro__ if cls in WIRINGS)
    return wiring(graph, secret, setup)
