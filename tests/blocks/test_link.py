import gc

import numpy as np
import pmt
import pytest
from flow import messages, source, through, until
from gnuradio import blocks, gr, wiretap
from gnuradio.wiretap.protocol.framer import Framer
from gnuradio.wiretap.protocol.layout import payload_bytes
from support import BOB, EVE, small_hashed, small_punctured

CODE = small_hashed()
PAYLOAD = payload_bytes(CODE.secret_bits)


def link(code):
    return wiretap.alice(code), wiretap.channel(code.design.bob, seed=1), wiretap.bob(code)


def random_bytes(rng, size):
    return rng.integers(256, size=size, dtype=np.uint8)


@pytest.mark.parametrize("size", [1, PAYLOAD - 1, PAYLOAD, PAYLOAD + 1, 131 * PAYLOAD + 5])
@pytest.mark.parametrize("piece", [7, None])
def test_a_finite_stream_arrives_whole_and_ends_by_itself(size, piece, rng):
    data, chain = random_bytes(rng, size), link(CODE)
    gc.collect()
    assert through(data, *chain, piece=piece)[0].tolist() == data.tolist()


def test_frames_far_larger_than_a_default_buffer(rng):
    data = random_bytes(rng, 2500)
    assert through(data, *link(wiretap.load_code()))[0].tolist() == data.tolist()


@pytest.mark.parametrize("turbo", [True, False])
@pytest.mark.parametrize(
    ("make", "encoder", "decoder"),
    [
        (small_punctured, wiretap.punctured_encoder, wiretap.ldpc_decoder),
        (small_hashed, wiretap.hash_encoder, wiretap.hash_decoder),
    ],
)
def test_the_small_blocks_compose_into_the_same_link(make, encoder, decoder, turbo, rng):
    code, data = make(), random_bytes(rng, 300)
    channel = wiretap.isi_channel(code.design.bob.taps, code.design.bob.snr, seed=1)
    sender = [wiretap.framer(code), encoder(code), wiretap.trellis_encoder(code), channel]
    receiver = (
        [wiretap.turbo_decoder(code)] if turbo else [wiretap.bcjr_detector(code), decoder(code)]
    )
    assert through(data, *sender, *receiver, wiretap.deframer(code))[0].tolist() == data.tolist()


def test_the_detector_block_takes_priors(rng):
    samples = CODE.design.bob.transmit(
        CODE.encode(rng.integers(2, size=(3, CODE.secret_bits))), rng
    )
    priors = rng.normal(size=(3, CODE.modulator.bits)).astype(np.float32)
    graph, sink = gr.top_block(), blocks.vector_sink_f()
    detector = wiretap.bcjr_detector(CODE, priors=True)
    graph.connect(source(samples), detector, sink)
    graph.connect(source(priors), (detector, 1))
    wiretap.run(graph)
    expected = CODE.modulator.detect(samples, CODE.design.bob).llrs(range(3), priors)
    assert sink.data() == expected.ravel().tolist()


def test_tags_arrive_at_the_start_of_their_frame(rng):
    tags = [(0, "a"), (3 * PAYLOAD - 1, "b"), (3 * PAYLOAD, "c"), (9 * PAYLOAD + 2, "d")]
    data = random_bytes(rng, 9 * PAYLOAD + 3)
    frames = [(0, "a"), (2, "b"), (3, "c"), (9, "d")]
    on_air = through(data, wiretap.alice(CODE), dtype=np.complex64, tags=tags)[1]
    assert on_air == [(frame * CODE.symbols, key) for frame, key in frames]
    assert through(data, *link(CODE), tags=tags)[1] == [(f * PAYLOAD, key) for f, key in frames]


def test_a_lost_frame_is_flagged_reported_and_not_passed_on(rng):
    data = random_bytes(rng, 4 * PAYLOAD)
    symbols = CODE.encode(Framer(CODE.secret_bits).push(data.tobytes(), end=True))
    samples = CODE.design.bob.transmit(symbols, rng)
    samples[1] = np.nan
    assert through(samples, wiretap.decoder(CODE))[1] == [(CODE.secret_bits, "wiretap_failed")]

    graph, bob, sink, lost = (
        gr.top_block(),
        wiretap.bob(CODE),
        blocks.vector_sink_b(),
        blocks.message_debug(),
    )
    graph.connect(source(samples), bob, sink)
    graph.msg_connect(bob, "lost", lost, "store")
    wiretap.run(graph)
    assert sink.data() == [*data[:PAYLOAD], *data[2 * PAYLOAD :]]
    assert [(t.offset, pmt.to_python(t.value)) for t in sink.tags()] == [(PAYLOAD, 2 * PAYLOAD)]
    assert messages(lost) == [{"start": PAYLOAD, "end": 2 * PAYLOAD, "frames": 1}]


def test_pdus_keep_their_boundaries(rng):
    pdus = [random_bytes(rng, size).tolist() for size in (5, 0, PAYLOAD, 20_000, 1)]
    alice, bob = wiretap.alice(CODE, pdus=True), wiretap.bob(CODE, pdus=True)
    graph, channel, store = gr.top_block(), wiretap.channel(BOB, seed=1), blocks.message_debug()
    inlet = gr.basic_block("inlet", None, None)
    inlet.message_port_register_out(pmt.intern("out"))
    graph.msg_connect(inlet, "out", alice, "pdus")
    graph.connect(alice, channel, bob)
    graph.msg_connect(bob, "pdus", store, "store")
    graph.start()
    for pdu in pdus:
        message = pmt.cons(pmt.make_dict(), pmt.init_u8vector(len(pdu), pdu))
        inlet.message_port_pub(pmt.intern("out"), message)
    until(lambda: store.num_messages() == len(pdus))
    graph.stop()
    graph.wait()
    assert [pmt.u8vector_elements(pmt.cdr(store.get_message(i))) for i in range(5)] == pdus


def test_a_pdu_with_a_lost_frame_is_dropped_whole():
    framer = Framer(CODE.secret_bits)
    bits = np.vstack([framer.push(data, end=True) for data in (b"x" * 3 * PAYLOAD, b"next")])
    bits[1, 50] ^= 1
    graph, store, deframer = (
        gr.top_block(),
        blocks.message_debug(),
        wiretap.deframer(CODE, pdus=True),
    )
    graph.connect(source(bits), deframer)
    graph.msg_connect(deframer, "pdus", store, "store")
    wiretap.run(graph)
    assert [bytes(data) for _, data in messages(store)] == [b"next"]


@pytest.mark.parametrize(("eve", "hears"), [(EVE, False), (BOB, True)])
def test_the_probe_publishes_eves_errors_beside_the_report(eve, hears, rng, caplog):
    graph, store = gr.top_block(), blocks.message_debug()
    alice, channel = wiretap.alice(CODE, bits=True), wiretap.channel(eve, seed=1)
    probe = wiretap.eve_probe(CODE, eve)
    graph.connect(source(random_bytes(rng, 40 * PAYLOAD - 9)), alice, channel, probe)
    graph.connect((alice, 1), (probe, 1))
    graph.msg_connect(probe, "stats", store, "store")
    wiretap.run(graph)
    last = messages(store)[-1]
    assert last["frames"] == 40 and last["ber"] == pytest.approx(0 if hears else 0.5, abs=0.03)
    assert last["secrecy"]["meets_target"] is not hears
    assert ("Secrecy is lost" in caplog.text) is hears


def test_the_probe_works_out_a_new_report_when_its_channel_changes():
    probe = wiretap.eve_probe(CODE)
    assert probe.report.meets_target
    probe.set_channel("awgn:snr=3")
    until(lambda: probe.report)
    assert probe.report.meets_target is False


@pytest.mark.parametrize("scheme", ["polar", "two_edge"])
def test_each_schemes_own_blocks_carry_a_message(scheme, rng):
    code, data = wiretap.load_code(scheme.replace("_", "-")), random_bytes(rng, 2000)
    encoder, decoder = (getattr(wiretap, f"{scheme}_{end}")(code) for end in ("encoder", "decoder"))
    chain = encoder, wiretap.channel(code.design.bob, seed=1), decoder
    assert (through(data, wiretap.framer(code), *chain, wiretap.deframer(code))[0] == data).all()


def test_the_probe_shows_the_exact_equivocation_of_each_frame(rng):
    code = wiretap.load_code("two-edge")
    secret = rng.integers(2, size=(5, code.secret_bits), dtype=np.uint8)
    samples = code.design.eve.transmit(code.encode(secret), rng)
    samples[2] = code.encode(secret[2:3])
    graph, probe, store = gr.top_block(), wiretap.eve_probe(code), blocks.message_debug()
    graph.connect(source(samples), probe)
    graph.connect(source(secret), (probe, 1))
    graph.msg_connect(probe, "stats", store, "store")
    wiretap.run(graph)
    shown = [bits for message in messages(store) for bits in message["equivocation_bits"]]
    assert shown == code.equivocation(samples == 0).tolist() and shown[2] == 0 < shown[0]
    assert probe.means == {"mean_equivocation_bits": np.mean(shown)}
