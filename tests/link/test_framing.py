import numpy as np
import pytest
from gnuradio.wiretap import InputError
from gnuradio.wiretap.core.files import write_whole
from gnuradio.wiretap.link.framing import (
    Chunk,
    Framer,
    Loss,
    Reassembler,
    frame_count,
    parse_frame,
)
from hypothesis import given, strategies as st


def events(frames, secret_bits=99):
    reassembler = Reassembler(secret_bits)
    found = [event for frame in frames for event in reassembler.push(frame)]
    return [(e.offset, e.frame.data) if isinstance(e, Chunk) else e for e in found]


@given(
    st.binary(max_size=60).map(lambda b: b + b"\x80\0"), st.integers(72, 200), st.integers(0, 62)
)
def test_any_message_comes_back_however_it_is_cut(data, secret_bits, cut):
    data = data[cut // 2 :]
    framer = Framer(secret_bits)
    bits = np.vstack([framer.push(data[:cut]), framer.push(data[cut:]), framer.push(b"", end=True)])
    assert (bits == Framer(secret_bits).push(data, end=True)).all()
    frames = [parse_frame(row) for row in bits]
    assert b"".join(frame.data for frame in frames) == data
    assert [frame.last for frame in frames] == [False] * (
        frame_count(len(data), secret_bits) - 1
    ) + [True]


def test_any_wrong_bit_and_a_blank_frame_are_caught():
    frame = Framer(96).push(b"abc", end=True)[0]
    assert not any(map(parse_frame, frame ^ np.eye(96, dtype=np.uint8)))
    assert not parse_frame(0 * frame) and not parse_frame(0 * frame + 1)


def test_failed_and_missing_frames_are_named_by_their_bytes():
    a, _, _, _, e = map(parse_frame, Framer(99).push(b"aaaabbbbccccddddee", end=True))
    assert events([a, None, e]) == [(0, b"aaaa"), Loss(4, 8, 1), Loss(8, 16, 2), (16, b"ee")]
    assert events([e, a]) == [Loss(0, 16, 4), (16, b"ee"), (18, b"aaaa")]


def test_a_frame_too_small_for_a_byte_is_refused():
    with pytest.raises(InputError, match="72 or more"):
        Framer(71)


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    (tmp_path / "file").write_text("old")
    with pytest.raises(ZeroDivisionError), write_whole(tmp_path / "file") as file:
        file.write(b"new" * (1 // 0))
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
