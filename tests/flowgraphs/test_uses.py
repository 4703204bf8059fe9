"""Each cell of the table in docs/uses.md. Those of `simulate` are in test_sweeps.py."""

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


@pytest.mark.parametrize("use", USES, ids=lambda use: use.__name__)
@pytest.mark.parametrize("name", NAMES)
def test_a_file_arrives(name, use, cli, platform):
    assert delivers(use, name, cli, platform)
