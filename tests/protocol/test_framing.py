"""Frames of layout 2: whatever happens to them, no wrong message comes out."""

import os

import numpy as np
import pytest
from gnuradio.wiretap import InputError
from gnuradio.wiretap.protocol import layout
from gnuradio.wiretap.protocol.assembly import LATEST
from gnuradio.wiretap.protocol.events import Loss
from gnuradio.wiretap.protocol.framer import Framer, frame_count, room_in
from gnuradio.wiretap.protocol.reader import Reader
from hypothesis import given, strategies as st
from messages import receive, stream
from twins.frames import second_layout

BITS, PAYLOAD = 196, 16


def framed(message, repair=0, bits=BITS):
    return Framer(bits, repair).push(message, end=True)


@pytest.mark.parametrize("bits", [72, 99, 128, 136, BITS])
@pytest.mark.parametrize("repair", [0, 50])
def test_a_message_of_every_size_comes_back_however_it_is_cut(bits, repair, rng):
    for size in range(52):
        data, cut = (rng.bytes(size) + b"\x80\0")[2:], rng.integers(size + 1)
        framer = Framer(bits, repair)
        parts = framer.push(data[:cut]), framer.push(data[cut:]), framer.push(b"", end=True)
        frames = np.vstack(parts)
        assert len(frames) == frame_count(size, bits, repair)
        assert receive(frames).message == data and stream(frames) == ([data], [])


@given(st.integers(1, 30), st.sampled_from([72, 99, BITS]))
def test_the_room_in_some_frames_is_the_longest_message_that_fits(frames, bits):
    room = room_in(frames, bits)
    assert frame_count(room, bits) <= frames < frame_count(room + 1, bits)


def test_the_layout_is_as_documented_and_never_changes(monkeypatch, rng):
    monkeypatch.setattr(os, "urandom", lambda size: b"name")
    message, name = rng.bytes(3 * PAYLOAD + 7), int.from_bytes(b"name", "big")
    assert (framed(message, bits=192) == second_layout(message, PAYLOAD, name)).all()
    framer = Framer(128, 50)
    frames = np.vstack([framer.push(data, end=True) for data in (b"meet at dawn", b"no")])
    assert np.packbits(frames).tobytes().hex() == (
        "56616d656d65657420617420f23c23fd680000016461776e80000000e68f15f9"
        "70000002fd241a8f45a1b51b4cc4537fc0000301bbeabfe5d376a8d04747d923"
        "c000030062deea840af44fa7ec76a4b94e16d6616e6f800000000000d81a032a"
        "4e16d6686e6f800000000000728da72d"
    )


@pytest.mark.parametrize("size", [3, 40])
def test_any_wrong_bit_and_a_blank_frame_are_caught(size):
    frames = framed(bytes(size), 100, 192)
    for frame in frames:
        wrong = np.vstack([frame ^ np.eye(192, dtype=np.uint8), 0 * frame, 0 * frame + 1])
        assert Reader().count(np.vstack([frames, wrong, wrong])) == len(frames)


@pytest.mark.parametrize("bit", [20, 60, 160, 191])
def test_frames_that_are_all_wrong_in_the_same_bit_do_not_vouch_for_each_other(bit, rng):
    """As under the wrong pad."""
    frames = framed(rng.bytes(900))
    frames[:, bit] ^= 1
    assert Reader().count(frames) == 0


def test_a_wrong_frame_that_passes_is_caught_by_the_check_of_the_whole(monkeypatch, rng):
    monkeypatch.setattr(os, "urandom", lambda size: b"same")
    first, other = framed(rng.bytes(100)), framed(rng.bytes(100))
    spliced = np.vstack([first[:3], other[3:]])
    assert receive(spliced).inbox.message.wrong
    assert stream(spliced) == ([], [Loss(0, 100, 7)])


def mishandled(transmissions, rng):
    """Runs of any of them, in which frames are then dropped, damaged, repeated and swapped."""
    frames = list(transmissions[0])
    for _ in range(rng.integers(3)):
        other = transmissions[rng.integers(len(transmissions))]
        cut, at = rng.integers(len(frames) + 1), rng.integers(len(other))
        at = min(cut, len(other)) if rng.random() < 0.5 else at
        rest = frames[cut:] if rng.random() < 0.3 else []
        frames = [*frames[:cut], *other[at:], *rest]
    for _ in range(rng.integers(5) if frames else 0):
        a, b = rng.integers(len(frames), size=2)
        match rng.integers(4):
            case 0 if len(frames) > 1:
                del frames[a : a + rng.integers(1, min(len(frames), 9))]
            case 1:
                frames[a] = frames[a] ^ (np.arange(len(frames[a])) == rng.integers(64))
            case 2:
                frames.insert(b, frames[a])
            case 3:
                frames[a], frames[b] = frames[b], frames[a]
    return np.array(frames, np.uint8).reshape(-1, transmissions[0].shape[1])


@pytest.mark.parametrize("seed", range(4))
def test_any_drops_repeats_swaps_and_splices_give_one_message_or_a_loss(seed):
    rng, whole = np.random.default_rng(seed), 0
    for _ in range(300):
        bits, repair = int(rng.choice([99, BITS])), int(rng.choice([0, 25, 100, 400]))
        sizes = rng.choice([rng.integers(20), rng.integers(300), rng.integers(1100)], 3)
        messages = [rng.bytes(size) for size in sizes]
        frames = mishandled([framed(each, repair, bits) for each in messages], rng)
        for any_order in (True, False):
            got = receive(frames, any_order)
            assert got.message in (None, *messages) and any(map(got.is_part_of, messages))
            assert not got.inbox.message.wrong
        published, losses = stream(frames)
        assert set(published) <= set(messages) and (published or losses or not got.pieces)
        whole += got.message is not None
    assert 60 < whole < 240


@pytest.mark.parametrize("repair", [0, 25])
def test_repeats_and_any_order_cost_a_file_nothing(repair, rng):
    message = rng.bytes(5000)
    frames = framed(message, repair)
    order = rng.permutation(np.r_[: len(frames), 5:50])
    assert receive(frames[order]).message == message


def test_a_stream_waits_for_a_late_frame_but_not_for_long(rng):
    message = rng.bytes(50 * PAYLOAD)
    frames = framed(message)

    def late(places):
        return frames[np.r_[0, 2 : 2 + places, 1, 2 + places : 51]]

    assert stream(late(LATEST)) == ([message], [])
    assert stream(late(LATEST + 2)) == ([], [Loss(PAYLOAD, 2 * PAYLOAD, 1)])
    assert stream(frames[np.r_[1, 0, 2:49, 50, 49, 49]]) == ([message], [])


def test_failed_and_missing_frames_are_named_by_their_bytes():
    frames = framed(bytes(5 * PAYLOAD + 2))
    frames[1] ^= 1
    assert stream(frames[[0, 1, 4, 5]])[1] == [Loss(16, 32, 1), Loss(32, 64, 2)]
    assert stream(frames[[1, 2, 3]])[1] == [Loss(0, 16, 1), Loss(16, 32, 1), Loss(64, 80, 1)]


def test_a_message_without_its_check_is_not_whole(rng):
    message = rng.bytes(2 * PAYLOAD - 1)
    got = receive(framed(message)[:-1])
    assert got.message is None and b"".join(got.pieces.values()) == message


def test_a_message_heard_twice_comes_once_and_one_sent_twice_comes_twice():
    framer = Framer(BITS)
    a, b, c, d = (framer.push(data, end=True) for data in (b"hi", b"hi", bytes(40), b"bye"))
    assert stream(np.vstack([a, a, b, c, c, b, d])) == ([b"hi", b"hi", bytes(40), b"bye"], [])
    assert stream(np.vstack([a, d])) == ([b"hi", b"bye"], [Loss(2, 34, 2)])
    assert stream(np.vstack([a, framed(b"hi")])) == ([b"hi", b"hi"], [])


def test_a_message_crosses_the_wrap_of_the_sequence_numbers(rng):
    framer, reader, start = Framer(BITS, 25), Reader(), layout.SEQUENCES - 300
    framer._sequence = start
    frames = framer.push(rng.bytes(3 * framer.groups.size * PAYLOAD))
    heard = [each for some in reader.read(np.delete(frames, [9, 350, 600], 0)) for each in some]
    places = sorted(each.sequence for each in heard if hasattr(each, "sequence"))
    assert places == list(range(start, start + 3 * framer.groups.size))


def test_a_frame_too_small_for_a_byte_is_refused():
    with pytest.raises(InputError, match="72 or more"):
        Framer(71)


def test_a_first_message_that_lacks_its_first_frame_is_told_as_lost():
    framer = Framer(BITS)
    a, b = (framer.push(data, end=True) for data in (bytes(PAYLOAD + 5), b"next"))
    assert stream(np.vstack([a[1:], b])) == ([b"next"], [Loss(0, PAYLOAD, 1)])


@pytest.mark.parametrize("dropped", [5000, 10**6])
def test_a_long_run_of_dropped_messages_is_told(dropped):
    framer = Framer(BITS)
    first = framer.push(b"a", end=True)
    framer.skip(dropped)
    _, (loss,) = stream(np.vstack([first, framer.push(b"b", end=True)]))
    assert loss.frames == min(dropped, layout.MOST_MISSED)
