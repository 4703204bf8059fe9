#!/usr/bin/env python3
"""A two-edge LDPC code over erasure channels, and Eve's exact equivocation."""

from gnuradio import blocks, gr, wiretap

code = wiretap.load_code("two-edge")
graph, received = gr.top_block(), blocks.vector_sink_b()
framer, deframer = wiretap.framer(code), wiretap.deframer(code)
graph.connect(blocks.vector_source_b(list(b"Meet at dawn")), framer)

encoder, decoder = wiretap.two_edge_encoder(code), wiretap.two_edge_decoder(code)
to_bob, to_eve = wiretap.channel(code.design.bob), wiretap.channel(code.design.eve)
probe = wiretap.eve_probe(code)
graph.connect(framer, encoder, to_bob, decoder, deframer)
graph.connect(encoder, to_eve, probe)

graph.connect(deframer, received)
graph.connect(framer, (probe, 1))
wiretap.run(graph)
print("Bob got", bytes(received.data()))
print(f"Eve's bit error rate: {probe.count.ber:.3f}")
print(probe.report)
print(f"Her equivocation: {probe.means['mean_equivocation_bits']:.0f} of {code.secret_bits} bits")
