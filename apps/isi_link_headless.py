#!/usr/bin/env python3
"""The ISI scheme, stage by stage: hashing and LDPC, the trellis code, and turbo decoding."""

from gnuradio import blocks, gr, wiretap

code = wiretap.load_code("isi-hashed")
graph, received = gr.top_block(), blocks.vector_sink_b()
framer, deframer = wiretap.framer(code), wiretap.deframer(code)
graph.connect(blocks.vector_source_b(list(b"Meet at dawn")), framer)

outer, inner = wiretap.hash_encoder(code), wiretap.trellis_encoder(code)
to_bob, to_eve = wiretap.channel(code.design.bob), wiretap.channel(code.design.eve)
decoder, probe = wiretap.turbo_decoder(code), wiretap.eve_probe(code)
graph.connect(framer, outer, inner, to_bob, decoder, deframer)
graph.connect(inner, to_eve, probe)

graph.connect(deframer, received)
graph.connect(framer, (probe, 1))
wiretap.run(graph)
print("Bob got", bytes(received.data()))
print(f"Eve's bit error rate: {probe.count.ber:.3f}")
print(probe.report)
