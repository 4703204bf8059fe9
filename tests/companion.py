"""Runs a program that grcc made, as a user would, and prints what its dashboard showed as JSON.

Usage: companion.py PROGRAM PARAMETERS SLIDERS [PICTURE], the middle two as JSON objects.
"""

import ctypes
import json
import re
import runpy
import sys
import time
from pathlib import Path

from PyQt5 import QtWidgets

program, parameters, sliders, *picture = sys.argv[1:]
runpy.run_path(str(Path(__file__).with_name("entropy.py")))["seed"](Path(program).stem)
application = QtWidgets.QApplication([])
window = runpy.run_path(program)[Path(program).stem](**json.loads(parameters))

# At exit PyQt deletes the widgets first. GNU Radio's Qt sinks then read theirs as they are
# destroyed, and crash if that memory has been reused. So these, but no block of ours, are kept.
for part in vars(window).values():
    if type(part).__module__.startswith("gnuradio.qtgui") and hasattr(part, "qwidget"):
        ctypes.pythonapi.Py_IncRef(ctypes.py_object(part))


def shown(ready):
    deadline = time.monotonic() + 40
    while not ready(text := window._dashboard_win.text()) and time.monotonic() < deadline:
        application.processEvents()
        time.sleep(0.02)
    return text


window.start()
window.show()
texts = [shown(lambda text: "no frame" not in text and "Leakage" in text)]
if picture:
    window.resize(900, 720)
    later = time.monotonic() + 5
    shown(lambda text: time.monotonic() > later)
    window.grab().save(*picture)
if moves := json.loads(sliders):
    for name, value in moves.items():
        getattr(window, f"_{name}_win").d_widget.counter.setValue(value)
    bob_fails = re.compile(r"^Bob.*; [1-9][\d,]* of", re.MULTILINE)
    # Eve's report follows her slider some frames later than Bob's errors follow his.
    old = texts[0].partition("Leakage")[2] if any(name[:3] == "eve" for name in moves) else ""
    texts.append(
        shown(lambda t: bob_fails.search(t) and t.partition("Leakage")[2] not in ("", old))
    )
window.stop()
window.wait()
print(json.dumps(texts))
