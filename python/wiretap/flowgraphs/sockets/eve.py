"""Eve as a process of her own."""

from collections import Counter
from contextlib import ExitStack
from typing import Any

import numpy as np

from ...catalog.codes import CodeLike, load_code
from ...core.arrays import Array
from ...core.errors import log
from ...formats.counts import ErrorCount
from ...protocol.reader import Reader
from ...schemes.common.attack import attack
from ...schemes.common.packing import as_overheard, overheard_items
from ...secrecy import SecrecyReport
from ..parties import Outcome, Progress
from ..running import Patience
from .processes import silent
from .streams import FAREWELL, Inlet

_KEPT_BITS = 1 << 25


class _Reference:
    """Alice's recent secret bits, by frame number. They run ahead of Eve's samples."""

    def __init__(self, inlet: Inlet) -> None:
        self._inlet, self._most = inlet, max(256, _KEPT_BITS // inlet.size)
        self._frames: dict[int, Array] = {}
        self._newest = -1

    def gather(self, until: int = -1) -> None:
        """Takes what has come, and waits a little for the frame numbered `until`."""
        while frames := self._inlet.receive(self._most, FAREWELL if self._newest < until else 0):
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
    code = load_code(code)
    eve = code.eve_channel(report.eve)
    with ExitStack() as stack:
        inlet = stack.enter_context(Inlet(address, np.complex64, overheard_items(code)))
        reference = None
        if bits is not None:
            reference = _Reference(stack.enter_context(Inlet(bits, np.uint8, code.secret_bits)))
        if report.warning:
            log.warning(report.warning)
        frames, reader, errors, totals = 0, Reader(), ErrorCount(), Counter[str]()
        patience = Patience(idle)

        def figures() -> dict[str, Any]:
            return {
                "frames": frames,
                "sound_frames": reader.sound,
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
                view = as_overheard(code, np.stack([frame.items for frame in batch]), eve)
                guesses = attack(code, view).bits
                frames += len(batch)
                reader.count(guesses)
                for name, values in code.frame_figures(view.samples, eve).items():
                    totals[name] += values.sum().item()
                if reference:
                    numbers = (frame.number for frame in batch)
                    errors = sum(map(reference.errors, numbers, guesses), errors)
            progress(figures())
            if patience.spent(frames) and not inlet.ended:
                return Outcome(figures(), silent(address, idle))
        return Outcome(figures())
