"""A code named on the command line is read once, however many blocks use it."""

from pathlib import Path

import pytest
from gnuradio.wiretap import design_polar, save_code
from gnuradio.wiretap.catalog import codes
from support import small_hashed
from uses import free_addresses

SYMBOLS = "encode message --code c.wtc --out x"
SAMPLES = "alice message --code c.wtc --record x --figures off"
ALONE = "--code c.wtc --idle 0.1 --figures off"


@pytest.mark.parametrize(
    "before, line, status",
    [
        (None, "send message --code c.wtc --out got", 0),
        (None, SYMBOLS, 0),
        (SYMBOLS, "decode x --code c.wtc --out got", 0),
        (None, SAMPLES, 0),
        (SAMPLES, "bob --code c.wtc --replay x --out got --figures off", 0),
        (SAMPLES, "eve --code c.wtc --replay x --figures off", 0),
        (SAMPLES, "measure --code c.wtc --replay x --bursts 1", 0),
        (None, f"alice message --to {{0}} {ALONE}", 1),
        (None, f"air --from {{0}} --to-bob {{1}} --to-eve {{2}} {ALONE}", 1),
        (None, f"bob --from {{0}} --out got {ALONE}", 1),
        (None, f"eve --from {{0}} {ALONE}", 1),
        (None, "simulate c.wtc --frames 1", 0),
        (None, "audit c.wtc", 0),
        (None, "rates --code c.wtc", 0),
        (None, "resize c.wtc --out new.wtc", 0),
        (None, "reseed c.wtc --out new.wtc", 0),
        (None, "backward c.wtc --frames 1", 0),
    ],
)
def test_a_command_reads_its_code_once(cli, monkeypatch, before, line, status):
    polar = line.startswith("backward")
    save_code(design_polar("bec:0.1", "bec:0.6", 1024) if polar else small_hashed(), "c.wtc")
    Path("message").write_bytes(b"hello")
    if before:
        assert cli(*before.split()).status == 0
    read_code, paths = codes.read_code, []
    monkeypatch.setattr(codes, "read_code", lambda path: paths.append(path) or read_code(path))
    run = cli(*line.format(*free_addresses(3)).split())
    assert run.status == status, run.err
    assert paths == ["c.wtc"]
