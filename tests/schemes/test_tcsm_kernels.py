from dataclasses import replace

import numpy as np
import pytest
from gnuradio.wiretap import Mapper, TcsmTrellis, _kernels, load_code, simulate
from gnuradio.wiretap.channels.noise import Noise
from gnuradio.wiretap.schemes.tcsm.compensations import learn_gains
from twins import antennas as twin


def gaussian(*shape, seed=1):
    return Noise(seed).gaussian(int(np.prod(shape))).reshape(shape)


def test_silent_antennas_add_nothing_whatever_their_gains(rng):
    sent, gains = gaussian(40, 3) * (rng.random((40, 3)) < 0.5), gaussian(40, 3, seed=2)
    gains[:20][sent[:20] == 0] = rng.choice([np.nan, np.inf], (sent[:20] == 0).sum())
    np.testing.assert_allclose(_kernels.superpose(sent, gains), twin.superpose(sent, gains), 1e-5)


def test_runs_radiation_and_waiting_equal_their_twins(rng):
    table, sizes = gaussian(5, 4), [3, 1, 1, 7, 2]
    table[2, :3] = table[1, :3]
    first, runs = _kernels.number_runs(np.repeat(table, sizes, axis=0))
    assert first.tolist() == [0, 3, 4, 5, 12] and (runs == np.repeat(range(5), sizes)).all()
    patterns = rng.integers(4, size=(5, 4)), rng.integers(8, size=(5, 4)), table
    arguments = *patterns, gaussian(8, seed=2), rng.integers(32, size=14), runs
    np.testing.assert_allclose(_kernels.radiate(*arguments), twin.radiate(*arguments), 1e-5)
    for count in (0, 20, 200):
        arguments = rng.random((100, 4)) < 0.7, rng.integers(4, size=count)
        assert _kernels.await_slots(*arguments).tolist() == twin.await_slots(*arguments)


@pytest.mark.parametrize(("subsets", "size"), [(4, 4), (2, 2), (3, 1), (4, 16)])
def test_distances_equal_their_twin(subsets, size, simd):
    arguments = gaussian(30), np.repeat(gaussian(10, subsets, seed=2), 3, 0), gaussian(size), -7
    expected = twin.label_distances(*arguments)
    np.testing.assert_allclose(_kernels.label_distances(*arguments), expected, 1e-5, 1e-5)


@pytest.mark.parametrize("faded", [False, True])
@pytest.mark.parametrize(
    "trellis",
    [
        *map(TcsmTrellis.paper, (2, 4, 8)),
        TcsmTrellis.general(2, 8),
        TcsmTrellis.general(2, 16, True),
    ],
    ids=["2", "4", "8", "8-PSK", "16-QAM"],
)
def test_a_step_of_learning_equals_enumeration(trellis, faded, simd, rng):
    count, samples = trellis.antennas, gaussian(3)
    starts, antenna = gaussian(19, count, seed=2), rng.integers(count, size=(19, count))
    fading = gaussian(3, count, seed=3) if faded else np.ones((3, count))
    extra = (fading, antenna) if faded else ()
    found, transfer = learn_gains(Mapper(trellis), samples, starts, [1.5], 1.5, *extra)
    for row in (0, 9, 18):
        gains, logs = twin.learn_gains(
            trellis, samples, starts[row].astype(complex), 1.5, fading[:, antenna[row]]
        )
        np.testing.assert_allclose(found[row], gains, atol=1e-4)
        np.testing.assert_allclose(transfer[row], logs, atol=1e-3)


# With AVX-512 NumPy rounds differently, and in the release too that moves two of Eve's counts.
WIDE = _kernels.simd_targets()[0].startswith("AVX3")


@pytest.mark.skipif(
    "AVX2" not in _kernels.simd_targets() or not np.__version__.startswith("1.24."),
    reason="other SIMD targets and NumPy releases round differently",
)
@pytest.mark.parametrize(
    ("antennas", "attack", "limit", "bob", "eve", "frames", "counts"),
    [
        (4, "naive", (), "7", "9", 40, (1010, 20046)),
        (2, "naive", (3,), "8:coherence=7:pilots=3", "9:coherence=3", 40, (3150, 19851)),
        (2, "blind", (), "9:coherence=37", "12:coherence=37", 8, (14, 1596)),
        (8, "blind", (), "9:coherence=50", "20:coherence=50", 4, (313, 2414 if WIDE else 2402)),
        (4, "blind", (4, True), "9:coherence=13", "5:coherence=13", 4, (27, 1975)),
        (4, "search", (), "9:coherence=50", "20:coherence=50", 6, (39, 2775)),
        (4, "blind", (), "9:coherence=50", "10:coherence=50", 40, (210, 7687 if WIDE else 7523)),
    ],
)
def test_a_seed_gives_the_counts_of_the_release(antennas, attack, limit, bob, eve, frames, counts):
    code = load_code(f"tcsm-{antennas}")
    code = replace(code, mapper=Mapper(code.mapper.trellis, *limit), attack=attack)
    point = simulate(code, f"rayleigh:snr={bob}", f"rayleigh:snr={eve}", frames=frames, seed=3)
    assert (point.bob.bit_errors, point.eve.bit_errors) == counts
