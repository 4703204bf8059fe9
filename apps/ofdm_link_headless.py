#!/usr/bin/env python3
"""Many carriers, stage by stage: hashing and LDPC, the mapper, the air and back."""

from gnuradio import blocks, gr, wiretap

code = wiretap.load_code("ofdm")
graph, received = gr.top_block(), blocks.vector_sink_b()
framer, air, probe = wiretap.framer(code), wiretap.air(code), wiretap.eve_probe(code)

graph.connect(blocks.vector_source_b(list(b"Meet at dawn")), framer)
graph.connect(framer, wiretap.hash_encoder(code), wiretap.mapper(code), air)
graph.connect(
    air, wiretap.demapper(code), wiretap.hash_decoder(code), wiretap.deframer(code), received
)
graph.connect((air, 1), probe)
graph.connect(framer, (probe, 1))

wiretap.run(graph)
print("Bob got", bytes(received.data()))
print(f"Eve's bit error rate: {probe.count.ber:.3f}")
print(probe.report)
