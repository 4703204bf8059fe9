"""Frames of layout 1 still read, and what can be told to be wrong is refused."""

import numpy as np
import pytest
from gnuradio.wiretap.protocol.events import Loss
from messages import receive, stream
from twins.frames import first_layout

PAYLOAD = 16


def test_the_twin_writes_what_the_release_did():
    assert np.packbits(first_layout(b"abc", 2, 100)).tobytes().hex() == (
        "80000000616214499b886000000163807ffd0bebe000020169cd30c2181ae000020065bb24d3e928"
    )


@pytest.mark.parametrize("percent", [0, 25, 400])
@pytest.mark.parametrize("size", [0, 5, 16, 17, 3248, 7000])
def test_a_message_comes_back_though_a_frame_is_heard_twice(size, percent, rng):
    frames = first_layout(message := rng.bytes(size), PAYLOAD, percent)
    frames = np.insert(frames, len(frames) // 2, frames[len(frames) // 2], axis=0)
    assert receive(frames).message == message and stream(frames) == ([message], [])


@pytest.mark.parametrize("seed", range(30))
def test_as_many_lost_frames_as_a_group_has_spares_are_restored(seed):
    rng = np.random.default_rng(seed)
    frames = first_layout(message := rng.bytes(420 * PAYLOAD - 3), PAYLOAD, 25)
    groups = (0, 254, 51), (254, 254, 51), (508, 27, 13)
    lost = [start + rng.choice(size, spares, replace=False) for start, size, spares in groups]
    assert receive(np.delete(frames, np.concatenate(lost), axis=0)).message == message


@pytest.mark.parametrize("sequence", [0, 2**29 - 4])
def test_messages_follow_each_other_and_a_missed_one_is_told(sequence):
    a, b, c = (first_layout(bytes([n] * 40), PAYLOAD, 0, sequence + 3 * n) for n in range(3))
    assert stream(np.vstack([a, b, c])) == ([bytes([n] * 40) for n in range(3)], [])
    assert stream(np.vstack([a, c])) == ([bytes(40), bytes([2] * 40)], [Loss(40, 88, 3)])


@pytest.mark.parametrize("spares", [10, 13])
def test_repair_frames_after_a_dropout_of_8192_frames_restore_nothing(spares, rng):
    frames = first_layout(message := rng.bytes(133_328), PAYLOAD, 25)
    frames = np.vstack([frames[:135], frames[-spares:]])
    assert receive(frames).message is None and receive(frames).is_part_of(message)
    assert not stream(frames)[0]


@pytest.mark.parametrize(("own", "other"), [(4, 4), (7, 8)])
def test_repair_frames_refute_a_splice(own, other, rng):
    first, second = (first_layout(rng.bytes(120), PAYLOAD, 25) for _ in "ab")
    frames = np.vstack([first[:own], second[other:]])
    assert receive(frames).inbox.message.wrong and not stream(frames)[0]


def test_numbers_that_go_back_are_another_message(rng):
    message = rng.bytes(120)
    first, second = first_layout(message, PAYLOAD), first_layout(rng.bytes(120), PAYLOAD)
    got = receive(np.vstack([first[[0, 1, 3]], second[2:]]))
    assert got.message is None and got.is_part_of(message) and got.inbox.foreign


@pytest.mark.parametrize(
    "order", [[4, 5, 6, 7, 6, 8, 9], [4, 5, 6, 8, 7, 9], [4, 5, 6, 7, 2, 8, 9]]
)
def test_a_repeat_or_a_swap_does_not_get_a_splice_past_its_repair_frames(order, rng):
    message = rng.bytes(128)
    first, second = (first_layout(each, PAYLOAD, 25) for each in (message, rng.bytes(128)))
    assert receive(np.vstack([first[:4], second[order]])).message is None
    assert receive(first[[0, 1, 2, 3, *order]]).message == message
