"""A program written against the last release keeps working. data/surface.json is that release's."""

import json
import shutil

import pytest
import surface
from gnuradio import wiretap
from gnuradio.wiretap.core import workers
from support import DATA, ROOT

RELEASED = json.loads((DATA / "surface.json").read_text())
# The one default that was changed on purpose: the demo shows a code with a proof.
RELEASED["commands"]["gr-wiretap demo"]["--code"][0] = "isi-proved"


def accepts(now, released):
    """Whether every call that fitted the released parameters fits the present ones."""

    def positional(parameters):
        return [each for each in parameters if not each.startswith("*")]

    def kept(old):
        return any(new.lstrip("*") == old.lstrip("*") or new.startswith(f"{old}=") for new in now)

    def name(parameter):
        return parameter.lstrip("*").partition("=")[0]

    before, after = (list(map(name, positional(each))) for each in (released, now))
    added = [new for new in now if name(new) not in map(name, released)]
    optional = all("=" in new or new.startswith(("**", "...")) for new in added)
    return after[: len(before)] == before and all(map(kept, released)) and optional


def test_the_comparison_sees_a_break():
    assert accepts(["a", "b=1", "c=None", "*d=2"], ["a", "b=1", "*d=2"])
    for now in (["b=1", "a"], ["a", "b=2"], ["a"], ["a", "b=1", "c"], ["a", "*b=1"], ["a", "b"]):
        assert not accepts(now, ["a", "b=1"])


def test_python_names_and_signatures():
    now = surface.python()
    broken = [
        name
        for name, parameters in RELEASED["python"].items()
        if name not in now or (parameters is not None and not accepts(now[name], parameters))
    ]
    assert not broken


def test_commands_and_options():
    now = surface.commands()
    for command, options in RELEASED["commands"].items():
        for flag, (default, required, multiple) in options.items():
            present = now[command][flag]
            assert present[0] == default, (command, flag)
            assert present[1] <= required and present[2] >= multiple, (command, flag)
        assert not [f for f, (_, needed, _) in now[command].items() if needed and f not in options]


def test_companion_ids_parameters_and_ports():
    now = surface.companion(ROOT / "grc")
    for name, block in RELEASED["grc"].items():
        assert block["defaults"].items() <= now[name]["defaults"].items(), name
        for parameter, options in block["options"].items():
            assert set(options) <= set(now[name]["options"][parameter]), name
        for side in ("inputs", "outputs"):
            assert now[name][side][: len(block[side])] == block[side], name


# data/sweeps/ has the release's sweep of each code, over erasures: counts that depend on rounding
# may differ between processors. These are its wrong bits, Eve's last, with twice those frames.
DOUBLED = {
    "polar": [330459, 329990],
    "two-edge": [185665, 202866],
    "polar-broadcast": [303763, 306178, 327831],
}
# The mean and the deviation of a frame's wrong bits, over 2,000 frames of the release.
WRONG_BITS = {
    "polar": [(2355.4, 33.8), (2356.1, 34.6)],
    "two-edge": [(2318.2, 101.5), (2524.7, 36.4)],
    "polar-broadcast": [(7590.6, 62.3), (7636.5, 62.1), (8193.4, 62.7)],
}


def stored(code):
    """The file of a sweep, its receivers' channels and its frames."""
    path = DATA / "sweeps" / f"{code}.json"
    (point,) = json.loads(path.read_text())["points"]
    return path, [each["channel"] for each in point["receivers"]], point["frames"]


@pytest.mark.parametrize("code", WRONG_BITS)
def test_a_seed_repeats_on_any_cores_and_agrees_with_the_release(code, monkeypatch):
    _, bobs, _ = stored(code)
    frames = wiretap.load_code(code).batch_frames + 8

    def wrong_bits(cores, seed):
        monkeypatch.setattr(workers, "core_count", lambda: cores)
        point = wiretap.simulate(code, bobs, frames=frames, seed=seed)
        return [count.bit_errors for _, count in point.receivers] + [point.eve.bit_errors]

    counts = wrong_bits(1, 5)
    assert counts == wrong_bits(7, 5) != wrong_bits(7, 6)
    for count, (mean, deviation) in zip(counts, WRONG_BITS[code], strict=True):
        assert count / frames == pytest.approx(mean, abs=4 * deviation / frames**0.5)


@pytest.mark.parametrize("code", DOUBLED)
def test_a_released_sweep_goes_on_as_it_would_have(code, tmp_path):
    """Cut into other batches, it would count some frames twice and take out the wrong ones."""
    path, bobs, frames = stored(code)
    (point,) = wiretap.sweep(code, bobs, frames=2 * frames, out=shutil.copy(path, tmp_path)).points
    assert [tally.bit_errors for tally in point.tallies] == DOUBLED[code]
