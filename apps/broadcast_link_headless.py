#!/usr/bin/env python3
"""A polar broadcast code to the second of its two receivers, with a throwaway key."""

from gnuradio import blocks, gr, wiretap

code = wiretap.load_code("polar-broadcast")
graph, received = gr.top_block(), blocks.vector_sink_b()
framer, deframer = wiretap.framer(code), wiretap.deframer(code)
graph.connect(blocks.vector_source_b(list(b"Meet at dawn")), framer)

key, bob = wiretap.ThrowawayKey(), code.bob_channel(None, receiver=2)
encoder = wiretap.broadcast_encoder(code, key)
to_bob, to_eve = wiretap.channel(bob), wiretap.channel(code.design.eve)
receiver, probe = wiretap.broadcast_receiver(code, key, receiver=2), wiretap.eve_probe(code)
graph.connect(framer, encoder, to_bob, receiver, deframer)
graph.connect(encoder, to_eve, probe)
# Each receiver has a side message of its own.
graph.connect((encoder, 1), blocks.null_sink(1))
graph.connect((encoder, 2), (receiver, 1))

graph.connect(deframer, received)
graph.connect(framer, (probe, 1))
wiretap.run(graph)
print("Bob 2 got", bytes(received.data()))
print(f"Eve's bit error rate: {probe.count.ber:.3f}")
print(probe.report)
