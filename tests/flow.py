"""Running blocks in small flowgraphs."""

import time

import numpy as np
import pmt
from gnuradio import blocks, gr, wiretap

_SUFFIX = {np.uint8: "b", np.float32: "f", np.complex64: "c"}


def source(data, tags=()):
    """A stream of an array's items, with (offset, key) tags."""
    made = [gr.tag_utils.python_to_tag((at, pmt.intern(key), pmt.PMT_T)) for at, key in tags]
    maker = getattr(blocks, f"vector_source_{_SUFFIX[data.dtype.type]}")
    return maker(data.ravel().tolist(), False, 1, made)


def through(data, *chain, dtype=np.uint8, tags=(), piece=None):
    """Runs `data` through blocks, `piece` items at a time. Returns the output and its tags."""
    graph, start = gr.top_block(), source(data, tags)
    sink = getattr(blocks, f"vector_sink_{_SUFFIX[dtype]}")()
    if piece:
        start.set_max_noutput_items(piece)
    graph.connect(start, *chain, sink)
    wiretap.run(graph)
    return np.array(sink.data(), dtype), sorted((tag.offset, str(tag.key)) for tag in sink.tags())


def messages(debug):
    return [pmt.to_python(debug.get_message(i)) for i in range(debug.num_messages())]


def until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.01)
