"""An open file of samples, whatever its format."""

import hashlib
from collections import deque
from collections.abc import Sequence
from contextlib import ExitStack
from itertools import accumulate
from pathlib import Path

import numpy as np

from ...core.arrays import Array
from ...core.errors import log, require
from .layout import Layout
from .metadata import Fields, Metadata, hertz
from .sample_types import SampleType
from .stored import Stored

_PIECE = 1 << 20
_ALWAYS_FILLED = 1 << 24


class Samples:
    """Reads samples in order. `open_samples` makes one; close it, or use it in a `with`.

    Attributes:
        name, data_name: what messages call the metadata and the samples.
        paths: the files that are read; the first holds the metadata.
        fields: SigMF's global object. Other files give at most their rate.
        count: the samples of each channel, with any that `fill_gaps` has put back.
        gaps: for each jump in `core:global_index`, the stored samples before it, and its size.
        excerpt: some bytes of a raw file, by which to judge its type. None for other files.
        fault: what shows that the recorder was stopped before it could finish the file.
    """

    def __init__(self, data: Stored, stored: SampleType, layout: Layout, meta: Metadata) -> None:
        self._data, self._layout, self._verified = data, layout, False
        self._meta = meta
        self._sha512, self._fill = self._meta.sha512, complex(0)
        self.name, self.data_name, self.fields = self._meta.where, data.name, self._meta.fields
        self.type, self.channels = stored, self._meta.channels
        self.paths: Sequence[Path] = ()
        self.excerpt: bytes | None = None
        self.fault = "ends within a sample" if layout.spare_bytes else None
        self.files = ExitStack()
        self.first_capture = layout.first_capture
        counts = [run.length for run in layout.runs]
        self.count = sum(counts)
        befores = accumulate(counts[:-1], initial=0)
        self.gaps = [(n, run.jump) for n, run in zip(befores, layout.runs, strict=True) if run.jump]
        # What is still to be read: a first byte, or None for a gap, and a count.
        self._left: deque[tuple[int | None, int]] = deque(run[:2] for run in layout.runs)

    @property
    def rate(self) -> float | None:
        if (rate := self.fields.get("core:sample_rate")) is None:
            return None
        return hertz(rate, f"the sample rate in {self.name}", positive=True)

    @property
    def captures(self) -> list[Fields]:
        return self._meta.captures[: self._layout.captures]

    @property
    def tunings(self) -> set[float]:
        given = (each.get("core:frequency") for each in self.captures)
        return {hertz(each, f"the frequency in {self.name}") for each in given if each is not None}

    @property
    def frequency(self) -> float | None:
        """None if the file gives none, or several."""
        return tunings.pop() if len(tunings := self.tunings) == 1 else None

    def require_one_channel(self) -> None:
        require(
            self.channels == 1,
            f"{self.name} has more than one channel: its core:num_channels is {self.channels}",
        )

    @property
    def type_hint(self) -> str:
        """To end a complaint about a raw file, which may only be of another type."""
        return "" if self.excerpt is None else f"; if it is not {self.type}, give --type"

    def require_samples(self) -> None:
        require(self.count, f"{self.data_name} holds no samples{self.type_hint}")

    def warn_if_unfinished(self) -> None:
        if self.fault:
            log.warning(
                "%s %s; what is there is read%s", self.data_name, self.fault, self.type_hint
            )

    @property
    def gaps_can_be_filled(self) -> bool:
        """Whether all lead forward, and would not swell a small file into an endless one."""
        jumps = [jump for _, jump in self.gaps]
        stored = sum(run.length for run in self._layout.runs)
        return min(jumps, default=0) >= 0 and sum(jumps) <= max(stored, _ALWAYS_FILLED)

    def fill_gaps(self, value: complex = 0) -> None:
        """Has each lost sample read as `value`, so that later ones keep their time. Rewinds."""
        require(
            self.gaps_can_be_filled,
            f"core:global_index in {self.name} goes backwards, or skips more than was recorded",
        )
        self._fill = value
        self._left = deque(
            part for run in self._layout.runs for part in ((None, run.jump), (run.byte, run.length))
        )
        self.count = sum(count for _, count in self._left)

    def verify(self) -> None:
        """Tests any checksum. It takes a pass over the file, so it waits for the first `read`."""
        if not self._verified and (self._sha512 or self._data.own_checksum):
            digest = hashlib.sha512()
            for byte in range(0, self._data.size, _PIECE):
                digest.update(self._data.read(byte, _PIECE))
            require(
                self._sha512 in (None, digest.hexdigest()),
                f"{self.data_name} does not match its core:sha512; "
                "if the samples were changed on purpose, remove that field",
            )
        self._verified = True

    @property
    def ended(self) -> bool:
        return not any(length for _, length in self._left)

    def skip(self, count: int) -> None:
        self._take(count)

    def read(self, count: int) -> Array:
        """The next [count, channels] samples as complex64; fewer at the end."""
        self.verify()
        pieces = [
            np.full(taken * self.channels, self._fill, np.complex64)
            if byte is None
            else self.type.samples(self._data.read(byte, taken * self.channels * self.type.size))
            for byte, taken in self._take(count)
        ] or [np.empty(0, np.complex64)]
        joined = pieces[0] if len(pieces) == 1 else np.concatenate(pieces)
        return joined.reshape(-1, self.channels)

    def _take(self, count: int) -> list[tuple[int | None, int]]:
        parts = []
        while count > 0 and self._left:
            byte, length = self._left.popleft()
            if length > count:
                rest = None if byte is None else byte + count * self.channels * self.type.size
                self._left.appendleft((rest, length - count))
            parts.append((byte, min(length, count)))
            count -= length
        return parts

    def close(self) -> None:
        self.files.close()

    def __enter__(self) -> "Samples":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
