import itertools

import numpy as np
import pytest
from gnuradio.wiretap import (
    Ensemble,
    InputError,
    LevelDetector,
    MarkovSource,
    assign_bits,
    density_evolution,
    design_inner,
    design_isi,
    information_rate,
    match_counts,
    optimize_source,
    parse_channel,
    simulate,
)
from gnuradio.wiretap.channels import Isi
from gnuradio.wiretap.ldpc.exit_design import ExitCurve
from gnuradio.wiretap.schemes.isi import paper
from gnuradio.wiretap.trellis import Superchannel, uncoded
from gnuradio.wiretap.trellis.code_design import connect
from gnuradio.wiretap.trellis.rates import source_rates
from gnuradio.wiretap.trellis.source_design import stationary
from scipy import special
from support import random_trellis


def test_the_phased_array_gives_the_reference_pair():
    for angle, channel in ((45, paper.BOB), (30, paper.EVE)):
        taps = parse_channel(f"array:snr=-7.01:angle={angle}").taps
        np.testing.assert_allclose(taps, channel.taps, atol=1e-4)


def test_water_filling_is_shannons_formula_when_flat_and_favours_eve_on_the_reference_pair():
    assert Isi(10, [1j]).capacity() == pytest.approx(np.log2(11))
    flat_input = np.log2(1 + paper.BOB.gain_to_noise(np.arange(999) / 999)).mean()
    assert flat_input < paper.BOB.capacity() < paper.EVE.capacity()


def test_branch_posteriors_equal_enumeration(simd, rng):
    machine = Superchannel(random_trellis(rng, 3, 1, 2), Isi(0, (1, 0.5j)))
    samples = machine.simulate(17, 3, rng)[1]
    metrics = (machine.features(samples) @ machine.weights.T)[..., machine.label.ravel()]
    exact = np.zeros(metrics.shape)
    for state, *inputs in itertools.product(range(machine.states), *[(0, 1)] * 3):
        path = []
        for bit in inputs:
            path.append(2 * state + bit)
            state = machine.next_state[state, bit]
        exact[:, range(3), path] += np.exp(metrics[:, range(3), path].sum(axis=1, keepdims=True))
    exact /= exact.sum(axis=2, keepdims=True)
    np.testing.assert_allclose(machine.branch_posteriors(samples), exact, atol=1e-4)


def test_the_source_optimiser_finds_what_a_grid_search_does(rng):
    bob, eve = Isi(-3, (0.7, 0.7)), Isi(-3, (0.7, -0.7))
    grid = [MarkovSource.of_blocks([[p, 1 - p], [1 - p, p]]) for p in np.arange(0.6, 0.96, 0.05)]
    found = optimize_source(bob, eve, order=1, starts=2, rng=rng)

    def secrecy(source):
        at_bob, at_eve = (information_rate(c, source, symbols=2**20, seed=1) for c in (bob, eve))
        return at_bob.value - at_eve.value

    assert secrecy(found) > max(map(secrecy, grid)) - 0.003


def test_source_and_trellis_beat_the_papers_on_the_reference_pair(rng):
    source, code, rates = design_inner(paper.BOB, paper.EVE, quick=True, rng=rng)
    assert (code.input_bits, code.section_symbols, code.states) == (1, 4, 200)
    assert source.probabilities.max() <= 0.5 + 1e-3
    assert source_rates(paper.BOB, paper.EVE, source, seed=1).secrecy.value >= 0.114
    assert rates.secrecy.value >= 0.110


def test_counts_are_optimal_and_the_trellis_has_them(rng):
    source = MarkovSource.of_blocks(rng.dirichlet([3] * 4, 2))
    counts, weights = (
        match_counts(source, 1, 6),
        stationary(source.next_state, source.probabilities),
    )
    splits = [np.array([k, 6 - k]) for k in range(7)]
    assert (
        counts.states == min(splits, key=lambda k: special.rel_entr(k / 6, weights).sum())
    ).all()

    def cost(table):
        return special.rel_entr(table, source.probabilities).sum()

    rows = [
        [v for v in itertools.product(range(k + 1), repeat=4) if sum(v) == 2 * k]
        for k in counts.states
    ]
    tables = [
        t
        for t in map(np.array, itertools.product(*rows))
        if t[:, 0::2].sum() == 2 * counts.states[0]
    ]
    assert cost(counts.branches) == pytest.approx(min(map(cost, tables)))

    code = connect(source, counts, rng)
    blocks = (code.symbols > 0) @ [2, 1]
    assert (np.bincount(blocks.ravel(), minlength=4) == counts.branches.sum(axis=0)).all()
    assert (blocks[:, 0] != blocks[:, 1]).all() and (
        np.bincount(code.next_state.ravel()) == 2
    ).all()


def test_assigning_bits_keeps_the_branches_and_helps_the_first_iteration(rng):
    before, channel = random_trellis(rng, 16, 2, 4), Isi(-3, (0.8, 0.6))
    after = assign_bits(before, channel, rng)
    branches = [
        [
            sorted(zip(n, map(bytes, s), strict=True))
            for n, s in zip(c.next_state, c.symbols, strict=True)
        ]
        for c in (before, after)
    ]
    assert branches[0] == branches[1]
    wrong = [
        (LevelDetector(c, channel, 0, 30_000, rng)(np.zeros(30_000)) < 0).mean()
        for c in (before, after)
    ]
    assert wrong[1] < 0.8 * wrong[0]


def test_the_levels_exit_areas_add_up_to_the_information_rate(rng):
    code, channel = random_trellis(rng, 8, 2, 3), Isi(-2, (0.8, 0.6j))
    areas = [
        ExitCurve.measure(LevelDetector(code, channel, b, 40_000, rng), rng).area for b in (0, 1)
    ]
    assert sum(areas) / 3 == pytest.approx(
        information_rate(channel, code, symbols=2**20, seed=1).value, abs=0.01
    )


@pytest.mark.parametrize(("eb_n0", "decodes"), [(1.0, False), (1.2, True)])
def test_density_evolution_finds_the_published_threshold_of_1_11_db(eb_n0, decodes, rng):
    detector = LevelDetector(uncoded(), Isi(eb_n0 - 3.01, [1]), 0, 100_000, rng)
    assert (density_evolution(Ensemble({3: 1}, {6: 1}), detector, rng)[-1] == 0) == decodes


def test_density_evolution_agrees_with_the_papers_long_code(rng):
    def last(channel, told):
        detector = LevelDetector(paper.trellis_code(), channel, 0, 30_000, rng)
        return density_evolution(
            paper.ensemble(short=False), detector, rng, punctured=0.138, told=told
        )[-1]

    assert last(paper.BOB, False) == last(Isi(-4.5, paper.EVE.taps), True) == 0
    assert last(paper.EVE, False) > last(paper.EVE, True) > 0.1


def test_a_quick_design_with_two_input_bits_works(rng):
    bob, eve = "isi:snr=1:taps=0.7,-0.7", "isi:snr=-1:taps=0.7,0.7"
    code = design_isi(bob, eve, 10_000, errors=0.05, states=16, quick=True, rng=rng).code
    assert code.modulator.code.input_bits > 1 and code.symbols == 10_000
    assert code.report().meets_target and simulate(code, frames=64, seed=1).bob.fer <= 0.05


@pytest.mark.parametrize(
    ("bob", "eve", "states", "cause"),
    [
        (paper.BOB, paper.BOB, None, "at least as good as Bob's at every frequency"),
        (paper.BOB, paper.EVE, 10**6, "8 to 4,096"),
        (Isi(0, [1] * 16), paper.EVE, None, "16 taps"),
        ("bec:0.1", paper.EVE, None, "isi, array or awgn"),
    ],
)
def test_a_hopeless_design_is_refused_at_once(bob, eve, states, cause):
    with pytest.raises(InputError, match=cause):
        design_isi(bob, eve, 100_000, states=states)
