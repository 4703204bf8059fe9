"""Starting an error counter afresh while it runs."""

import threading

from gnuradio import blocks, gr, wiretap
from gnuradio.wiretap.formats.counts import ErrorCount


def test_a_reset_in_the_middle_of_a_count_is_not_lost(monkeypatch):
    code = wiretap.load_code("tcsm-4")
    graph, counter = gr.top_block(), wiretap.error_counter(code)
    source = blocks.vector_source_b([0] * code.secret_bits)
    graph.connect(source, counter)
    graph.connect(source, (counter, 1))
    wiretap.run(graph)
    assert counter.count.frames == 1

    slider, between = threading.Thread(target=counter.reset), ErrorCount.between

    def interrupted(sent, received):
        slider.start()
        slider.join(0.2)
        return between(sent, received)

    monkeypatch.setattr(ErrorCount, "between", interrupted)
    source.rewind()
    wiretap.run(graph)
    slider.join()
    assert counter.count.frames == 0
