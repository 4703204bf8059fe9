#!/usr/bin/env python3
"""SO-TCSM from four antennas over block fading. It has no secrecy proof."""

from gnuradio import blocks, gr, wiretap

code = wiretap.load_code("tcsm-4")
graph, received = gr.top_block(), blocks.vector_sink_b()
framer, deframer = wiretap.framer(code), wiretap.deframer(code)
graph.connect(blocks.vector_source_b(list(b"Meet at dawn")), framer)

bob, eve = "rayleigh:snr=30:coherence=50", code.design.eve
gains = wiretap.fading_source(code.antennas, bob, eve)
encoder, mapper = wiretap.tcsm_encoder(code), wiretap.tcsm_mapper(code)
to_bob, to_eve = (wiretap.fading_channel(code.antennas, channel) for channel in (bob, eve))
decoder, probe = wiretap.decoder(code, bob), wiretap.eve_probe(code)
graph.connect(framer, encoder, mapper)
graph.connect(gains, (mapper, 1))
for party, air in enumerate((to_bob, to_eve)):
    for antenna in range(code.antennas):
        graph.connect((mapper, antenna), (air, antenna))
    graph.connect((gains, party), (air, code.antennas))
graph.connect(to_bob, decoder, deframer)
graph.connect(to_eve, probe)
graph.connect((gains, 1), (probe, 2))

graph.connect(deframer, received)
graph.connect(framer, (probe, 1))
wiretap.run(graph)
print("Bob got", bytes(received.data()))
print(f"Eve's bit error rate: {probe.count.ber:.3f}")
print(probe.report)
