"""Files to recordings and back, without GNU Radio."""

import os
from collections.abc import Callable, Iterator
from typing import BinaryIO

import numpy as np

from ..channels import Awgn, Channel, ChannelLike
from ..core.arrays import Array
from ..core.errors import require
from ..core.files import Draft, PathLike, open_input, require_other_file
from ..core.keys import Key, KeyFile, KeyLike
from ..core.linear import Decoded
from ..core.workers import parallel_map
from ..schemes import WiretapCode
from . import DEFAULT_CODE
from .codefile import CodeLike, load_code
from .delivery import Delivery, FileReceiver
from .framing import Framer, frame_count, parse_frame, payload_bytes
from .recording import Recording, recording_paths, side_paths, write_recording

_NO_CHANNEL = Awgn(15)


def file_frames(file: BinaryIO, code: WiretapCode) -> Iterator[Array]:
    """A file as batches of secret bits."""
    framer = Framer(code.secret_bits)
    while data := file.read(framer.payload * code.batch_frames):
        if len(frames := framer.push(data)):
            yield frames
    yield framer.push(b"", end=True)


def require_one_antenna(code: WiretapCode) -> None:
    require(
        code.antennas == 1,
        f"a {code.scheme} code maps symbols to {code.antennas} antennas by Bob's channel state, "
        "so it has no single stream; use `send`, or its own encoder and mapper blocks",
    )


def spare_key(key: Key | None, *outputs: PathLike) -> None:
    """Refuses to let a command write over its key file."""
    if isinstance(key, KeyFile):
        for output in outputs:
            require_other_file(key.path, output)


def require_key_for(file: BinaryIO, code: WiretapCode, key: Key | None) -> None:
    """Refuses a file that the key will not last for, before any of the key is spent."""
    if key:
        frames = frame_count(os.fstat(file.fileno()).st_size, code.secret_bits)
        key.require_room(frames, code.key_bits)


def encode_file(
    source: PathLike, recording: PathLike, code: CodeLike = DEFAULT_CODE, key: KeyLike | None = None
) -> int:
    """Writes the channel symbols of a file as a SigMF recording; returns the number of frames."""
    code = load_code(code)
    require_one_antenna(code)
    shared = code.checked_key(key)
    for path in (*recording_paths(recording), *side_paths(recording, code)):
        require_other_file(source, path)
        spare_key(shared, path)
    with open_input(source, "file") as file:
        require_key_for(file, code, shared)
        sent = (code.send(secret, shared) for secret in file_frames(file, code))
        return write_recording(recording, code, sent, shared)


def _default_channel(recording: Recording) -> Channel | None:
    """None, for the receiver's own, unless the symbols are just as they were encoded."""
    samples = next(recording.batches())
    return _NO_CHANNEL if np.isin(samples, (-1, 1)).all() else None


def decode_file(
    recording: PathLike,
    destination: PathLike,
    code: CodeLike | None = None,
    channel: ChannelLike | None = None,
    progress: Callable[[int, int], None] = lambda done, total: None,
    *,
    key: KeyLike | None = None,
    receiver: int = 1,
) -> Delivery:
    """The way back from `encode_file`, after `channel`. `progress` is told the frames done."""
    opened = Recording.open(recording, code)
    code = opened.code
    shared = code.checked_key(key)
    same_key = not shared or opened.key_name in (None, shared.name)
    require(same_key, f"{recording} was made with another key than {key}")
    spare_key(shared, destination)
    for path in (*recording_paths(recording), *side_paths(recording, code)):
        require_other_file(path, destination)
    channel = code.bob_channel(channel or _default_channel(opened), receiver)

    def receive(batch: tuple[Array, Array | None]) -> Decoded:
        return opened.code.receive(batch[0], channel, receiver=receiver, side=batch[1], key=shared)

    batches = zip(opened.batches(), opened.sides(receiver), strict=True)
    payload, index, ended = payload_bytes(code.secret_bits), 0, False
    with Draft(destination) as draft:
        output = FileReceiver(draft)
        for decoded in parallel_map(receive, batches):
            for frame in map(parse_frame, decoded.bits):
                if frame and frame.sequence == index and not ended:
                    output.write(index * payload, frame.data)
                    ended = frame.last
                index += 1
            progress(index, opened.frames)
        return output.finish(ended=ended)
