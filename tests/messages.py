"""Receivers of frames, in memory."""

from typing import NamedTuple

from gnuradio.wiretap.protocol.events import Chunk, Loss
from gnuradio.wiretap.protocol.inbox import Inbox
from gnuradio.wiretap.protocol.layout import payload_bytes
from gnuradio.wiretap.protocol.reader import Reader
from gnuradio.wiretap.protocol.stream import Stream


class Received(NamedTuple):
    inbox: Inbox
    pieces: dict

    @property
    def message(self):
        """The message, if it is called whole."""
        joined = b"".join(data for _, data in sorted(self.pieces.items()))
        return joined if self.inbox.message.whole else None

    def is_part_of(self, message):
        return all(message[at : at + len(data)] == data for at, data in self.pieces.items())


def receive(frames, any_order=True):
    inbox = Inbox(frames.shape[1], any_order=any_order)
    chunks = [e for e in (*inbox.push(frames), *inbox.flush()) if isinstance(e, Chunk)]
    offsets = [chunk.offset for chunk in chunks]
    assert (sorted(offsets) if any_order else offsets) == sorted(set(offsets))
    return Received(inbox, {chunk.offset: chunk.frame.data for chunk in chunks})


def stream(frames):
    """The messages that are called whole, and the losses."""
    reader, receiver = Reader(), Stream(payload_bytes(frames.shape[1]))
    events = [event for _, heard in reader.read_runs(frames) for event in receiver.push(heard)]
    events += [*receiver.push(reader.flush()), *receiver.close()]
    whole, data = [], b""
    for event in events:
        if isinstance(event, Chunk):
            data += event.frame.data
        elif not isinstance(event, Loss):
            whole, data = whole + [data] * event.whole, b""
    return whole, [event for event in events if isinstance(event, Loss)]
