"""Alice, the air, Bob and Eve, joined by ZMQ. See docs/processes.md."""

from collections import Counter
from contextlib import ExitStack
from typing import Any, BinaryIO

import numpy as np

from ..channels import ChannelLike, ChannelStream
from ..core.arrays import Array
from ..core.files import PathLike
from ..link.codefile import CodeLike
from ..link.framing import parse_frame
from ..link.simulation import ErrorCount
from ..secrecy import SecrecyReport
from .ends import Outcome, Patience, Progress, run_alice, run_bob, single_stream_code
from .packets import Numbered
from .running import log
from .sockets import FAREWELL, Inlet, InletSource, LossyOutlet, Outlet, OutletSink

_KEPT_BITS = 1 << 25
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
    progress: Progress = lambda figures: None,
) -> Outcome:
    """Sends a file to whoever connects. Whoever connects to `reveal_bits` can read the file."""
    code = single_stream_code(code)
    with ExitStack() as stack:
        outlet, bits = stack.enter_context(Outlet(address, np.complex64, code.symbols, tags)), None
        if reveal_bits is not None:
            bits = stack.enter_context(LossyOutlet(reveal_bits, np.uint8, code.secret_bits))
            log.warning("anyone who connects to %s can read the message", reveal_bits)
        sink, bits_sink = OutletSink(outlet, pace), bits and OutletSink(bits)
        outcome = run_alice(file, sink, code, idle=idle, bits_sink=bits_sink, progress=progress)
        if outcome.problem:
            return outcome
        left = outlet.finish(idle)
        if bits:
            bits.finish()
    return outcome if left else Outcome(outcome.figures, _untaken(address, idle))


def _untaken(address: str, idle: float) -> str:
    return f"no one took a frame from {address} for {idle:g} s; the message is cut short"


def _silent(address: str, idle: float) -> str:
    return f"no frame came from {address} for {idle:g} s"


def bob_over_zmq(
    address: str,
    out: PathLike | BinaryIO,
    code: CodeLike,
    channel: ChannelLike | None = None,
    *,
    idle: float,
    progress: Progress = lambda figures: None,
) -> Outcome:
    code = single_stream_code(code)
    with Inlet(address, np.complex64, code.symbols) as inlet:
        return run_bob(InletSource(inlet), out, code, channel, idle=idle, progress=progress)


def run_air(
    from_alice: str,
    to_bob: str,
    to_eve: str,
    code: CodeLike,
    bob: ChannelLike | None = None,
    eve: ChannelLike | None = None,
    *,
    idle: float,
    tags: bool = True,
    progress: Progress = lambda figures: None,
) -> Outcome:
    """Puts each frame through both channels. It waits for Bob, but never for Eve."""
    code = single_stream_code(code)
    bob_air, eve_air = ChannelStream(code.bob_channel(bob)), ChannelStream(code.eve_channel(eve))
    with (
        Outlet(to_bob, np.complex64, code.symbols, tags) as bobs,
        LossyOutlet(to_eve, np.complex64, code.symbols, tags) as eves,
        Inlet(from_alice, np.complex64, code.symbols) as inlet,
    ):
        frames, problem, patience = 0, None, Patience(idle)
        waiting: Numbered | None = None

        def figures() -> dict[str, Any]:
            return {"frames": frames, "missed_frames": inlet.missed, "eve_dropped": eves.dropped}

        while (waiting or not inlet.ended) and not problem:
            for number, symbols in [] if waiting else inlet.receive(1):
                waiting = Numbered(number, bob_air.push(symbols).astype(np.complex64, copy=False))
                eves.send(Numbered(number, eve_air.push(symbols).astype(np.complex64, copy=False)))
            if waiting and bobs.send(waiting):
                frames, waiting = frames + 1, None
            eves.flush()
            progress(figures())
            if patience.spent(frames):
                problem = _untaken(to_bob, idle) if waiting else _silent(from_alice, idle)
        if not waiting and not bobs.finish(idle):
            problem = problem or _untaken(to_bob, idle)
        eves.finish(min(idle, _EVES_FAREWELL))
        return Outcome(figures(), problem)


class _Reference:
    """Alice's recent secret bits, by frame number. They run ahead of Eve's samples."""

    def __init__(self, inlet: Inlet) -> None:
        self._inlet, self._most = inlet, max(256, _KEPT_BITS // inlet.size)
        self._frames: dict[int, Array] = {}
        self._newest = -1

    def gather(self, until: int = -1) -> None:
        """Takes what has come, and waits a little for the frame numbered `until`."""
        while frames := self._inlet.receive(self._most, FAREWELL * (self._newest < until)):
            self._frames.update((number, np.packbits(bits)) for number, bits in frames)
            self._newest = frames[-1].number
            while len(self._frames) > self._most:
                del self._frames[next(iter(self._frames))]
            if self._newest >= until:
                break

    def errors(self, number: int, guess: Array) -> ErrorCount:
        if number not in self._frames:
            return ErrorCount()
        sent = np.unpackbits(self._frames.pop(number), count=len(guess))
        return ErrorCount.between(sent[None], guess[None])


def run_eve(
    address: str,
    code: CodeLike,
    report: SecrecyReport,
    *,
    idle: float,
    bits: str | None = None,
    progress: Progress = lambda figures: None,
) -> Outcome:
    """Runs our best attack on each frame, for the channel that `report` is about.

    `bits` is where Alice reveals her secret bits, to count errors against.
    """
    code = single_stream_code(code)
    eve = code.eve_channel(report.eve)
    with ExitStack() as stack:
        inlet, reference = stack.enter_context(Inlet(address, np.complex64, code.symbols)), None
        if bits is not None:
            reference = _Reference(stack.enter_context(Inlet(bits, np.uint8, code.secret_bits)))
        if report.warning:
            log.warning(report.warning)
        frames, sound, errors, totals = 0, 0, ErrorCount(), Counter[str]()
        patience = Patience(idle)

        def figures() -> dict[str, Any]:
            return {
                "frames": frames,
                "sound_frames": sound,
                "missed_frames": inlet.missed,
                "errors": errors.to_json() if errors.frames else None,
                **{f"mean_{name}": total / frames for name, total in totals.items()},
                "secrecy": report.to_json(),
            }

        while not inlet.ended:
            batch = inlet.receive(code.batch_frames)
            if reference:
                reference.gather(batch[-1].number if batch else -1)
            if batch:
                samples = np.stack([frame.items for frame in batch])
                guesses = code.eavesdrop(samples, eve).bits
                frames += len(batch)
                sound += sum(parse_frame(guess) is not None for guess in guesses)
                for name, values in code.frame_figures(samples, eve).items():
                    totals[name] += values.sum().item()
                if reference:
                    numbers = (frame.number for frame in batch)
                    errors = sum(map(reference.errors, numbers, guesses), errors)
            progress(figures())
            if patience.spent(frames) and not inlet.ended:
                return Outcome(figures(), _silent(address, idle))
        return Outcome(figures())
