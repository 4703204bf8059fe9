import json
import re
import runpy

import pytest
from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLES = [
    pytest.param(text, id=f"{page.name}-{number}")
    for page in PAGES
    for number, text in enumerate(re.findall(r"```python\n(.*?)```", page.read_text(), re.DOTALL))
]


@pytest.mark.parametrize("example", EXAMPLES)
def test_python_examples_run(example, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(example, {})


def test_links_lead_somewhere():
    for page in PAGES:
        for target in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text()):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"


def test_the_table_of_codes_is_current():
    assert runpy.run_path(str(ROOT / "tools/code_table.py"))["page"]({}) == (
        (ROOT / "docs/codes.md").read_text()
    )
    readme = runpy.run_path(str(ROOT / "tools/code_table.py"))["readme"]()
    assert readme == (ROOT / "README.md").read_text()


def test_the_readme_lists_every_page():
    listed = (ROOT / "README.md").read_text()
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in listed] == []


def test_the_notebook_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    names = {}
    for cell in json.loads((ROOT / "apps/from_channels_to_a_code.ipynb").read_text())["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
    assert names["safer"].report().margin_db >= 1 and names["points"][-1].bob.fer == 0
    assert names["points"][0].bob.fer > 0.5 and names["stronger"].meets_target is False


@pytest.mark.parametrize("line", ["--help", "design --help"])
def test_help_cuts_nothing_short(line, cli):
    assert "..." not in cli(*line.split()).out.partition("Commands:")[2]
