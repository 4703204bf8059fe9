"""Files to recordings and back, without GNU Radio."""

from collections.abc import Callable, Iterator
from typing import BinaryIO

import numpy as np

from ..channels import Awgn, Channel, ChannelLike
from ..core.arrays import Array
from ..core.files import Draft, PathLike, open_input, require_other_file
from ..core.workers import parallel_map
from ..schemes import WiretapCode
from . import DEFAULT_CODE
from .codefile import CodeLike, load_code
from .delivery import Delivery, FileReceiver
from .framing import Framer, parse_frame, payload_bytes
from .recording import Recording, recording_paths, write_recording

_NO_CHANNEL = Awgn(15)


def file_frames(file: BinaryIO, code: WiretapCode) -> Iterator[Array]:
    """A file as batches of secret bits."""
    framer = Framer(code.secret_bits)
    while data := file.read(framer.payload * code.batch_frames):
        if len(frames := framer.push(data)):
            yield frames
    yield framer.push(b"", end=True)


def encode_file(source: PathLike, recording: PathLike, code: CodeLike = DEFAULT_CODE) -> int:
    """Writes the channel symbols of a file as a SigMF recording; returns the number of frames."""
    code = load_code(code)
    for path in recording_paths(recording):
        require_other_file(source, path)
    with open_input(source, "file") as file:
        return write_recording(recording, code, map(code.encode, file_frames(file, code)))


def _default_channel(recording: Recording) -> Channel:
    """Bob's, unless the recording holds the symbols just as they were encoded."""
    samples = next(recording.batches())
    return _NO_CHANNEL if np.isin(samples, (-1, 1)).all() else recording.code.bob_channel()


def decode_file(
    recording: PathLike,
    destination: PathLike,
    code: CodeLike | None = None,
    channel: ChannelLike | None = None,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Delivery:
    """The way back from `encode_file`, after `channel`. `progress` is told the frames done."""
    opened = Recording.open(recording, code)
    for path in recording_paths(recording):
        require_other_file(path, destination)
    code = opened.code
    channel = code.bob_channel(channel or _default_channel(opened))
    payload, index, ended = payload_bytes(code.secret_bits), 0, False
    with Draft(destination) as draft:
        receiver = FileReceiver(draft)
        for decoded in parallel_map(lambda batch: code.decode(batch, channel), opened.batches()):
            for frame in map(parse_frame, decoded.bits):
                if frame and frame.sequence == index and not ended:
                    receiver.write(index * payload, frame.data)
                    ended = frame.last
                index += 1
            progress(index, opened.frames)
        return receiver.finish(ended=ended)
