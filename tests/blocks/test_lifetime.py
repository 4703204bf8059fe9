"""Blocks outlive their flowgraph with no care from the user, and their errors are not lost."""

import gc
import subprocess
import sys
import weakref
from contextlib import nullcontext
from pathlib import Path

import pytest
from flow import until
from gnuradio import blocks, gr, wiretap
from gnuradio.wiretap.core.errors import log
from support import small_hashed

PROGRAM = """
import gc
from gnuradio import blocks, gr, wiretap

class Theirs(gr.hier_block2):
    def __init__(self):
        super().__init__("theirs", gr.io_signature(1, 1, 8), gr.io_signature(1, 1, 8))
        self.connect(self, wiretap.channel("bec:0.01"), self)

def make():
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    bob, counter = wiretap.bob("polar", bits=True), wiretap.error_counter("polar")
    alice = wiretap.alice("polar", bits=True)
    graph.connect(blocks.vector_source_b([7] * 3000), alice)
    graph.connect(alice, Theirs(), wiretap.channel("bec:0"), bob, sink)
    graph.connect((bob, 1), counter)
    graph.connect((alice, 1), (counter, 1))
    graph.msg_connect(counter, "stats", wiretap.dashboard(), "bob")
    return graph, sink

for _ in range(2):
    graph, sink = make()
    gc.collect()
    graph.run()
    print(len(sink.data()))
"""


def test_blocks_made_inside_a_function_survive():
    done = subprocess.run([sys.executable, "-c", PROGRAM], capture_output=True, text=True)
    assert done.returncode == 0 and done.stdout.split()[-2:] == ["3000", "3000"], done.stderr


def test_blocks_go_with_their_flowgraph():
    graph, alice = gr.top_block(), wiretap.alice(small_hashed())
    graph.connect(blocks.vector_source_b([1]), alice, blocks.null_sink(8))
    wiretap.run(graph)
    alive = weakref.ref(alice)
    del graph, alice
    gc.collect()
    assert alive() is None


def test_a_finished_flowgraph_gives_its_buffers_back(tmp_path):
    def buffers():
        while gc.collect():
            pass
        return Path("/proc/self/maps").read_text().count("(deleted)")

    def send():
        wiretap.send_file(__file__, tmp_path / "out", "polar")
        graph, alice = gr.top_block(), wiretap.alice("polar", pdus=True)
        graph.connect(alice, wiretap.bob("polar", pdus=True))
        before = buffers()
        graph.start()
        taken = buffers() - before
        graph.stop()
        graph.wait()
        return taken

    send()
    before = buffers()
    assert send() > 0 and buffers() <= before


class Theirs(gr.hier_block2):
    """As Companion writes one."""

    def __init__(self, block):
        super().__init__("theirs", gr.io_signature(1, 1, 1), gr.io_signature(1, 1, 8))
        self.block = block
        self.connect(self, block, self)


@pytest.mark.parametrize("depth", [0, 1, 2])
@pytest.mark.parametrize("bit", [1, 7], ids=["ends", "fails"])
def test_blocks_in_a_users_hierarchy_or_after_an_error_are_freed(depth, bit, monkeypatch):
    # pytest would keep the logged error.
    monkeypatch.setattr(log, "disabled", True)

    def run():
        graph, block = gr.top_block(), wiretap.encoder(small_hashed())
        alive = weakref.ref(block)
        for _ in range(depth):
            block = Theirs(block)
        graph.connect(blocks.vector_source_b([bit] * 5000), block, blocks.null_sink(8))
        del block
        gc.collect()
        with pytest.raises(wiretap.InputError) if bit > 1 else nullcontext():
            wiretap.run(graph)
        return alive

    def gone():
        gc.collect()
        return alive() is None and gr.buffer_ncurrently_allocated() <= before

    before, alive = gr.buffer_ncurrently_allocated(), run()
    until(gone, 10)


def test_a_block_added_to_a_hierarchy_that_is_already_connected_survives():
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    theirs = gr.hier_block2("theirs", gr.io_signature(1, 1, 1), gr.io_signature(1, 1, 8))
    graph.connect(blocks.vector_source_b([1]), theirs, sink)
    theirs.connect(theirs, wiretap.alice(small_hashed()), theirs)
    del theirs
    gc.collect()
    wiretap.run(graph)
    assert len(sink.data()) == small_hashed().symbols


@pytest.mark.parametrize("nested", [False, True])
def test_an_error_reaches_the_caller_while_another_branch_runs_on(nested, monkeypatch):
    monkeypatch.setattr(wiretap.HashedCode, "encode", lambda *given, **named: 1 / 0)
    graph, encoder = gr.top_block(), wiretap.encoder(small_hashed())
    encoder.set_block_alias(f"renamed{nested}")
    if nested:
        theirs = gr.hier_block2("theirs", gr.io_signature(1, 1, 1), gr.io_signature(1, 1, 8))
        theirs.connect(theirs, encoder, theirs)
        encoder = theirs
    graph.connect(blocks.vector_source_b([1] * 50_000), encoder, blocks.null_sink(8))
    graph.connect(blocks.null_source(1), blocks.throttle(1, 1e4), blocks.null_sink(1))
    with pytest.raises(ZeroDivisionError):
        wiretap.run(graph)
