import csv
import json
from dataclasses import replace
from itertools import islice, permutations, product
from pathlib import Path

import numpy as np
import pytest
from gnuradio.wiretap import load_code, optimize_two_edge, parse_channel
from gnuradio.wiretap.figures.panels import Curve, Panel
from gnuradio.wiretap.reproduce import isi, run, tcsm, two_edge
from gnuradio.wiretap.reproduce.results import Comparison, Effort, Paper, Plot
from gnuradio.wiretap.schemes.two_edge.ensemble import DECODED


def compared(step, rng):
    return [each for each in step(Effort(True, rng)) if isinstance(each, Comparison)]


class Least(Effort):
    """An eighth of the quick frames and symbols."""

    def pick(self, quick, full):
        return max(1, quick // 8) if isinstance(quick, int) else quick


def outcome(step, effort):
    """Each comparison by its quantity, each table's rows, and each plot's curves by their label."""
    found = {}
    for each in step(effort):
        if isinstance(each, Comparison):
            found[each.quantity] = each
        elif isinstance(each, Plot):
            curves = [curve for panel in each.panels for curve in panel.curves]
            assert all(np.size(curve.x) == np.size(curve.y) for curve in curves)
            found[each.name] = {curve.label: np.ravel(curve.y) for curve in curves}
            assert all(np.isfinite(y).all() for y in found[each.name].values())
        else:
            found[each.name] = each.rows
    return found


@pytest.fixture
def short_codes(monkeypatch):
    """The ISI paper's short code also stands in for its long one."""
    codes = dict.fromkeys(("long", "short"), load_code("isi-punctured-short"))
    monkeypatch.setattr(isi, "_paper_codes", lambda: codes)


@pytest.mark.parametrize(
    "step",
    [isi.channels, isi.spectra, two_edge.printed_rates, two_edge.thresholds, tcsm.encoder_table],
)
def test_published_values_come_out(step, rng):
    assert {each.verdict for each in compared(step, rng)} == {"agrees"}


def test_the_isi_rates_are_near_for_bpsk_and_fall_short_for_the_papers_inputs(rng):
    found = {each.quantity: each for each in compared(isi.reference_rates, rng)}
    assert found["secrecy rate, uniform BPSK"].ours == pytest.approx(0.013, abs=0.0035)
    for name, recomputed in (("Table I", 0.115), ("Table V", 0.110)):
        assert found[f"secrecy rate, {name}"].ours == pytest.approx(recomputed, abs=0.002)
        assert found[f"secrecy rate, {name}"].verdict == "differs"


def test_the_isi_tables_are_near_the_printed_ones(rng):
    found = outcome(isi.code_tables, Least(True, rng))
    assert sum(row["our_branches"] for row in found["Table I"]) == 400
    assert found["branches of 400 that we place elsewhere"].ours == 6
    rates = [row["rate_of_printed_degrees"] for row in found["Table III"]]
    assert rates == pytest.approx([0.4105, 0.3967], abs=1e-4)


def test_density_evolution_lets_bob_decode_and_not_eve(rng):
    errors = outcome(isi.evolution, Least(True, rng))["Figure 11"]
    assert errors["Bob"][-1] < 1e-3 and errors["Eve"][-1] > errors["Frank"][-1] > 0.05


def test_the_isi_code_beats_uniform_bpsk_and_bobs_errors_end_at_the_papers_snr(short_codes, rng):
    found = outcome(isi.rates_and_errors, Least(True, rng))
    rates, errors = found["Figure 9"], found["Figure 14"]["short code"]
    # The SNRs run from -9 dB, and the paper's is -4 dB.
    assert rates["trellis code of Table V"][5] == pytest.approx(0.110, abs=0.015)
    assert rates["uniform BPSK"][5] < 0.03 and rates["best source of order 4"][5] > 0.1
    assert errors[0] > 0.05 and errors[-1] == 0


def test_frank_fails_at_the_papers_snr_and_decodes_well_above_it(short_codes, rng):
    found = outcome(isi.frank, Least(True, rng))
    assert found["Frank"]["short code"][[0, -1]].tolist() == [1, 0]
    assert found["Frank's failure rate, 4 short frames"].verdict == "differs"


def test_the_optimiser_matches_the_two_edge_paper_from_scratch(monkeypatch, rng):
    made = {}

    def optimize(fine, eve, check_degree):
        return made.setdefault(eve, optimize_two_edge(fine, eve, check_degree))

    monkeypatch.setattr(two_edge, "optimize_two_edge", optimize)
    assert [each.verdict for each in compared(two_edge.optimised_degrees, rng)] == ["agrees"] * 3
    for eve, rate in ((0.6, 0.099906), (0.75, 0.250131)):
        assert made[eve].secret_rate == pytest.approx(rate, abs=5e-4)
        # One erasure rate shows the threshold to be above it, at a fraction of a search's cost.
        path = islice(made[eve].evolve(np.array([eve - 9e-4])), 30_000)
        assert any(erased.max() < DECODED for erased in path)


def test_finite_two_edge_codes_come_near_the_papers_equivocation(rng):
    kept = outcome(two_edge.finite_length, Least(True, rng))["Equivocation"]
    # The erasure rates run from 0.45, in steps of 0.025.
    for table, at_eve in (("Table II", 6), ("Table III", 12)):
        ours, (limit,) = kept[f"{table}, 625 symbols"], kept[f"{table}, the paper's limit"]
        assert ours[0] < limit / 3 and ours[at_eve] == pytest.approx(limit, abs=0.04)


def test_so_tcsm_beats_its_baseline_and_the_papers_eve_guesses(rng):
    found = outcome(tcsm.error_rates, Least(True, rng))
    assert {each.verdict for each in found.values() if isinstance(each, Comparison)} == {"agrees"}
    for figure, curves in (("Figure 4", 3), ("Figure 8", 6), ("Figure 13", 9), ("Figure 16", 5)):
        assert len(found[figure]) == curves
        assert all(ber[-1] < ber[0] for label, ber in found[figure].items() if "Eve" not in label)


def test_stronger_eves_beat_so_tcsm(rng):
    found = outcome(tcsm.stronger_eves, Least(True, rng))
    for antennas in (2, 4, 8):
        far, near = (found["Figure 18"][f"{antennas} antennas, λ = {n}"] for n in (0.5, 0.99))
        assert near[-1] < far[-1]
    assert found["BER of a blind Eve, coherence 50"].ours < 0.3


def test_the_power_formulas_match_the_mapper_and_not_the_papers_tail(rng):
    results = list(tcsm.transmit_power(Effort(True, rng)))
    plots = [each for each in results if isinstance(each, Plot)]
    assert len(plots) == 6
    for plot in plots:
        curves = plot.panels[0].curves
        for formula, simulated in zip(curves[::2], curves[1::2], strict=True):
            expected = np.interp(simulated.x, formula.x, formula.y)
            assert simulated.y == pytest.approx(expected, rel=0.06, abs=0.02), plot.name
    tails = [each for each in results[6:] if "> 30" in each.quantity]
    assert [each.ours for each in tails] == pytest.approx([0.015, 0.008, 0.004], abs=5e-4)
    assert {each.verdict for each in tails} == {"differs"}


def test_figure_17_is_equation_22_and_seldom_names_the_pattern(rng):
    gains, sample = np.array([0.3 + 1j, -0.7, 0.2j, 1 - 0.5j]), 0.4 - 0.6j
    mapper, eve = load_code("tcsm-4").mapper, parse_channel("rayleigh:snr=0")
    llrs = tcsm.pattern_llrs(mapper, np.array([sample]), gains[None], eve)[0]
    for row, (order, turn) in zip(llrs, product(permutations(range(4)), range(4)), strict=True):
        sums = np.zeros((4, 2))
        for bits in product((0, 1), repeat=4):
            point = gains[order[2 * bits[0] + bits[1]]] * 1j ** (2 * bits[2] + bits[3] + turn)
            sums[range(4), bits] += np.exp(-(abs(sample - point) ** 2))
        assert row == pytest.approx(np.log(sums[:, 0] / sums[:, 1]), abs=1e-4)
    assert 0.005 < compared(tcsm.searched_patterns, rng)[0].ours < 0.02


def test_an_error_free_run_does_not_confirm_a_low_error_rate():
    assert Comparison.rare("", "", 1e-5, 0).verdict == "not contradicted"
    assert Comparison.rare("", "", 1e-5, 1e-3).verdict == "differs"


def test_the_command_writes_what_it_lists(cli, monkeypatch):
    monkeypatch.setitem(run.PAPERS, "isi", replace(isi.PAPER, steps=(isi.channels,)))
    monkeypatch.setitem(run.PAPERS, "polar", replace(run.PAPERS["polar"], steps=()))
    result = cli("reproduce", "isi", "polar", "--out", "new/out", "--effort", "quick", "--json")
    papers, folder = result.json["papers"], Path("new/out/isi")
    assert result.status == 0 and list(papers) == ["isi", "polar"]
    assert papers["isi"] == json.loads((folder / "summary.json").read_text())
    assert {path.name for path in folder.iterdir()} == {*papers["isi"]["files"], "summary.json"}
    assert (folder / "figure-17.png").read_bytes().startswith(b"\x89PNG")
    rows = csv.DictReader((folder / "figure-17.csv").read_text().splitlines())
    assert {row["curve"] for row in rows} == {"Bob", "Eve"}
    assert not papers["polar"]["numerical"]


def test_one_seed_gives_one_result_and_points_without_errors_are_kept(tmp_path):
    def step(effort):
        curve = Curve("Bob", [1, 2], [effort.rng.random(), 0], "o-")
        yield Plot("Figure 1", "errors", [Panel("SNR", "BER", [curve], log=True)])
        yield Comparison.near("Figure 1", "a crossing never reached", 1, np.nan, 0.1)

    texts = []
    for seed in (1, 1, 2):
        summary = run.reproduce(Paper("A", "B", (step,)), tmp_path, quick=True, seed=seed)
        texts.append((tmp_path / "figure-1.csv").read_text())
    assert texts[0] == texts[1] != texts[2] and texts[0].endswith("Bob,2,0\n")
    assert summary.to_json()["comparisons"][0]["ours"] is None


def test_papers_without_numbers_say_so(cli):
    result = cli("reproduce", "polar", "broadcast", "--out", "out", "--effort", "quick")
    assert result.out.count("no numerical results") == 2 and "differs" not in result.out
    rows = csv.DictReader(Path("out/broadcast/cases.csv").read_text().splitlines())
    assert [row["case"] for row in rows] == list("ABCD")
    assert Path("out/broadcast/proposition-1.png").exists()


def test_bad_input_is_refused_before_any_work(cli):
    assert cli("reproduce", "isi", "turbo", "--out", "out").refused("not 'turbo'")
    assert cli("reproduce", "--out", "").refused("--out")
    assert not Path("out").exists()
    Path("file").touch()
    assert cli("reproduce", "--out", "file").refused("file")
