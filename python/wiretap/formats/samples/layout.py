"""Where the samples lie in a file, and where some were lost."""

from dataclasses import dataclass
from typing import NamedTuple

from ...core.errors import require
from .metadata import Metadata, whole_number


class Run(NamedTuple):
    """`length` samples from `byte` on. The source's count jumped by `jump` just before them."""

    byte: int
    length: int
    jump: int = 0


@dataclass(frozen=True)
class Layout:
    """A file's runs of samples.

    Attributes:
        spare_bytes: what is left after the last whole sample.
        first_capture: how many samples come before the first that the metadata describes.
        captures: how many of the metadata's captures start within the file.
    """

    runs: tuple[Run, ...]
    spare_bytes: int = 0
    first_capture: int = 0
    captures: int = 0

    @classmethod
    def plain(cls, byte: int, size: int, sample_bytes: int) -> "Layout":
        count, spare = divmod(size, sample_bytes)
        return cls((Run(byte, count),), spare, captures=1)


def _starts(meta: Metadata) -> list[int]:
    """Each capture's first sample, counted from the start of the file."""
    starts = [whole_number(each, "core:sample_start", meta.where) for each in meta.captures]
    if starts != sorted(starts):
        keys = "core:header_bytes", "core:global_index"
        require(
            not any(each.get(key) for each in meta.captures for key in keys),
            f"the captures in {meta.where} are not in the order of core:sample_start",
        )
        starts.sort()
    # Indices should include core:offset. One below it shows a writer that left it out.
    offset = whole_number(meta.fields, "core:offset", meta.where)
    return [start - offset for start in starts] if starts and starts[0] >= offset else starts


def captured_layout(meta: Metadata, size: int, sample_bytes: int) -> Layout:
    """The layout of a SigMF dataset of `size` bytes."""
    end = size - whole_number(meta.fields, "core:trailing_bytes", meta.where)
    require(end >= 0, f"core:trailing_bytes in {meta.where} exceeds the file's {size:,} bytes")
    starts = _starts(meta)
    runs: list[Run] = []
    byte = position = jump = lead = used = 0  # The first three are those of the open run.
    for capture, start in zip(meta.captures, starts, strict=True):
        header = whole_number(capture, "core:header_bytes", meta.where)
        boundary = byte + (start - position) * sample_bytes
        if boundary >= end and (used or not header):
            break  # The specification has captures of samples that do not exist ignored.
        require(
            boundary + header <= end,
            f"core:header_bytes in {meta.where} reaches past the end of the samples",
        )
        # How far the source's count is ahead of the file's. It holds until a capture changes it.
        usual = start + lead if used else whole_number(capture, "core:sample_start", meta.where)
        ahead = whole_number(capture, "core:global_index", meta.where, usual) - start
        step = ahead - lead if used else 0
        if header or step:
            runs.append(Run(byte, start - position, jump))
            byte, position, jump = boundary + header, start, step
        lead, used = ahead, used + 1
    count, spare = divmod(end - byte, sample_bytes)
    return Layout((*runs, Run(byte, count, jump)), spare, starts[0] if used else 0, used)
