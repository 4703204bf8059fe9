"""Alice, the air and Bob, joined by ZMQ. See docs/processes.md."""

from contextlib import ExitStack
from typing import Any, BinaryIO

import numpy as np

from ...catalog.codes import CodeLike, load_code
from ...channels import ChannelLike
from ...core.arrays import as_count
from ...core.errors import log
from ...core.inputs import PathLike
from ...schemes.common.code import WiretapCode
from ...schemes.common.packing import frame_items, overheard_items, pack, sides_of
from ...schemes.common.parties import BobsLike
from ..parties import Outcome, Progress, run_alice, run_bob
from ..running import Patience
from .ends import InletSource, OutletSink
from .fanout import Fanout, ReceiversInlet
from .packets import Numbered
from .streams import Inlet, LossyOutlet, Outlet
from .to_air import airs_inlet, alices_outlet

# Seconds. Eve reads nothing while she works on a batch, and her decoder seldom stops early.
_EVES_FAREWELL = 5.0


def alice_over_zmq(
    file: BinaryIO,
    address: str,
    code: CodeLike,
    *,
    idle: float,
    tags: bool = True,
    pace: float | None = None,
    reveal_bits: str | None = None,
    **options: Any,
) -> Outcome:
    """Sends a file to whoever connects. Whoever connects to `reveal_bits` can read the file."""
    code = load_code(code)
    with ExitStack() as stack:
        outlet, bits = (
            stack.enter_context(alices_outlet(code.link.aerial, address, code, tags)),
            None,
        )
        if reveal_bits is not None:
            bits = stack.enter_context(LossyOutlet(reveal_bits, np.uint8, code.secret_bits))
            log.warning("anyone who connects to %s can read the message", reveal_bits)
        pace = pace and pace * outlet.size / code.symbols
        sink, bits_sink = OutletSink(outlet, pace), bits and OutletSink(bits)
        outcome = run_alice(file, sink, code, idle=idle, bits_sink=bits_sink, **options)
        if outcome.problem:
            return outcome
        left = outlet.finish(idle)
        if bits:
            bits.finish()
    return outcome if left else Outcome(outcome.figures, _untaken(address, idle))


def _untaken(address: str, idle: float) -> str:
    return f"no one took a frame from {address} for {idle:g} s; the message is cut short"


def silent(address: str, idle: float) -> str:
    return f"no frame came from {address} for {idle:g} s"


def bob_over_zmq(
    address: str,
    out: PathLike | BinaryIO,
    code: CodeLike,
    channel: ChannelLike | None = None,
    *,
    receiver: int = 1,
    **options: Any,
) -> Outcome:
    code = load_code(code)
    size, channel = frame_items(code), code.bob_channel(channel, receiver)
    several = code.receivers > 1
    with (
        ReceiversInlet(address, size, receiver)
        if several
        else Inlet(address, np.complex64, size) as inlet
    ):
        return run_bob(
            InletSource(inlet), out, code, channel, receiver=receiver, linger=True, **options
        )


def _bobs_outlet(address: str, code: WiretapCode, tags: bool, wanted: int) -> Outlet:
    wanted = as_count(wanted, 1, code.receivers, "with this code, the receivers to wait for")
    if code.receivers > 1:
        return Fanout(address, frame_items(code), tags, code.receivers, wanted)
    return Outlet(address, np.complex64, frame_items(code), tags)


def run_air(
    from_alice: str,
    to_bob: str,
    to_eve: str,
    code: CodeLike,
    bob: BobsLike = None,
    eve: ChannelLike | None = None,
    *,
    idle: float,
    tags: bool = True,
    receivers: int = 1,
    progress: Progress = lambda figures: None,
) -> Outcome:
    """Puts each frame through every channel. It waits for Bob, but never for Eve."""
    code = load_code(code)
    air = code.link.aerial.air(code.symbols, code.bob_channels(bob), code.eve_channel(eve))
    inlet, hear = airs_inlet(air, from_alice, code)
    with (
        inlet,
        _bobs_outlet(to_bob, code, tags, receivers) as bobs,
        LossyOutlet(to_eve, np.complex64, overheard_items(code), tags) as eves,
    ):
        frames, problem, patience = 0, None, Patience(idle)
        waiting: Numbered | None = None

        def figures() -> dict[str, Any]:
            return {"frames": frames, "missed_frames": inlet.missed, "eve_dropped": eves.dropped}

        while (waiting or not inlet.ended) and not problem:
            for number, items in [] if waiting else inlet.receive(1):
                views, sides = hear(items), sides_of(code, items[None])
                parts = [pack(code, bob.rows(), sides)[0] for bob in views.bobs]
                waiting = Numbered(number, np.concatenate(parts, dtype=np.complex64))
                eves.send(Numbered(number, views.eve.rows()[0]))
            if waiting and bobs.send(waiting):
                frames, waiting = frames + 1, None
            eves.flush()
            progress(figures())
            if patience.spent(frames):
                problem = _untaken(to_bob, idle) if waiting else silent(from_alice, idle)
        if not waiting and not bobs.finish(idle):
            problem = problem or _untaken(to_bob, idle)
        for absent in bobs.unserved if isinstance(bobs, Fanout) and not problem else ():
            log.warning("receiver %d did not take his frames; --receivers waits for him", absent)
        eves.finish(min(idle, _EVES_FAREWELL))
        return Outcome(figures(), problem)
