"""The live demo's blocks: a picture without end, and what each party has of it."""

from collections import deque
from typing import Any

import numpy as np
import pmt

from ..catalog.codes import CodeLike, load_code
from ..core.arrays import Array
from ..core.batches import stream_frames
from ..figures.postcard import postcard
from ..protocol.events import Frame
from ..protocol.framer import Framer, raw_payload
from ..protocol.layout import payload_bytes
from ..protocol.reader import Reader
from .base import SyncBlock
from .running import guarded

_WIDTH = 384
_RECENT_FRAMES = 16


class picture_source(SyncBlock):
    """The secret bits of a built-in picture, over and over."""

    def __init__(self, code: CodeLike) -> None:
        code = load_code(code)
        frames = Framer(code.secret_bits).push(postcard(code, _WIDTH).tobytes(), end=True)
        super().__init__("wiretap_picture_source", None, [np.uint8])
        # These bits wait here while their frames pass through the link.
        self.set_min_output_buffer(0, 4 * stream_frames(code.symbols) * code.secret_bits)
        self._bits, self._next = frames.ravel(), 0

    @guarded
    def work(self, input_items: list[Array], output_items: list[Array]) -> int:
        piece = self._bits[self._next : self._next + len(output_items[0])]
        output_items[0][: len(piece)] = piece
        self._next = (self._next + len(piece)) % len(self._bits)
        return len(piece)


class live_view(SyncBlock):
    """Shows `picture_source`'s picture from Alice's, Bob's and Eve's bits (inputs 0 to 2).

    The `stats` of an Eve probe, on port `eve`, bring the report. `widget()` makes the Qt widget.

    Attributes:
        pictures: [3, height, width, 3]. What is left from the last pass is dimmed.
        error_rates: Bob's and Eve's, over the last few frames.
    """

    def __init__(self, code: CodeLike) -> None:
        code = load_code(code)
        super().__init__("wiretap_live_view", [np.uint8] * 3, None)
        self.pictures = np.zeros((3, *postcard(code, _WIDTH).shape), np.uint8)
        self.report: dict[str, Any] | None = code.report().to_json()
        self.error_rates, self.frames = (0.0, 0.5), 0
        self._bits, self._last, self._reader = code.secret_bits, -1, Reader()
        self._recent: deque[Array] = deque(maxlen=_RECENT_FRAMES)
        self.set_output_multiple(code.secret_bits)
        self.message_port_register_in(pmt.intern("eve"))
        self.set_msg_handler(pmt.intern("eve"), self._take_report)

    @guarded
    def _take_report(self, message: Any) -> None:
        self.report = pmt.to_python(message)["secrecy"]

    @guarded
    def work(self, input_items: list[Array], output_items: list[Array]) -> int:
        flat = self.pictures.reshape(3, -1)
        for bits in np.stack([items.reshape(-1, self._bits) for items in input_items], axis=1):
            heard = next(self._reader.read(bits[:1]))
            if not heard or not isinstance(frame := heard[-1], Frame):
                continue
            if frame.sequence < self._last:
                flat //= 4
            place = flat[:, frame.sequence * payload_bytes(self._bits) :][:, : len(frame.data)]
            place[:] = np.frombuffer(raw_payload(bits), np.uint8).reshape(3, -1)[
                :, : place.shape[1]
            ]
            self._recent.append((bits[1:] != bits[0]).mean(axis=1))
            self._last, self.frames = frame.sequence, self.frames + 1
            self.error_rates = tuple(np.mean(list(self._recent), axis=0))
        return len(input_items[0])

    def widget(self) -> Any:
        from .live_widget import LiveWidget

        return LiveWidget(self)
