import csv
import json
from dataclasses import replace
from itertools import permutations, product
from pathlib import Path

import numpy as np
import pytest
from gnuradio.wiretap import load_code, parse_channel
from gnuradio.wiretap.figures.panels import Curve, Panel
from gnuradio.wiretap.reproduce import isi, run, tcsm, two_edge
from gnuradio.wiretap.reproduce.results import Comparison, Effort, Paper, Plot


def compared(step, rng):
    return [each for each in step(Effort(True, rng)) if isinstance(each, Comparison)]


@pytest.mark.parametrize("step", [isi.channels, two_edge.printed_rates, tcsm.encoder_table])
def test_published_values_come_out(step, rng):
    assert {each.verdict for each in compared(step, rng)} == {"agrees"}


def test_the_isi_rates_are_near_for_bpsk_and_fall_short_for_the_papers_inputs(rng):
    found = {each.quantity: each for each in compared(isi.reference_rates, rng)}
    assert found["secrecy rate, uniform BPSK"].ours == pytest.approx(0.013, abs=0.0035)
    for name, recomputed in (("Table I", 0.115), ("Table V", 0.110)):
        assert found[f"secrecy rate, {name}"].ours == pytest.approx(recomputed, abs=0.002)
        assert found[f"secrecy rate, {name}"].verdict == "differs"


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
