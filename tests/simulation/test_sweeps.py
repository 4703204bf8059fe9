import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from gnuradio.wiretap import InputError, bundled_names, compare, load_code, simulate, sweep
from gnuradio.wiretap.channels.ranges import Range, split_ranges
from gnuradio.wiretap.core.statistics import clustered_rate_interval, rate_interval
from gnuradio.wiretap.simulation.sweeps import pools
from scipy import stats
from support import DATA

CODE = DATA / "v1" / "polar.wtc"
SAMPLE = DATA / "v1" / "sweep.json"
BOB = "bec:0..0.1/0.05"
LIMITS = {"frames": 600, "errors": 20, "seed": 1}
ARGUMENTS = ("simulate", CODE, "--bob", BOB, "--frames", 600, "--errors", 20)


def counts(result):
    return [point.tallies for point in result.points]


@pytest.mark.parametrize(
    ("text", "name", "values"),
    [
        ("awgn:snr=0..10/4", "snr", "0 4 8"),
        ("awgn:1..\N{MINUS SIGN}1/1", "snr", "1 0 -1"),
        ("bsc:1e-2..3e-2/.01", "crossover", "0.01 0.02 0.03"),
        ("rayleigh:snr=3:coherence=10..20/10", "coherence", "10 20"),
        ("isi:snr=3:taps=1,0..0.5/0.5", "taps2", "0 0.5"),
    ],
)
def test_ranges(text, name, values):
    found = [piece for piece in split_ranges(text) if isinstance(piece, Range)]
    assert found == [Range(name, tuple(values.split()))]


def test_a_file_name_is_no_range():
    assert list(split_ranges("dmc:file=../1..2/3")) == ["dmc:file=../1..2/3"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--bob bec:0..1", "FIRST..LAST/STEP"),
        ("--bob bec:0...1/1", "FIRST..LAST/STEP"),
        ("--bob bec:0..1/0", "step is zero"),
        ("--bob bec:0..1/-1", "leads away"),
        ("--bob bec:0..1/1e-99", "1,000 points"),
        ("--bob bec:0..1/0.01 --eve bec:0..1/0.01", "1,000 points"),
        ("--bob bec:0..2/1", "bec:2"),
        ("--bob bec:0..1/1 --eve bec:0..1/0.5 --together", "one length"),
        ("--bob bec:0..1/1 --eve bec:0..1/0.1 --plot p.png", "8 curves"),
        ("--plot p.png", "needs a range"),
        ("--bob bec:0..1/1 --plot p.jpg", ".pdf"),
        ("--out a --csv a", "of their own"),
        ("--csv missing/a", "cannot write"),
        ("--out .", "regular file"),
    ],
)
def test_bad_sweeps_are_refused_before_any_work(cli, options, cause):
    assert cli("simulate", CODE, "--frames", 10**12, *options.split()).refused(cause)
    assert not list(Path().iterdir())


def test_ranges_make_a_grid_or_move_together():
    def values(together):
        result = sweep(CODE, "bec:0..1/1", "bec:0..1/1", frames=1, seed=1, together=together)
        return [
            (point.values["bob_erasure"], point.values["eve_erasure"]) for point in result.points
        ]

    assert values(False) == [(0, 0), (0, 1), (1, 0), (1, 1)] and values(True) == [(0, 0), (1, 1)]


def test_a_point_ends_at_either_limit_and_agrees_with_simulate():
    clean, _, noisy = sweep(CODE, BOB, **LIMITS).points
    assert noisy.bob.frame_errors == 20 and noisy.frames < 600 == clean.frames
    alone = simulate(CODE, "bec:0", frames=600, seed=1)
    assert (clean.bob.ber, clean.eve.ber) == (alone.bob.ber, alone.eve.ber)


def test_counts_do_not_depend_on_the_workers(monkeypatch):
    def run(cores, **limits):
        monkeypatch.setattr(pools, "core_count", lambda: cores)
        return counts(sweep(CODE, BOB, **LIMITS | limits))

    assert run(1) == run(7) != run(7, seed=2)


@pytest.mark.parametrize("name", bundled_names())
def test_every_bundled_code_is_simulated_and_gives_the_same_on_a_worker(name, cli):
    class Client:
        def submit(self, job, *arguments, pure):
            return job(*arguments)

    code = load_code(name)
    (point,) = cli("simulate", name, "--frames", 1, "--seed", 1, "--json").json["points"]
    assert point["frames"] == 1 and point["bob"]["fer"] == 0
    channels, parties = (*code.design.bobs, code.design.eve), (*point["receivers"], point["eve"])
    wrong = pools.Cluster(code, Client()).submit(pools.Batch(channels, 1, 1, 0))
    assert wrong[:, 0].tolist() == [party["bit_errors"] for party in parties]


@pytest.mark.parametrize("errors", [1, 3, 20])
@np.errstate(divide="ignore")
def test_the_interval_covers_under_the_stopping_rule(errors):
    most, rates = 200, np.geomspace(1e-4, 0.99, 300)[:, None]
    ends, short = np.arange(errors, most + 1), np.arange(errors)
    outcomes = [(errors, end) for end in ends] + [(count, most) for count in short]
    chances = np.hstack(
        [stats.nbinom.pmf(ends - errors, errors, rates), stats.binom.pmf(short, most, rates)]
    )
    low, high = np.array([rate_interval(*outcome, 0.95) for outcome in outcomes]).T
    assert 0.95 <= (chances * ((low <= rates) & (rates <= high))).sum(axis=1).min() < 0.98


def test_the_interval_of_bits_allows_for_bursts(rng):
    covered = 0
    for _ in range(500):
        frames, wrong = 30 + int(rng.negative_binomial(30, 0.01)), rng.integers(1, 400, 30)
        sums = int(wrong.sum()), int(wrong @ wrong)
        low, high = clustered_rate_interval(*sums, frames, 1000, 0.95)
        covered += low <= 0.01 * 200 / 1000 <= high
    assert 465 <= covered < 500


def test_an_interrupted_sweep_resumes_with_its_own_seed(tmp_path):
    out, steps, later = tmp_path / "r.json", [], []

    def interrupt(result, point):
        steps.append(point)
        if len(steps) == 4:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sweep(CODE, BOB, **LIMITS, out=out, progress=interrupt)
    assert not all(point["done"] for point in json.loads(out.read_text())["points"])
    resumed = sweep(CODE, BOB, frames=600, errors=20, out=out, progress=lambda *_: steps.append(0))
    whole = sweep(CODE, BOB, **LIMITS, progress=lambda *_: later.append(0))
    assert counts(resumed) == counts(whole) and len(steps) == len(later)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_stored_sample_is_read(cli, encoding):
    Path("r.json").write_text(SAMPLE.read_text(), encoding, newline="\r\n")
    stored = json.loads(SAMPLE.read_text())["points"]
    for point, kept in zip(
        cli(*ARGUMENTS, "--out", "r.json", "--json").json["points"], stored, strict=True
    ):
        assert point["symbols_per_second"] == kept["symbols_per_second"]
        assert point["eve"]["ber_interval"] == pytest.approx(kept["eve"]["ber_interval"])


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"code": DATA / "v1" / "hashed-polar.wtc"}, "another code"),
        ({"bob": "bec:0.1..0.5/0.2"}, "other channels"),
        ({"bob": "bec:0.2"}, "other channels"),
        ({"eve": "bec:0.99"}, "other channels"),
        ({"seed": 2}, "another seed"),
        ({"errors": 19}, "limit of errors can be raised but not lowered"),
        ({"frames": 599}, "limit of frames can be raised but not lowered"),
    ],
)
def test_another_sweep_is_not_resumed(tmp_path, change, cause):
    out = Path(shutil.copy(SAMPLE, tmp_path))
    with pytest.raises(InputError, match=cause):
        sweep(**{"code": CODE, "bob": BOB} | LIMITS | change, out=out)
    assert out.read_bytes() == SAMPLE.read_bytes()


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"version": 1', '"version": 2', "newer"),
        ('"points": [', '"points": ', "damaged"),
        ('"receivers"', '"others"', "lacks"),
        ('"frame_errors": 20', '"frame_errors": 9999', "contradict"),
        ('"frame_errors": 20', '"frame_errors": "20"', "whole number"),
    ],
)
def test_a_damaged_result_is_refused(cli, old, new, cause):
    Path("r.json").write_text(SAMPLE.read_text().replace(old, new))
    assert cli(*ARGUMENTS, "--out", "r.json").refused(cause)


@pytest.mark.parametrize("option", ["--out", "--csv", "--plot"])
def test_a_foreign_file_is_left_alone(cli, option):
    Path("mine.svg").write_text("{}")
    assert cli(*ARGUMENTS, option, "mine.svg").refused("overwrite mine.svg")
    assert Path("mine.svg").read_text() == "{}"


@pytest.mark.parametrize(("kind", "mark"), [("pdf", b"%PDF"), ("png", b"PNG"), ("svg", b"<svg")])
def test_tables_and_plots_are_written_and_may_be_replaced(cli, kind, mark):
    shutil.copy(CODE, "=1+1")
    arguments = ("simulate", "=1+1", *ARGUMENTS[2:], "--seed", 1, "--csv", "t.csv")
    arguments += ("--plot", f"p.{kind}")
    assert "no measure of secrecy" in cli(*arguments).out
    assert mark in Path(f"p.{kind}").read_bytes()[:300]
    rows = list(csv.DictReader(Path("t.csv").read_text().splitlines()))
    assert [row["bob_erasure"] for row in rows] == ["0.0", "0.05", "0.1"]
    last = rows[-1]
    assert float(last["bob_fer_low"]) < float(last["bob_fer"]) <= float(last["bob_fer_high"])
    assert last["code"] == "'=1+1" and cli(*arguments).status == 0


@pytest.mark.filterwarnings("error::UserWarning")
def test_two_receivers_and_curves_with_no_errors(tmp_path):
    bobs, plot = ["bec:0..0.001/0.001", "bec:0..1/1"], tmp_path / "p.svg"
    result = sweep(DATA / "v1" / "broadcast.wtc", bobs, frames=9, errors=3, seed=1, plot=plot)
    assert [point.frames for point in result.points] == [9, 3, 9, 3]
    assert "Bob 2" in plot.read_text()


@pytest.mark.parametrize(
    "steps",
    [
        [(50, None), (300, None)],
        [(128, None), (129, None), (130, None), (400, None)],
        [(150, 2), (150, 40), (170, 40), (500, None)],
        [(100, 3), (300, 3)],
    ],
)
def test_an_extended_sweep_has_the_counts_of_one_run_at_once(tmp_path, steps):
    for frames, errors in steps:
        limits = {"frames": frames, "errors": errors, "seed": 1}
        extended = sweep(CODE, BOB, **limits, out=tmp_path / "r.json")
        assert counts(extended) == counts(sweep(CODE, BOB, **limits))
        assert json.loads((tmp_path / "r.json").read_text())["max_frames"] == frames


def test_the_stored_sample_is_extended_without_starting_again(tmp_path, monkeypatch):
    whole, run, ran = sweep(CODE, BOB, frames=700, errors=25, seed=1), pools._run, []
    monkeypatch.setattr(pools, "_run", lambda *job: ran.append(job[1]) or run(*job))
    out = shutil.copy(SAMPLE, tmp_path)
    assert counts(sweep(CODE, BOB, frames=700, errors=25, out=out)) == counts(whole)
    assert min(batch.number for batch in ran if str(batch.channels[0]) == "bec:0") == 4


def test_counts_that_do_not_come_out_again_are_left_as_they_were(tmp_path, monkeypatch):
    out = Path(shutil.copy(SAMPLE, tmp_path))
    monkeypatch.setattr(pools, "_run", lambda code, batch: np.ones((2, batch.frames), int))
    with pytest.raises(InputError, match="come out differently"):
        sweep(CODE, BOB, frames=700, errors=20, out=out)
    assert out.read_bytes() == SAMPLE.read_bytes()


def test_several_codes_share_a_result_a_table_and_a_plot(cli):
    names, bob = ["tcsm-4", "sm-tc-4"], "rayleigh:snr=8..12/4"
    line = "--bob", bob, "--eve-attack", "naive", "--out", "r.json", "--csv", "t.csv"
    assert "sm-tc-4\n" in cli("simulate", *names, *line, "--frames", 3).out
    found = cli("simulate", *names, *line, "--frames", 20, "--plot", "p.svg", "--json").json
    assert found == json.loads(Path("r.json").read_text())
    for name, record in zip(names, found["sweeps"], strict=True):
        alone = sweep(name, bob, frames=20, seed=record["seed"], eve_attack="naive")
        for point, theirs in zip(alone.points, record["points"], strict=True):
            assert (point.bob.ber, point.eve.ber) == (theirs["bob"]["ber"], theirs["eve"]["ber"])
        assert f"Eve, with {name}" in Path("p.svg").read_text()
    rows = csv.DictReader(Path("t.csv").read_text().splitlines())
    assert [row["code"] for row in rows] == ["tcsm-4"] * 2 + ["sm-tc-4"] * 2
    assert cli("simulate", names[0], *line, "--frames", 20).refused("count of codes")
    assert cli("simulate", *names[::-1], *line, "--frames", 20).refused("another code")
    assert cli("simulate", "polar", "polar-broadcast", "--frames", 1).refused("their receivers")
    assert [each.code for each in compare(["sm-tc-4"] * 2, frames=1)][1] == "sm-tc-4 (2)"


def test_the_speed_is_also_given_in_secret_bits(cli):
    Path("in").write_bytes(b"some text")
    for line in (ARGUMENTS, ("send", "in", "--code", CODE, "--out", "out", "--bob", "bec:0")):
        assert "secret Mbit/s" in cli(*line).out
        found = cli(*line, "--json").json
        point, code = found.get("points", [found])[0], load_code(CODE)
        frames = point["symbols_per_second"] / code.symbols
        assert point["secret_bits_per_second"] == pytest.approx(frames * code.secret_bits)
