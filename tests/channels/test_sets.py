import numpy as np
import pytest
from gnuradio.wiretap import InputError, parse_channel, parse_eves
from gnuradio.wiretap.channels import Awgn, Bec, Bsc
from gnuradio.wiretap.channels.envelopes import envelope
from members import random_member
from scipy import stats


@pytest.mark.parametrize(
    ("text", "top"),
    [
        ("bec:0.55..0.9", Bec(0.55)),
        ("bec:0.9 .. 0.55/0.05", Bec(0.55)),
        ("bsc:0.2..0.9", Bsc(0.9)),
        ("awgn:snr=-7dB..-3dB", Awgn(-3)),
        ("bec:0.5:antennas=1..2", Bec(0.25)),
        ("awgn:snr=0:antennas=10", Awgn(10)),
        ("awgn:snr=0:tolerance=9", Awgn(20)),
    ],
)
def test_an_ordered_set_is_its_best_member(text, top):
    eves = parse_eves(text)
    assert eves.covers == (top,) and not eves.only and parse_eves(str(eves)) == eves


@pytest.mark.parametrize(
    "text",
    [
        "isi:snr=3:taps=1,0.5j,-0.2:tolerance=0.1",
        "array:snr=-7:angle=29..31",
        "array:snr=-7:angle=-20..80:tolerance=0.02",
        "array:snr=-9..-7:angle=28..32:delays=exact:rolloff=0.5",
        "array:snr=0:angle=40..50:elements=5:baud=9e10",
    ],
)
def test_some_envelope_lies_above_each_member(text, rng):
    eves, size = parse_eves(text), 1001
    assert parse_eves(str(eves)) == eves and parse_eves(str(eves.stronger(1))) == eves.stronger(1)
    limits, closest = [cover.gains(size) for cover in eves.covers], 0
    for _ in range(60):
        member = random_member(text, rng)
        gains = member.gain_to_noise(np.arange(size) / size)
        assert any((gains <= limit).all() for limit in limits) and member.memory <= eves.memory
        closest = max(closest, gains.max() / np.max(limits))
    assert closest > 0.8


def test_the_angle_at_which_taps_jump_is_covered():
    """At the sine of 50/53, three elements lie exactly between two taps."""
    angle = float(np.degrees(np.arcsin(50 / 53)))
    covers = parse_eves(f"array:snr=0:angle={angle - 1e-3}..{angle}").covers
    gains = envelope(parse_channel(f"array:snr=0:angle={angle}")).gains(512)
    assert (gains <= covers[-1].gains(512)).all()


def test_the_worst_member_found_is_a_member(rng):
    worst = parse_eves("isi:snr=0:taps=1,-1:tolerance=0.05").worst(rng.random(256))
    assert 0.049 < np.linalg.norm(np.array(worst.taps) - [1, -1]) <= 0.05


def test_antennas_count_votes():
    table = parse_channel("bsc:0.2:antennas=3").transitions
    assert np.allclose(table[1], stats.binom.pmf(range(4), 3, 0.8))


def test_exact_delays_give_the_recomputed_taps():
    taps = [0.7638, -0.5723 - 0.1813j, -0.2265 + 0.0081j, 0.0643 + 0.0027j, -0.0246 - 0.0017j]
    assert np.allclose(parse_channel("array:snr=0:angle=30:delays=exact").taps, taps, atol=1e-3)


def test_a_file_of_taps_takes_a_tolerance(tmp_path):
    (tmp_path / "h").write_text("1\n0.5\n")
    eves = parse_eves(f"isi:file={tmp_path / 'h'}:snr=3:tolerance=0.1")
    assert parse_eves(str(eves), allow_files=False) == eves and eves.covers[0].tolerance == 0.1


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("awgn:snr=1..2..3", "two finite ends"),
        ("bec:0.5..1.5", "from 0 to 1"),
        ("bec:0.5:tolerance=0.1", "not a parameter"),
        ("awgn:snr=0:tolerance=-1", "tolerance must"),
        ("awgn:snr=0:antennas=0", "antennas must"),
        ("isi:snr=0:taps=1,0.1..0.5", "tolerance= covers"),
        ("array:snr=0:angle=3:baud=1e9..2e9", "no bound covers"),
        ("array:snr=0:angle=80..95", "from -90 to 90"),
        ("array:snr=0:angle=3:rolloff=0.2", "needs delays=exact"),
    ],
)
def test_bad_sets_are_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_eves(text)


def test_a_set_never_passes_for_one_channel():
    for text in ("bec:0.5..0.6", "isi:snr=0:taps=1:tolerance=0.1"):
        with pytest.raises(InputError, match="a set of channels"):
            parse_channel(text)
