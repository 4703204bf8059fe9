import numpy as np
import pytest
from gnuradio.wiretap import InputError, LevelDetector, design_isi, simulate
from gnuradio.wiretap.channels import Awgn
from gnuradio.wiretap.ldpc.exit_design import PRIORS
from gnuradio.wiretap.ldpc.nested import Nested
from gnuradio.wiretap.ldpc.nested_design import NestedDesigner
from gnuradio.wiretap.schemes.isi import design, outer, punctured, punctured_design
from gnuradio.wiretap.schemes.isi.inner import Inner
from gnuradio.wiretap.schemes.isi.punctured_design import asymptotic_leakage
from gnuradio.wiretap.trellis import uncoded
from gnuradio.wiretap.trellis.rates import source_rates
from twins import ldpc as twin

# Its two layers together are the (3,6) ensemble, whose threshold is Eb/N0 = 1.11 dB.
SPLIT = Nested({(2, 1): 1.0}, ({6: 1 / 3}, {6: 1 / 6}))


@pytest.fixture(autouse=True)
def small_trials(monkeypatch):
    monkeypatch.setattr(outer, "_POPULATION", 20_000)
    for module in (punctured, punctured_design):
        monkeypatch.setattr(module, "audit_frames", lambda symbols: 64)


@pytest.mark.parametrize(("eb_n0", "decodes"), [(-1, False), (3, True)])
def test_equation_18_credits_the_random_bits_only_above_the_published_threshold(
    eb_n0, decodes, rng
):
    eve = Awgn(eb_n0 - 3.01)
    leaked = asymptotic_leakage([SPLIT], uncoded(), eve, eve.information_rate(), rng)
    assert leaked == pytest.approx(eve.information_rate() - 0.5 * decodes)


@pytest.mark.parametrize(("eb_n0", "decodes"), [(0.95, False), (1.3, True)])
def test_evolution_in_layers_finds_that_threshold(eb_n0, decodes, rng):
    detector = LevelDetector(uncoded(), Awgn(eb_n0 - 3.01), 0, 30_000, rng)
    assert (SPLIT.evolve(detector, rng, told=True)[-1] == 0) == decodes


def test_secret_bits_are_sums_of_sent_bits_and_dependent_ones_are_left_out(rng):
    # Checks of degree 2 on so few variables must close cycles.
    nested = Nested({(3, 0): 0.8, (3, 4): 0.2}, ({8: 0.375}, {2: 0.4}))
    code = nested.build(200, rng)
    secrets = code.checks.width - 200
    matrix = code.checks.to_sparse().toarray()
    assert 0 < secrets < 40 and not np.isin(code.message[:secrets], code.sent).any()
    assert (matrix[-secrets:, 200:] == np.eye(secrets)).all()
    assert twin.rank(matrix[:, :200]) == twin.rank(matrix[:-secrets, :200]) + secrets


def test_joint_degrees_come_near_both_capacities_and_density_evolution_agrees(rng):
    bob, eve = Awgn(1.5), Awgn(-5)
    curves = (np.full(len(PRIORS), each.information_rate()) for each in (bob, eve))
    designer = NestedDesigner(*curves, (0.02, 0.04), 20_000, 0.2)
    best = designer.optimize()
    assert 0.9 < best.carried / bob.information_rate() < 1
    assert 0.75 < best.random / eve.information_rate() < 1
    for channel, told, decodes in ((bob, False, True), (eve, True, True), (eve, False, False)):
        detector = LevelDetector(uncoded(), channel, 0, 20_000, rng)
        assert (best.evolve(detector, rng, told)[-1] < 2e-4) == decodes
    assert designer.optimize(0.2).secret == pytest.approx(0.2)


def test_a_design_meets_its_rate_and_its_leakage_share(monkeypatch, rng):
    bob, eve, said = Awgn(0), Awgn(-8), []
    plain = Inner(None, uncoded(), source_rates(bob, eve, None))
    monkeypatch.setattr(design, "design_inner", lambda *channels, **options: plain)
    wishes = {"punctured": True, "rate": 0.4, "leakage_share": 0.3}
    code = design_isi(
        bob, eve, 6000, errors=0.2, quick=True, rng=rng, progress=said.append, **wishes
    ).code
    assert code.secret_rate == pytest.approx(0.4, abs=0.001) and "equation 18" in said[-1]
    assert code.report().leakage_bits.value <= 0.3 * code.secret_bits
    assert simulate(code, frames=16, seed=1).bob.fer <= 0.2


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"rate": 0.1}, "only a punctured design"),
        ({"punctured": True, "rate": -1}, "between 0 and 2"),
        ({"punctured": True, "leakage_share": 20}, "between 0 and 1"),
    ],
)
def test_wishes_that_mean_nothing_are_refused_at_once(options, cause):
    with pytest.raises(InputError, match=cause):
        design_isi("awgn:snr=0", "awgn:snr=-5", 10_000, **options)
