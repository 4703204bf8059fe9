"""No input is replaced, no option is dropped, and no failure ends as a success or a traceback."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import click
import pytest
from gnuradio import wiretap
from gnuradio.wiretap.cli import _group
from support import ROOT, command

TABLE = "0.99,0.01,0\n0,0.01,0.99\n"
DESIGN = "design polar --bob dmc:file=w.csv --eve bec:0.7 --length 512"


@pytest.mark.parametrize(
    "line",
    [
        "send in --code c.wtc --out c.wtc",
        "send in --code c.wtc --out link",
        "send in --code polar --bob dmc:file=w.csv --out w.csv",
        "send in --code polar --eve dmc:file=w.csv --out ./w.csv",
        "demo --code c.wtc --out c.wtc",
        "encode in --code c.sigmf-data --out c.sigmf-meta",
        "decode r.sigmf-meta --code c.wtc --out c.wtc",
        "decode r.sigmf-meta --code c.wtc --channel dmc:file=w.csv --out w.csv",
        "alice in --code c.sigmf-data --record c.sigmf-meta --figures off",
        "bob --replay air.sigmf-meta --code c.wtc --out c.wtc --figures off",
        "bob --code c.wtc --out c.wtc --figures off --idle 1",
        f"{DESIGN} --out w.csv",
    ],
)
def test_no_output_replaces_an_input(line, cli, code_file):
    Path("in").write_text("hello")
    Path("w.csv").write_text(TABLE)
    for name in ("c.wtc", "c.sigmf-data"):
        shutil.copy(code_file, name)
    os.symlink("c.wtc", "link")
    cli("encode", "in", "--code", "c.wtc", "--out", "r")
    cli("alice", "in", "--code", "c.wtc", "--record", "air", "--figures", "off")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert cli(*line.split()).refused("also the input")
    assert before == {path: path.read_bytes() for path in Path().iterdir()}


def test_nor_does_one_in_python(tmp_path, code_file):
    code = shutil.copy(code_file, tmp_path / "c.wtc")
    with pytest.raises(wiretap.InputError, match="also the input"):
        wiretap.send_file(ROOT / "README.md", code, code)


def commands(group, words=()):
    for name in group.list_commands(None):
        found = group.get_command(None, name)
        if isinstance(found, click.Group):
            yield from commands(found, (*words, name))
        else:
            yield (*words, name), found


def test_no_command_drops_a_repeated_option(cli):
    tried = 0
    for words, found in commands(_group):
        for option in found.params:
            if isinstance(option, click.Option) and not option.multiple and not option.is_flag:
                flag, tried = option.opts[0], tried + 1
                assert cli(*words, flag, "1", f"{flag}=2").refused(f"{flag} is given 2 times")
    assert tried > 100 and cli("alice", "--tags", "--no-tags").refused("not both")
    assert cli("audit", "polar", "--seed", 1, "--seed", 1, "--json", "--json").status == 0


def test_an_option_with_no_effect_is_named(cli):
    Path("w.csv").write_text(TABLE)
    assert "--target has no effect" in cli(*DESIGN.split(), "--out", "c", "--target", 0.1).err


def test_a_failed_read_does_not_pass_for_the_end_of_the_file(cli, code_file):
    for line in ("send /proc/self/mem --out o", "alice /proc/self/mem --record o --figures off"):
        run = cli(*line.split(), "--code", code_file)
        assert run.refused("cannot read /proc/self/mem") and not list(Path().iterdir())


@pytest.mark.parametrize(
    "line", ["encode in --out o", "decode r --out o", "bob --replay air --out o --figures off"]
)
def test_a_failed_write_is_no_success(line, cli):
    Path("in").write_bytes(bytes(3000))
    cli("encode", "in", "--code", "polar", "--out", "r")
    cli("alice", "in", "--code", "polar", "--record", "air", "--figures", "off")
    before = set(Path().iterdir())
    opened = open

    def limited(*arguments, **named):
        file = opened(*arguments, **named)
        if arguments[1:2] == ("xb",):
            os.dup2(full.fileno(), file.fileno())
        return file

    with opened("/dev/full", "wb") as full, pytest.MonkeyPatch.context() as patch:
        patch.setattr("builtins.open", limited)
        assert cli(*line.split(), "--code", "polar").refused("No space left")
    assert set(Path().iterdir()) == before


@pytest.mark.parametrize("redirection", [">/dev/full", ">&-"])
def test_nor_is_a_result_that_cannot_be_printed(redirection):
    line = f'"$0" -m gnuradio.wiretap audit polar --json {redirection}'
    done = subprocess.run(["sh", "-c", line, sys.executable], capture_output=True, text=True)
    assert done.returncode == 2 and done.stderr.count("\n") == 1


def test_a_first_run_prints_only_json_and_a_missing_home_is_one_line(tmp_path):
    line = "send", ROOT / "MANIFEST.md", "--out", tmp_path / "o", "--code", "polar", "--json"
    others = {name: value for name, value in os.environ.items() if not name.startswith("GR_CONF")}
    done = command(*line, env=others | {"HOME": str(tmp_path)})
    assert json.loads(done.stdout)["lost_frames"] == 0
    done = command(*line, env=others | {"HOME": "/proc/nobody"})
    assert done.returncode == 2 and "HOME" in done.stderr and done.stderr.count("\n") == 1


def test_companion_finds_a_file_beside_its_flowgraph_or_names_it(tmp_path):
    text = (ROOT / "apps" / "polar_link.grc").read_text()
    (tmp_path / "link.grc").write_text(text.replace("source: polar", "source: mine.wtc"))

    def compiled():
        line = [sys.executable, shutil.which("grcc"), "-o", tmp_path, tmp_path / "link.grc"]
        done = subprocess.run(line, capture_output=True, text=True, cwd="/")
        return done.returncode, done.stdout + done.stderr

    status, said = compiled()
    assert status and "mine.wtc" in said and "Traceback" not in said
    wiretap.save_code(wiretap.load_code("polar"), tmp_path / "mine.wtc")
    assert compiled()[0] == 0


def test_a_count_may_have_an_exponent(cli):
    assert cli("key", "--out", "k", "--bytes", "1e5", "--json").json["bytes"] == 100_000
    assert cli("key", "--out", "j", "--bytes", "2.5").refused("--bytes must be a whole number")
    assert cli("simulate", "polar", "--frames", "0e3").refused("--frames")


def test_the_papers_trellis_takes_no_count_of_states(cli):
    channel = "rayleigh:snr=20:coherence=1024"
    line = f"design tcsm --bob {channel} --eve {channel} --length 50 --paper --states 8 --out c"
    assert "--states has no effect" in cli(*line.split()).err
