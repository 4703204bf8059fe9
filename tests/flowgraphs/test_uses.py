"""Each cell of the table in docs/uses.md."""

import re

import pytest
from gnuradio import wiretap
from support import ROOT
from uses import USES, delivers

NAMES = wiretap.bundled_names()


def test_the_table_lists_every_bundled_code_and_use():
    rows = re.findall(r"^\| `([\w-]+)` \|(.*)\|$", (ROOT / "docs/uses.md").read_text(), re.M)
    assert sorted(name for name, _ in rows) == NAMES
    assert all(cells.count("yes") == len(USES) + 1 for _, cells in rows)


@pytest.mark.parametrize("name", NAMES)
def test_simulate(name, cli):
    (point,) = cli("simulate", name, "--frames", 1, "--seed", 1, "--json").json["points"]
    assert point["frames"] == 1 and point["bob"]["fer"] == 0


@pytest.mark.parametrize("use", USES, ids=lambda use: use.__name__)
@pytest.mark.parametrize("name", NAMES)
def test_a_file_arrives(name, use, cli, platform):
    assert delivers(use, name, cli, platform)
