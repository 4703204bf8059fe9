"""Error rates and the secrecy report, in a Qt widget."""

import time
from collections import deque
from functools import partial
from typing import Any

import pmt

from ..core.arrays import as_count
from ..secrecy import Figure
from ..secrecy.report import Margin
from .base import BasicBlock
from .running import guarded

_RECENT_SECONDS = 3
_NOTHING = dict.fromkeys(("bits", "bit_errors", "frames", "frame_errors"), 0)


class _Recent:
    """Turns running totals into the error rates of the last few seconds."""

    def __init__(self) -> None:
        self._totals: deque[tuple[float, dict[str, Any]]] = deque([(0, _NOTHING)])
        self.text = "no frame yet"

    def add(self, stats: dict[str, Any]) -> None:
        now, totals = time.monotonic(), self._totals
        if stats["frames"] <= totals[-1][1]["frames"]:
            totals.clear()
            totals.append((0, _NOTHING))
        while len(totals) > 1 and totals[1][0] < now - _RECENT_SECONDS:
            totals.popleft()
        totals.append((now, stats))
        bits, bit_errors, frames, lost = (stats[key] - totals[0][1][key] for key in _NOTHING)
        self.text = (
            f"bit error rate {bit_errors / max(bits, 1):.3g}; "
            f"{lost:,} of the last {frames:,} frames wrong"
        )


def _report_lines(report: dict[str, Any] | None) -> list[str]:
    if report is None:
        return ["Working out the secrecy report…"]
    distance = report["distance"] and Figure(**report["distance"])
    return [
        report["verdict"],
        f"A frame has {report['secret_bits']:,} secret bits, at rate {report['secret_rate']:.4f}.",
        f"Leakage, bits a frame: {Figure(**report['leakage_bits'])}",
        f"Distance from perfect secrecy, a frame: {distance or 'no guarantee'}",
        *([str(Margin(**report["margin"]))] if report["margin"] else []),
    ]


class dashboard(BasicBlock):
    """Shows the `stats` of an error counter (port `bob`) and of an Eve probe (`eve`).

    Several receivers have the ports `bob0`, `bob1` and so on.
    `widget()` makes the Qt widget; `text` is what it shows.
    """

    def __init__(self, receivers: int = 1) -> None:
        super().__init__("wiretap_dashboard", None, None)
        self._report: dict[str, Any] | None = None
        numbers = range(as_count(receivers, 1, 8, "receivers"))
        # GRC numbers a port only when there are several.
        names = {f"bob{n}": f"Bob {n + 1}" for n in numbers} if receivers > 1 else {"bob": "Bob"}
        self._parties: dict[str, _Recent] = {}
        for port, name in (names | {"eve": "Eve"}).items():
            self._parties[name] = _Recent()
            handler = partial(self._take, name)
            handler.__name__ = f"_take_{port}"  # type: ignore[attr-defined]
            # GNU Radio finds a handler by its name.
            setattr(self, f"_take_{port}", handler)
            self.message_port_register_in(pmt.intern(port))
            self.set_msg_handler(pmt.intern(port), handler)

    @guarded
    def _take(self, name: str, message: Any) -> None:
        stats = pmt.to_python(message)
        self._parties[name].add(stats)
        self._report = stats.get("secrecy", self._report)

    @property
    def text(self) -> str:
        rates = [f"{name}: {recent.text}" for name, recent in self._parties.items()]
        warning = "Eve's error rate is that of one decoder. It is no measure of secrecy."
        return "\n".join([*rates, warning, "", *_report_lines(self._report)])

    def widget(self) -> Any:
        from PyQt5 import QtCore, QtWidgets

        label = QtWidgets.QLabel(self.text)
        label.setTextFormat(QtCore.Qt.TextFormat.PlainText)
        label.setWordWrap(True)
        # Only the GUI's own thread may touch a widget, so it asks rather than being told.
        timer = QtCore.QTimer(label)
        timer.timeout.connect(lambda: label.setText(self.text))
        timer.start(250)
        return label
