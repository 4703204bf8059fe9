"""How many frames are worked on together. Every batch and buffer takes its size from here.

No size is a promise, but a stored sweep must resume with the `batch_frames` that it was cut by.
"""

BUFFER_ITEMS = 1 << 21
"""Each call of a Python block has a fixed cost, so buffers should let the calls be large."""

PROMPT_ITEMS = 1 << 19
"""For a buffer that its source keeps full, such as a radio's: all that it holds is delay."""

_DETECTOR_BYTES, _SPARE_BYTES = 320 << 20, 48 << 20


def batch_frames(symbols: int, *, slow: bool = False) -> int:
    """Enough frames to fill SIMD lanes, and few enough to be prompt, even for `slow` work."""
    if slow:
        return max(1, min(32, 2**14 // symbols))
    # The LDPC decoder costs as much for one frame as for eight, so long frames may take more room.
    room = (n for n in (128, 64, 32, 16, 8, 4, 2) if n * symbols <= (2**20 if n > 8 else 2**23))
    return next(room, 1)


def detector_frames(symbols: int, frame_bytes: int) -> int:
    """Frames to decode together, if the detector takes `frame_bytes` for each."""
    needed = min(batch_frames(symbols), _DETECTOR_BYTES // frame_bytes)
    return max(1, needed, min(stream_frames(symbols), _SPARE_BYTES // frame_bytes))


def stream_frames(symbols: int) -> int:
    """Frames for a block to take together: enough to dwarf the cost of a call.

    The LDPC decoder refills a lane as its frame ends, so it is best given more frames than lanes.
    """
    return max(batch_frames(symbols), BUFFER_ITEMS // 2 // symbols, min(32, 2**22 // symbols))


def passing_frames(items: int) -> int:
    """For work that gains nothing from a batch, and is fastest while it stays in the cache."""
    return max(1, BUFFER_ITEMS // 2 // items)


def buffer_slots(antennas: int) -> int:
    """Items in the buffer of a stream that has a number for each antenna."""
    return min(PROMPT_ITEMS // 2, 8 * PROMPT_ITEMS // antennas)
