from pathlib import Path

import pytest
from gnuradio.wiretap import KeyFile, load_code

CODE = "--code", "polar-broadcast"


@pytest.fixture
def data(cli, rng):
    Path("in").write_bytes(rng.bytes(6000))
    return Path("in").read_bytes()


def test_send_needs_no_key_and_answers_for_the_worse_receiver(cli, data):
    clean = "--bob", "bec:0", "--bob", "bec:0"
    run = cli("send", "in", "--out", "out", *CODE, *clean, "--json")
    assert run.status == 0 and Path("out").read_bytes() == data
    assert run.json["secrecy"]["key_bits"] > 0 and run.json["eve"]["fer"] == 1
    run = cli("send", "in", "--out", "lost", *CODE, *clean[:3], "bec:0.6", "--json")
    assert run.status == 1 and not Path("lost").exists()
    assert [receiver["fer"] for receiver in run.json["receivers"]] == [0, 1]
    assert run.json["bob"] == run.json["receivers"][1]


def test_recordings_spend_the_key_once_and_serve_both_receivers(cli, data):
    size = 3 * load_code(CODE[1]).key_bits // 8
    assert cli("key", "--out", "k", "--copy", "c", "--bytes", 2 * size + 1).status == 0
    assert cli("encode", "in", "--out", "x", *CODE).refused("needs a key")
    for name in "xy":
        assert cli("encode", "in", "--out", name, *CODE, "--key", "k").status == 0
    assert cli("encode", "in", "--out", "z", *CODE, "--key", "k").refused("run out")
    assert KeyFile("k").left == 1 and not list(Path().glob("*z*"))
    for name, receiver in (("y", 1), ("x", 2)):
        out = f"{name}.out"
        assert cli("decode", name, "--out", out, "--key", "c", "--receiver", receiver).status == 0
        assert Path(out).read_bytes() == data

    cli("key", "--out", "other")
    assert cli("decode", "x", "--out", "o", "--key", "other").refused("another key")
    assert cli("decode", "x", "--out", "c", "--key", "c").refused("also the input")
    Path("x.side1").write_bytes(b"")
    assert cli("decode", "x", "--out", "o", "--key", "c").refused("cut short")


def test_a_designed_code_works_with_the_other_commands(cli):
    channels = "--bob", "bec:0.02", "--bob", "bec:0.1", "--eve", "bec:0.8"
    designed = cli("design", "broadcast", *channels, "--length", 256, "--out", "c", "--json").json
    assert designed == cli("audit", "c", "--json").json and designed["meets_target"]
    assert "Key spent" in cli("audit", "c").out
    assert not cli("audit", "c", "--eve", "bec:0.3", "--json").json["meets_target"]
    assert cli("rates", "--code", "c", "--json").json["bob"]["value"] == pytest.approx(0.9)
    better = cli("rates", "--code", "c", "--bob", "bec:0.05", "--bob", "bec:0", "--json").json
    assert better["bob"]["value"] == pytest.approx(0.95)
    (point,) = cli("simulate", "c", "--frames", 20, "--seed", 1, "--json").json["points"]
    assert point["bob"]["fer"] == 0 and len(point["receivers"]) == 2


def test_a_code_for_one_receiver_refuses_a_second_and_a_key(cli, data):
    assert cli("send", "in", "--out", "o", "--bob", "bec:0", "--bob", "bec:0").refused("serves 1")
    assert cli("send", "in", "--out", "o", "--key", "k").refused("takes no key")
