"""The live demo, in an offscreen window of its own process."""

import json
import os
import subprocess
import sys

import pytest
from support import ROOT, command

PROGRAM = """
import json, runpy, sys, time
import numpy as np
from PyQt5 import QtWidgets
from gnuradio import wiretap
from gnuradio.wiretap.flowgraphs import live

application, how = QtWidgets.QApplication([]), sys.argv[1]
if how.endswith(".py"):
    graph = window = runpy.run_path(how)["live_demo"]()
    view, move = graph.view, graph.set_eve_snr
else:
    radios = (wiretap.Radio(how, 433.92e6, 1e6),) * 2 if how else None
    link = live.LiveLink("qam", "awgn:snr=12", None, radios)
    graph, view, window = link.graph, link.view, live.window(link)
    move = lambda snr: window.findChild(QtWidgets.QSlider, "Eve").setValue(10 * snr)

def seen(ready):
    deadline = time.monotonic() + 100
    while not ready() and time.monotonic() < deadline:
        application.processEvents()
        time.sleep(0.02)
    print(json.dumps([view.report["grade"], *view.error_rates, int(view.pictures[1].max())]))

graph.start()
window.show()
seen(lambda: view.frames > 3)
move(13)
seen(lambda: view.report and view.report["grade"] == "lost" and not view.error_rates[1])
graph.stop()
graph.wait()
"""


@pytest.mark.parametrize("how", ["emulated", "radio", "companion"])
def test_the_verdict_and_eves_picture_follow_her_slider(how, soapy_driver, platform, tmp_path):
    argument = f"{soapy_driver},path={tmp_path / 'air'},noise=1e-6" if how == "radio" else ""
    if how == "companion":
        graph = platform.make_flow_graph(str(ROOT / "apps/live_demo.grc"))
        graph.rewrite()
        graph.validate()
        platform.Generator(graph, str(tmp_path)).write()
        argument = tmp_path / "live_demo.py"
    private = {"QT_QPA_PLATFORM": "offscreen", "HOME": str(tmp_path)}
    run = subprocess.run(
        [sys.executable, "-c", PROGRAM, argument], env=os.environ | private, capture_output=True
    )
    assert run.returncode == 0, run.stderr
    before, after = (json.loads(line) for line in run.stdout.splitlines() if line.startswith(b'["'))
    assert before[:2] == ["strong", 0] and 0.45 < before[2] < 0.55 and before[3] > 50
    assert after[:3] == ["lost", 0, 0]


def test_without_a_screen_it_says_so():
    bare = {k: v for k, v in os.environ.items() if "DISPLAY" not in k and "QT_QPA" not in k}
    run = command("demo", "--live", env=bare)
    assert run.returncode == 2 and "needs a screen" in run.stderr
