"""A program written against the last release keeps working. data/surface.json is that release's."""

import json

import pytest
import surface
from gnuradio import wiretap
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


@pytest.mark.parametrize(
    ("code", "bob", "frames", "errors"),
    [
        ("polar", "bec:0.25", 70, [165283, 165028]),
        ("two-edge", "bec:0.5", 40, [92934, 101188]),
        ("polar-broadcast", ["bec:0.3", "bec:0.25"], 20, [151494, 153127, 163716]),
    ],
)
def test_a_seed_gives_the_released_counts(code, bob, frames, errors):
    """Erasures, because counts that depend on rounding may differ between processors."""
    point = wiretap.simulate(code, bob, frames=frames, seed=5)
    assert [count.bit_errors for _, count in point.receivers] + [point.eve.bit_errors] == errors
