"""How long a PDU waits for the air, counted in samples."""

import time

import numpy as np
import pmt
import pytest
from flow import until
from gnuradio import gr, pdu, wiretap
from gnuradio.wiretap.blocks.pdus import make_pdu


class Valve(gr.sync_block):
    """A radio with no queue, whose time stands still once it has played `limit` samples."""

    def __init__(self, limit):
        super().__init__("valve", [np.complex64], None)
        self.limit, self.played, self.first_sound = limit, 0, None

    def work(self, input_items, output_items):
        samples = input_items[0][: self.limit - self.played]
        if self.first_sound is None and samples.any():
            self.first_sound = self.played + np.flatnonzero(samples)[0]
        self.played += len(samples)
        if not len(samples):
            time.sleep(0.002)
        return len(samples)


@pytest.mark.parametrize(
    ("rate", "symbol_rate"), [(1e6, 5e5), (8e6, 5e5), (2.048e6, 499_999), (1e5, 2e4)]
)
def test_a_pdu_waits_behind_little_silence(rate, symbol_rate):
    """Of the 50 ms allowed, 20 are left for encoding, which takes no samples here."""
    graph, alice = gr.top_block(), wiretap.alice("qam-short", pdus=True)
    sender = wiretap.radio_transmitter("qam-short", False, rate / symbol_rate, rate)
    radio, pdus = Valve(now := int(0.3 * rate)), pdu.pdu_set(pmt.intern("key"), pmt.PMT_T)
    graph.msg_connect(pdus, "pdus", alice, "pdus")
    graph.connect(alice, sender, radio)
    graph.start()
    try:
        until(lambda: radio.played == now)
        # Lets the silence pile up as far as it can. A busy machine only makes it less.
        time.sleep(0.2)
        pdus.post(pmt.intern("pdus"), make_pdu(pmt.make_dict(), bytearray(b"ping")))
        until(lambda: sender._feeder.nitems_read(0))
        radio.limit = 2 * now
        until(lambda: radio.first_sound)
    finally:
        graph.stop()
        graph.wait()
    assert 0 <= radio.first_sound - now < 0.03 * rate
