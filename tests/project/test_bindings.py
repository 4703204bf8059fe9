"""No argument may crash a kernel. tools/sanitize turns any stray access here into a failure."""

from random import Random

import numpy as np
import pytest
from fuzz.mutations import mutate_array
from gnuradio.wiretap import _kernels as kernels

NEXT = np.array([[0, 1], [2, 3], [0, 1], [2, 3]], np.int32)
LABELS = np.arange(8, dtype=np.int32).reshape(4, 2)
WEIGHTS = np.linspace(-1, 1, 16, dtype=np.float32).reshape(8, 2)
TRELLIS = [NEXT, LABELS, WEIGHTS]
MATRIX = [6, np.array([0, 3, 6, 9]), np.array([0, 2, 3, 0, 1, 4, 1, 2, 5])]


def floats(*shape):
    return np.random.default_rng(1).random(shape, np.float32)


def bits(*shape):
    return (floats(*shape) < 0.5).astype(np.uint8)


def on_trellis(call, *arguments):
    return lambda *a: call(kernels.Trellis(*a[:3]), *a[3:]), [*TRELLIS, *arguments]


def on_matrix(call, *arguments):
    return lambda *a: call(kernels.SparseMatrix(*a[:3]), *a[3:]), [*MATRIX, *arguments]


def stream(trellis, delay, features):
    sova = kernels.Sova(trellis, delay)
    return sova.push(features), sova.finish(True), sova.finish(False)


CALLS = {
    "noise": (kernels.gaussian_noise, [1, 250, 9]),
    "pam": (kernels.pam_llrs, [floats(2, 37), floats(1, 37), 3]),
    "polarize": (kernels.polarize, [np.array([[0.5, 0.1, 0.8], [0.5, 0.5, 0]]), 3, 4, True]),
    "choice": (kernels.successive_choice, [floats(2, 8), floats(2, 8)]),
    "transform": (kernels.polar_transform, [bits(2, 64)]),
    "polar": (
        lambda free, size, checks, *rest: kernels.PolarDecoder(free, size, checks).decode(*rest),
        [bits(64), 4, np.arange(64), floats(2, 64) - 0.5, bits(2, 64)],
    ),
    "narrow": (
        lambda free, *rest: kernels.PolarDecoder(free, 1, []).decode_integers(*rest),
        [bits(512), (floats(3, 512) * 256).astype(np.uint8).view(np.int8), bits(3, 512), True],
    ),
    "rounded": (
        lambda free, *rest: kernels.PolarDecoder(free, 1, []).decode_rounded(*rest),
        [bits(512), floats(3, 512) - 0.5, bits(512), False, 6],
    ),
    "runs": (kernels.copy_runs, [bits(2, 99), np.int32([[9, 0, 3], [0, 5, 70], [97, 80, 2]]), 90]),
    "symbols": (lambda b: kernels.erase_symbols(kernels.antipodal_symbols(b), bits(9)), [bits(9)]),
    "chances": (kernels.pcg_chances, [np.uint64([1, 2, 3, 5]), 0.5, 9]),
    "erase": (kernels.erase_symbols, [floats(9) + 1j, bits(9)]),
    "signs": (kernels.sign_llrs, [floats(2, 9) + 1j, 2]),
    "linear": (kernels.linear_llrs, [floats(2, 9) + 1j, 2, 9]),
    "walk": (kernels.walk, [NEXT, bits(2, 9).astype(np.int32)]),
    "random_walk": (kernels.random_walk, [NEXT, floats(4, 2), floats(2, 9)]),
    "grow": (kernels.grow_edges, [np.full((8, 1), 2), np.full(4, 4), np.zeros(4, int), 1]),
    "posteriors": on_trellis(kernels.Trellis.branch_posteriors, floats(3, 5, 2), floats(3, 5, 2)),
    "share": on_trellis(
        kernels.Trellis.path_log_share, floats(4), floats(3, 5, 2), bits(3, 5).astype(np.int32)
    ),
    "bcjr": on_trellis(
        lambda t, seen, overlap, *rest: kernels.Bcjr(t, seen, overlap).extrinsic(
            *map(np.copy, rest)
        ),
        *(floats(37, 2), 4, floats(37), floats(400)),
    ),
    "sova": on_trellis(stream, 5, floats(150, 2)),
    "sova_frames": on_trellis(kernels.sova_frames, floats(2, 19, 2), 5, True),
    "gains": on_trellis(kernels.learn_gains, floats(9) * 1j, floats(3, 2) * 1j, floats(2), 0.5),
    "qam_gains": on_trellis(
        kernels.learn_gains,
        *(floats(9) * 1j, floats(3, 2) * 1j, floats(2), 0.5),
        *(floats(9, 2) * 1j, bits(3, 2).astype(np.int32), floats(4) * 1j),
    ),
    "superpose": (kernels.superpose, [floats(9, 2) * 1j, floats(9, 2) * 1j]),
    "gain_runs": (kernels.number_runs, [bits(9, 2) * np.complex64(1)]),
    "radiate": (
        kernels.radiate,
        [
            NEXT // 2,
            NEXT,
            floats(4, 2) * 1j,
            floats(4) * 1j,
            LABELS[:, 0].copy(),
            NEXT[:, 0].copy(),
        ],
    ),
    "distances": (kernels.label_distances, [floats(9) * 1j, floats(9, 3) * 1j, floats(2) * 1j, 2]),
    "await": (kernels.await_slots, [bits(9, 4), NEXT.ravel()]),
    "peel": on_matrix(kernels.peel, 2 * bits(2, 6)),
    "solve": on_matrix(
        lambda matrix, flags, more, *rest: kernels.Gf2Solver(matrix, flags, more).solve(*rest),
        *(np.uint8([1, 0, 0, 1, 0, 0]), np.int32([4, 1]), bits(2, 6), bits(2, 3)),
    ),
    "propagate": on_matrix(
        lambda matrix, llrs: kernels.propagate(matrix, llrs, 3, kernels.CheckRule.min_star),
        floats(2, 6),
    ),
    "encode": on_matrix(
        lambda matrix, flags, *rest: kernels.Gf2Solver(matrix, flags, []).encode(*rest),
        *(np.uint8([0, 0, 0, 1, 1, 1]), np.arange(3), bits(2, 3), np.arange(6)),
    ),
    "decode": on_matrix(
        lambda matrix, llrs, *rest: kernels.LdpcDecoder(matrix, *rest, True).decode(llrs, int),
        *(floats(2, 5), np.arange(5), bits(5), np.arange(3)),
    ),
    "turbo": on_matrix(
        lambda matrix, llrs, new, *rest: kernels.LdpcDecoder(matrix, *rest, False).turbo_decode(
            llrs, lambda frames, priors: new
        ),
        *(floats(1, 5), floats(1, 5), np.arange(5), bits(5), np.arange(3)),
    ),
    "toeplitz": (kernels.toeplitz_product, [bits(200), bits(2, 70)]),
}


def mutated(value, random):
    if isinstance(value, np.ndarray):
        return mutate_array(value, random)
    return random.choice([None, -1, 0, 1, 2, 9, 2**50, 2**63 - 1, 2**64 - 1])


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", CALLS)
def test_a_changed_argument_is_served_or_refused(name, simd):
    call, valid = CALLS[name]
    call(*valid)
    random, refused = Random(f"{name} {simd}"), 0
    for _ in range(80):
        arguments = list(valid)
        for at in random.choices(range(len(valid)), k=random.choice([1, 1, 2])):
            arguments[at] = mutated(valid[at], random)
        try:
            call(*arguments)
        except (ValueError, TypeError, MemoryError):
            refused += 1
    assert 0 < refused < 80


def misaligned(value):
    if not isinstance(value, np.ndarray):
        return value
    return np.frombuffer(b"\0" + value.tobytes(), value.dtype, offset=1).reshape(value.shape)


@pytest.mark.parametrize("name", CALLS)
def test_misaligned_arrays_give_the_same_result(name):
    call, valid = CALLS[name]
    np.testing.assert_equal(call(*map(misaligned, valid)), call(*valid))


def test_a_huge_axis_of_an_empty_array_is_refused_not_looped_over():
    with pytest.raises(ValueError, match="huge axis"):
        kernels.sova_frames(kernels.Trellis(*TRELLIS), np.empty((2**50, 0, 2), "f4"), 5, True)


def test_sizes_that_would_fill_the_memory_are_refused():
    with pytest.raises(ValueError, match="batch is too large"):
        decoder = kernels.LdpcDecoder(kernels.SparseMatrix(*MATRIX), [], [], [], False)
        decoder.turbo_decode(np.empty((2**24, 0), "f4"), max)
    with pytest.raises(ValueError, match="edge types"):
        kernels.grow_edges(np.empty((0, 2**26), np.int32), [], [], 1)


def test_a_bias_must_match_its_crossover():
    with pytest.raises(ValueError, match="not a binary symmetric channel"):
        kernels.polarize([[1, 0, 1e-200]], 4, 8, False)
    plus, minus = (
        kernels.polarize([[0.5, 0.1, 0.8], [0.5, 0.5, zero]], 4, 8, False) for zero in (0.0, -0.0)
    )
    assert (plus == minus).all()
