"""How the live demo looks. Everything scales with the window, for a projector."""

from typing import Any

from PyQt5 import QtCore, QtGui, QtWidgets

from ..secrecy import Figure

# All is drawn on a page of this size.
_WIDTH, _HEIGHT = 1280, 640
_PAPER, _INK, _FAINT = "#fbfaf7", "#1d1d28", "#666672"
_BOB, _EVE, _RANDOM, _SECRET = "#1f66b0", "#b2182b", "#c9ccd6", "#f2c14e"
_GRADES = {"strong": "#1b7837", "weak": "#9a6a00", "missed": "#c25400"}
_CENTRE, _LEFT, _RIGHT, _WRAPPED = 0x84, 0x81, 0x82, 0x1084


class LiveWidget(QtWidgets.QWidget):
    def __init__(self, view: Any) -> None:
        super().__init__()
        self._view = view
        self.setMinimumSize(_WIDTH // 2, _HEIGHT // 2)
        self.setSizePolicy(QtWidgets.QSizePolicy.Expanding, QtWidgets.QSizePolicy.Expanding)
        # Only the GUI's own thread may touch a widget, so it asks rather than being told.
        timer = QtCore.QTimer(self)
        timer.timeout.connect(self.update)
        timer.start(60)

    def sizeHint(self) -> Any:
        return QtCore.QSize(_WIDTH, _HEIGHT)

    def paintEvent(self, event: Any) -> None:
        painter = self._painter = QtGui.QPainter(self)
        painter.setRenderHint(QtGui.QPainter.Antialiasing)
        painter.fillRect(self.rect(), QtGui.QColor(_PAPER))
        scale = min(self.width() / _WIDTH, self.height() / _HEIGHT)
        painter.translate(
            (self.width() - scale * _WIDTH) / 2, (self.height() - scale * _HEIGHT) / 2
        )
        painter.scale(scale, scale)
        self._pictures()
        if report := self._view.report:
            self._gauge(report)
            self._verdict(report)
        else:
            self._text((24, 420, 1232, 200), "Working out what Eve learns…", 26, _FAINT)
        painter.end()

    def _text(
        self, box: tuple[float, ...], text: str, size: int, colour: str = _INK, flags: int = _CENTRE
    ) -> None:
        font = self.font()
        font.setPixelSize(size)
        font.setBold(size >= 24)
        self._painter.setFont(font)
        self._painter.setPen(QtGui.QColor(colour))
        self._painter.drawText(QtCore.QRectF(*box), flags, text)

    def _fill(self, box: tuple[float, ...], colour: str) -> None:
        self._painter.fillRect(QtCore.QRectF(*box), QtGui.QColor(colour))

    def _pictures(self) -> None:
        notes = ["no shared key", *(f"{rate:.1%} of bits wrong" for rate in self._view.error_rates)]
        titles = ("Alice sends", _INK), ("Bob gets", _BOB), ("Eve's decoder gets", _EVE)
        for index, pixels in enumerate(self._view.pictures):
            left, (height, width, _), data = 24 + 416 * index, pixels.shape, pixels.tobytes()
            image = QtGui.QImage(data, width, height, 3 * width, QtGui.QImage.Format_RGB888)
            self._text((left, 6, 400, 44), titles[index][0], 28, titles[index][1])
            self._painter.drawImage(QtCore.QRectF(left, 52, 400, 300), image)
            self._text((left, 354, 400, 30), notes[index], 19, _FAINT)

    def _gauge(self, report: dict[str, Any]) -> None:
        """A frame's random and secret bits, over the bits that Eve's channel can carry."""
        random, secret = report["random_bits"], report["secret_bits"]
        heard = report.get("eve_information_bits", random + report["leakage_bits"]["value"])
        edge, reach = (1072 * min(bits / (random + secret), 1) for bits in (random, heard))
        self._text((24, 402, 150, 40), "A frame holds", 19, _INK, _RIGHT)
        self._fill((184, 402, edge, 40), _RANDOM)
        self._fill((184 + edge, 402, 1072 - edge, 40), _SECRET)
        self._text((184, 402, edge, 40), f"{random:,} random bits", 19)
        self._text((184 + edge, 402, 1072 - edge, 40), f"{secret:,} secret bits", 19)
        self._text((24, 448, 150, 40), "Eve can hear", 19, _EVE, _RIGHT)
        self._fill((184, 448, 1072, 40), "#efede8")
        self._fill((184, 448, reach, 40), _EVE)
        words = f"at most {heard:,.0f} bits"
        if reach > 220:
            self._text((194, 448, reach, 40), words, 19, "white", _LEFT)
        else:
            self._text((194 + max(reach, edge), 448, 400, 40), words, 19, _EVE, _LEFT)
        self._fill((183 + edge, 396, 3, 98), _INK)

    def _verdict(self, report: dict[str, Any]) -> None:
        self._fill((24, 508, 1232, 76), _GRADES.get(report["grade"], _EVE))
        self._text((36, 508, 1208, 76), report["verdict"], 24, "white", _WRAPPED)
        distance = report["distance"] and Figure(**report["distance"])
        margin = "" if report["margin_db"] is None else f"Margin {report['margin_db']:+.2f} dB.   "
        words = f"{margin}Distance from perfect secrecy: {distance or 'no guarantee'}."
        self._text((24, 588, 1232, 26), words, 19)
        note = "Noise in Eve's picture proves nothing. She must hear less than the random bits."
        self._text((24, 612, 1232, 26), note, 16, _FAINT)
