#!/usr/bin/env python3
"""A polar chain for channels of which neither is a degraded form of the other."""

from gnuradio import blocks, gr, wiretap

code = wiretap.load_code("polar-chained")
graph, received = gr.top_block(), blocks.vector_sink_b()
framer, deframer = wiretap.framer(code), wiretap.deframer(code)
graph.connect(blocks.vector_source_b(list(b"Meet at dawn")), framer)

encoder, decoder = wiretap.polar_encoder(code), wiretap.polar_decoder(code)
to_bob, to_eve = wiretap.channel(code.design.bob), wiretap.channel(code.design.eve)
probe = wiretap.eve_probe(code)
graph.connect(framer, encoder, to_bob, decoder, deframer, received)
graph.connect(encoder, to_eve, probe)
graph.connect(framer, (probe, 1))
wiretap.run(graph)
print(f"{code.chain.link_bits} bits pass from each of {code.chain.total_blocks} blocks to the next")
print("Bob got", bytes(received.data()))
print(f"Eve's bit error rate: {probe.count.ber:.3f}")
print(probe.report)
