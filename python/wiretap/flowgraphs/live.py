"""The live demo: one link, a window, and a slider for each party's SNR."""

import os
import signal
import sys
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from gnuradio import blocks, gr

from ..blocks.air import air, gains_ports
from ..blocks.base import blocks_in, first_error
from ..blocks.coding import decoder, encoder
from ..blocks.front_end import radio_receiver
from ..blocks.live import live_view, picture_source
from ..blocks.loopback import warn_of_radiation
from ..blocks.probe import eve_probe
from ..catalog.codes import CodeLike, load_code
from ..channels.gaussian import MAX_SNR
from ..channels.sets import Eves, EvesLike
from ..core.errors import require
from ..protocol.framer import frame_count
from ..schemes import BobsLike
from ..schemes.common.packing import frame_items
from .radio.device import Radio
from .running import start

_PASS_SECONDS = 5
_CLEAN_SNR = 20
_REACH_DB = 14


class LiveLink:
    """With `radios`, a transmitter and a receiver, the symbols go through them before the air."""

    def __init__(
        self,
        code: CodeLike,
        bob: BobsLike,
        eve: EvesLike | None,
        radios: tuple[Radio, Radio] | None,
    ) -> None:
        self.code = code = load_code(code).heard_by(bob).knowing(eve)
        self.bob: Any = code.design.bob
        self.eve: Any = code.design.eve
        has_snrs = all(hasattr(each, "snr") for each in (self.bob, *code.eves().parts))
        require(
            has_snrs and code.receivers == 1,
            "the live demo needs one Bob, and channels with an SNR",
        )
        self.graph = graph = gr.top_block("wiretap_live")
        secret: Any = picture_source(code)
        symbols: Any = encoder(code)
        self.view, self._air = live_view(code), air(code)
        self._decoder, self._probe = decoder(code), eve_probe(code, bits=True)
        graph.connect(secret, symbols)
        if radios:
            warn_of_radiation()
            sink, source = radios[0].open(transmit=True), radios[1].open(transmit=False)
            graph.connect(symbols, sink.transmitter(code, sides=False), sink.watched())
            # Alice's own bits would be out of step after one lost burst.
            symbols = radio_receiver(code, True, samples_per_symbol=source.samples_per_symbol)
            secret = decoder(code, code.link.white_noise(_CLEAN_SNR))
            graph.connect(source.block, symbols, secret)
            graph.connect(symbols, self._air)
        else:
            items = frame_count(self.view.pictures[0].size, code.secret_bits) * frame_items(code)
            throttle = blocks.throttle(gr.sizeof_gr_complex, items / _PASS_SECONDS)
            # Small bites make the picture fill evenly.
            throttle.set_max_noutput_items(1 << 14)
            graph.connect(symbols, throttle, self._air)
        graph.connect(secret, self.view)
        graph.connect(self._air, self._decoder, (self.view, 1))
        graph.connect((self._air, 1), self._probe, (self.view, 2))
        graph.connect(secret, (self._probe, 1))
        if gains_ports(code):
            graph.connect((self._air, 2), (self._probe, 2))
        graph.msg_connect(self._probe, "stats", self.view, "eve")

    def set_bob(self, snr: float) -> None:
        self.bob = replace(self.bob, snr=snr)
        self._air.set_channels(self.bob, self.eve)
        self._decoder.set_channel(self.bob)

    def set_eve(self, snr: float) -> None:
        parts: Any = self.code.eves().parts
        own: Any = self.code.design.eve
        self.eve = replace(self.eve, snr=snr)
        self._air.set_channels(self.bob, self.eve)
        moved = (replace(each, snr=min(each.snr + snr - own.snr, MAX_SNR)) for each in parts)
        self._probe.set_channel(Eves.of(*moved))


def _slider(name: str, snr: float, moved: Callable[[float], None]) -> Any:
    from PyQt5 import QtCore, QtWidgets

    box, label = QtWidgets.QWidget(), QtWidgets.QLabel(f"{name}'s SNR: {snr:5.1f} dB")
    slider = QtWidgets.QSlider(QtCore.Qt.Orientation.Horizontal)
    slider.setObjectName(name)
    slider.setRange(-10 * _REACH_DB, int(10 * min(_REACH_DB, MAX_SNR - snr)))
    slider.valueChanged.connect(lambda n: label.setText(f"{name}'s SNR: {snr + n / 10:5.1f} dB"))
    slider.valueChanged.connect(lambda n: moved(snr + n / 10))
    label.setMinimumWidth(230)
    layout = QtWidgets.QHBoxLayout(box)
    layout.addWidget(label)
    layout.addWidget(slider, 1)
    return box


def window(link: LiveLink) -> Any:
    from PyQt5 import QtWidgets

    whole = QtWidgets.QWidget()
    whole.setWindowTitle("gr-wiretap")
    whole.setStyleSheet("QWidget { background: #fbfaf7; color: #1d1d28; font-size: 20px }")
    layout = QtWidgets.QGridLayout(whole)
    layout.addWidget(link.view.widget(), 0, 0, 1, 2)
    layout.addWidget(_slider("Bob", link.bob.snr, link.set_bob), 1, 0)
    layout.addWidget(_slider("Eve", link.eve.snr, link.set_eve), 1, 1)
    whole.resize(1280, 720)
    return whole


def show(code: CodeLike, bob: BobsLike, eve: EvesLike, radios: tuple[Radio, Radio] | None) -> int:
    """Runs until the window is closed, or Ctrl-C."""
    from PyQt5 import QtCore, QtWidgets

    screens = map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))
    has_screen = sys.platform == "darwin" or any(screens)
    require(has_screen, "the live demo needs a screen, and DISPLAY is not set")
    link, application = LiveLink(code, bob, eve, radios), QtWidgets.QApplication([])
    shown, timer = window(link), QtCore.QTimer()
    start(link.graph)
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: application.quit())
    ours = blocks_in(link.graph)
    timer.timeout.connect(lambda: application.quit() if first_error(ours) else None)
    timer.start(200)
    shown.show()
    application.exec()
    error = first_error(ours)
    link.graph.stop()
    link.graph.wait()
    if error:
        raise error
    return 0
