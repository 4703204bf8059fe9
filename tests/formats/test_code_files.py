import json
import zipfile

import numpy as np
import pytest
from gnuradio.wiretap import (
    InputError,
    bundled_names,
    decode_file,
    fingerprint,
    load_code,
    save_code,
)
from gnuradio.wiretap.catalog import recipes
from gnuradio.wiretap.simulation.trials import simulate
from support import DATA, small_hashed, small_punctured

RELEASED = json.loads((DATA / "fingerprints.json").read_text())


def rewritten(source, target, change):
    """A copy of a code file whose header has been changed."""
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(target, "w") as new:
        header = json.loads(old.read("code.json"))
        change(header)
        new.writestr("code.json", json.dumps(header))
        for name in old.namelist()[1:]:
            new.writestr(name, old.read(name))
    return target


@pytest.mark.parametrize("make", [small_hashed, small_punctured])
def test_a_saved_code_is_the_same_code(make, tmp_path, rng):
    code = make()
    save_code(code, tmp_path / "a")
    loaded = load_code(tmp_path / "a")
    save_code(loaded, tmp_path / "b")
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()
    secret = rng.integers(2, size=(2, code.secret_bits))
    symbols = [each.encode(secret, np.random.default_rng(1)) for each in (code, loaded)]
    assert (symbols[0] == symbols[1]).all() and loaded.design == code.design


def test_bundled_codes_never_change_and_each_has_a_recipe():
    assert {name: fingerprint(load_code(name)) for name in bundled_names()} == RELEASED
    assert sorted(recipes.RECIPES) == bundled_names()
    assert all(load_code(name).design.command for name in RELEASED)


@pytest.mark.parametrize(
    "path", sorted(DATA.glob("v*/*.wtc")), ids=lambda p: f"{p.parent.name}/{p.stem}"
)
def test_stored_codes_still_decode_their_stored_recordings(path, tmp_path):
    key = next(path.parent.glob(f"{path.stem}.key"), None)
    assert decode_file(path.with_suffix(".sigmf-meta"), tmp_path / "out", path, key=key).complete
    assert (tmp_path / "out").read_bytes() == b"stored"


def test_a_file_cut_or_damaged_anywhere_is_refused_or_unharmed(code_file, tmp_path, rng):
    data, path = code_file.read_bytes(), tmp_path / "bad"
    for size in np.linspace(0, len(data) - 1, 40).astype(int):
        path.write_bytes(data[:size])
        with pytest.raises(InputError):
            load_code(path)
    for place in rng.integers(len(data), size=150):
        path.write_bytes(data[:place] + bytes([data[place] ^ 0x24]) + data[place + 1 :])
        try:
            loaded = load_code(path)
        except InputError:
            continue
        assert fingerprint(loaded) == fingerprint(small_hashed())


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda h: h.update(version=99), "version 99 needs a newer"),
        (lambda h: h.update(format="other"), "something else"),
        (lambda h: h["code"].update(kind="quantum"), "'quantum', which needs a newer"),
        (lambda h: h["code"].update(linear=h["code"]["modulator"]), "stands where"),
        (lambda h: h["code"].pop("coset"), "lacks coset"),
        (lambda h: h["code"]["modulator"].update(guard=3), "fingerprint"),
        (lambda h: h["code"]["modulator"].update(sections="many"), "expected int"),
        (lambda h: h["code"]["coset"].update(dtype="object"), "expected an array"),
        (lambda h: h["code"]["coset"].update(shape=[10**15]), "damaged"),
        (lambda h: h["code"]["design"].update(eve="dmc:file=w.csv"), "may not name a file"),
    ],
)
def test_a_wrong_header_is_refused_with_its_cause(change, cause, code_file, tmp_path):
    with pytest.raises(InputError, match=cause):
        load_code(rewritten(code_file, tmp_path / "bad", change))


def test_another_programs_archive_is_refused(tmp_path):
    np.savez(tmp_path / "other.npz", x=[1])
    with pytest.raises(InputError, match="something else"):
        load_code(tmp_path / "other.npz")


def test_a_stored_tcsm_code_still_gives_its_labels():
    code = load_code(DATA / "v1" / "tcsm.code")
    assert code.mapper.silence and code.labels(np.tile([1, 0], (1, 9)))[0, :3].tolist() == [4, 1, 1]


@pytest.mark.parametrize("path", sorted(DATA.glob("kinds/*.wtc")), ids=lambda path: path.stem)
def test_a_stored_sample_of_each_modulation_still_works(path):
    assert simulate(path, frames=4, seed=1).bob.fer == 0
