import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from gnuradio.wiretap import InputError, KeyFile


@pytest.fixture
def key(tmp_path):
    return KeyFile.create(tmp_path / "key", 1000, tmp_path / "copy")


def test_a_key_is_private_and_its_copy_only_receives(key, tmp_path):
    assert all(path.stat().st_mode & 0o777 == 0o600 for path in tmp_path.iterdir())
    offsets, shares = key.take(3, 100)
    copy = KeyFile(tmp_path / "copy")
    assert offsets.tolist() == [0, 13, 26] and (copy.look_up(offsets, 100)[0] == shares).all()
    assert 0.35 < shares.mean() < 0.65 and (shares[0] != shares[1]).any()
    with pytest.raises(InputError, match="cannot send"):
        copy.take(1, 8)
    with pytest.raises(InputError, match="never replaces"):
        KeyFile.create(key.path, 10)


def test_a_key_that_runs_out_says_so_and_keeps_what_is_left(key):
    key.take(9, 800)
    with pytest.raises(InputError, match="run out: this takes 200 bytes, and 100 of 1,000"):
        key.take(2, 800)
    assert KeyFile(key.path).take(1, 800)[0] == [900] and key.left == 0


def test_threads_and_crashing_processes_never_share_a_byte(key):
    program = (
        "import os, sys; from gnuradio.wiretap import KeyFile; key = KeyFile(sys.argv[1]);"
        "print(flush=True); input();"
        "print(*(key.take(1, 8)[0][0] for _ in range(60)), flush=True); os._exit(9)"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    others = [subprocess.Popen([sys.executable, "-c", program, key.path], **pipes) for _ in "ab"]
    for other in others:
        other.stdout.readline()
    with ThreadPoolExecutor(6) as pool:
        theirs = [pool.submit(other.communicate, "\n") for other in others]
        offsets = list(pool.map(lambda _: int(key.take(1, 8)[0][0]), range(120)))
    offsets += [int(word) for result in theirs for word in result.result()[0].split()]
    assert sorted(offsets) == list(range(240)) and key.left == 760


def test_no_key_is_handed_out_before_it_is_marked_on_disk(key, monkeypatch):
    def full(_):
        raise OSError("disk full")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="disk full"):
        key.take(1, 8)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda data: data[:-1], "cut short"),
        (lambda data: data[:55] + b"\1" + data[56:], "damaged"),
        (lambda data: data[:19] + b"\2" + data[20:], "version 2"),
        (lambda data: b"", "not a gr-wiretap key"),
    ],
)
def test_a_damaged_key_is_refused(change, cause, key, tmp_path):
    (tmp_path / "key").write_bytes(change((tmp_path / "key").read_bytes()))
    with pytest.raises(InputError, match=cause):
        key.take(1, 8)


def test_a_key_replaced_while_in_use_is_refused(key, tmp_path):
    os.replace(KeyFile.create(tmp_path / "new", 1000).path, key.path)
    with pytest.raises(InputError, match="replaced"):
        key.take(1, 8)
