"""Files to recordings and back, without GNU Radio."""

import os
from collections.abc import Callable, Iterator
from functools import partial
from typing import BinaryIO

from ..catalog import DEFAULT_CODE
from ..catalog.codes import CodeLike, load_code, open_recording
from ..channels import ChannelLike
from ..channels.reception import Reception
from ..core.arrays import Array
from ..core.errors import require
from ..core.files import Draft, open_input
from ..core.inputs import PathLike, note_input, one_command
from ..core.keys import Key, KeyLike
from ..core.public import public
from ..core.workers import parallel_map
from ..formats.recording import Recording, write_recording
from ..protocol.events import Chunk, Loss
from ..protocol.framer import Framer, frame_count, framer_for
from ..protocol.inbox import Inbox
from ..protocol.reader import Reader
from ..schemes import WiretapCode
from .antennas import radiated, receptions
from .delivery import Delivery, FileReceiver
from .scaling import Reading, has_signal, readings


def file_frames(file: BinaryIO, framer: Framer, batch: int) -> Iterator[Array]:
    """A file as batches of secret bits."""
    end = False
    while not end:
        data = file.read(framer.payload * batch)
        frames = framer.push(data, end=(end := not data))
        yield from (frames[at : at + batch] for at in range(0, len(frames), batch))


def require_key_for(file: BinaryIO, code: WiretapCode, key: Key | None, repair: float = 0) -> None:
    """Refuses a file that the key will not last for, before any of the key is spent."""
    if key:
        frames = frame_count(os.fstat(file.fileno()).st_size, code.secret_bits, repair)
        key.require_room(frames, code.key_bits)


@public
@one_command()
def encode_file(
    source: PathLike,
    recording: PathLike,
    code: CodeLike = DEFAULT_CODE,
    key: KeyLike | None = None,
    *,
    repair: float = 0,
) -> int:
    """Writes the channel symbols of a file as a SigMF recording; returns the number of frames.

    `repair` adds that many per cent of repair frames.
    """
    code = load_code(code)
    shared, framer = code.checked_key(key), framer_for(code, repair)
    with open_input(source, "file") as file:
        require_key_for(file, code, shared, repair)
        sent = (code.send(bits, shared) for bits in file_frames(file, framer, code.batch_frames))
        return write_recording(recording, code, radiated(code, sent), shared)


def _decoded_bits(
    opened: Recording, channel: ChannelLike | None, receiver: int, key: Key | None
) -> Iterator[Array]:
    """Batches of secret bits, by the reading that does best on the first batch with a signal."""
    code = opened.code
    model = code.bob_channel(channel, receiver)

    def receive(reading: Reading, heard: Reception) -> Array:
        return code.receive(reading.of(heard), key=key).bits

    batches = receptions(opened, model, receiver)
    for first in batches:
        if has_signal(first.samples):
            break
        yield receive(Reading(model), first)
    else:
        return
    trials, rescaled = [], opened.samples.type.is_integer
    for reading in readings(first.samples, code, model, stated=bool(channel), rescaled=rescaled):
        bits = receive(reading, first)
        sound = Reader().count(bits)
        trials.append((sound, reading, bits))
        if sound == len(bits):
            break
    _, best, bits = max(trials, key=lambda trial: trial[0])
    yield bits
    yield from parallel_map(partial(receive, best), batches)


@public
@one_command()
def decode_file(
    recording: PathLike,
    destination: PathLike,
    code: CodeLike | None = None,
    channel: ChannelLike | None = None,
    progress: Callable[[int, int], None] = lambda done, total: None,
    *,
    key: KeyLike | None = None,
    receiver: int = 1,
    datatype: str | None = None,
) -> Delivery:
    """The way back from `encode_file`, after `channel`. `progress` is told the frames done.

    `datatype` is that of a raw file whose name does not give it.
    """
    opened = open_recording(recording, code, datatype)
    with opened.samples:
        code = opened.code
        shared = code.checked_key(key)
        same_key = not shared or opened.samples.fields.get("wiretap:key") in (None, shared.name)
        require(same_key, f"{recording} was made with another key than {key}")
        for path in (*opened.samples.paths, *opened.side_paths, opened.gains_path):
            note_input(path)
        inbox = Inbox(code.secret_bits, any_order=True)

        def events() -> Iterator[Chunk | Loss]:
            for bits in _decoded_bits(opened, channel, receiver, shared):
                yield from inbox.push(bits)
                progress(inbox.reader.frames, opened.frames)
            yield from inbox.flush()

        with Draft(destination) as draft:
            output = FileReceiver(draft)
            output.write_all(events())
            doubt = None if inbox.reader.sound else opened.doubt()
            require(not doubt, f"no frame of {recording} decodes: {doubt}")
            return output.finish(inbox)
