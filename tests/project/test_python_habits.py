import copy
import inspect
import pickle

import numpy as np
import pytest
from gnuradio import wiretap
from gnuradio.wiretap import InputError, fingerprint, load_code
from support import DATA, small_broadcast, small_hashed

CODES = [*wiretap.bundled_names(), *sorted((DATA / "v1").glob("*.wtc"))]


@pytest.mark.parametrize("name", CODES, ids=lambda name: getattr(name, "name", name))
def test_a_used_code_survives_pickle_and_deepcopy(name):
    code = load_code(name)
    counts = wiretap.simulate(code, frames=1, seed=1).receivers
    secret = np.ones((1, code.secret_bits), np.uint8)
    for twin in (pickle.loads(pickle.dumps(code)), copy.deepcopy(code)):
        assert fingerprint(twin) == fingerprint(code) and twin.design == code.design
        assert (twin.encode(secret, 5) == code.encode(secret, 5)).all()
    assert wiretap.simulate(twin, frames=1, seed=1).receivers == counts


def test_the_parts_of_codes_survive_too_and_stay_frozen():
    ensemble = pickle.loads(pickle.dumps(wiretap.Ensemble({3: 1}, {6: 1})))
    assert ensemble.rate == 0.5 and copy.deepcopy(wiretap.TwoEdgeEnsemble.from_paper(0.6)).fine_rate
    with pytest.raises(TypeError):
        ensemble.checks[3] = 1
    assert not copy.deepcopy(small_hashed()).coset.flags.writeable


def test_a_whole_number_is_the_generator_with_that_seed():
    code, checks = small_hashed(), wiretap.Ensemble({3: 1}, {6: 1}).sample(60, 30, 1)
    secret = np.zeros((2, small_broadcast().secret_bits), np.uint8)
    calls = [
        lambda rng: code.reseeded(rng).coset,
        lambda rng: wiretap.Ensemble({3: 1}, {6: 1}).sample(60, 30, rng).columns,
        lambda rng: wiretap.LdpcCode.shuffled(checks, rng).sent,
        lambda rng: small_broadcast().send(secret, wiretap.ThrowawayKey(rng), rng=rng).sides[0],
        lambda rng: wiretap.design_polar("bec:0.05", "bec:0.7", 512, rng=rng).pad,
    ]
    for call in calls[:3] + calls[4:]:
        assert (call(0) == call(np.random.default_rng(0))).all() and (call(0) != call(1)).any()
    assert (calls[3](np.int64(7)) == calls[3](7)).all()
    for wrong in ("7", 1.5, -1):
        with pytest.raises(InputError, match="rng"):
            code.reseeded(wrong)


def arguments(function):
    """Those that it needs, or else its first."""
    every = list(inspect.signature(function).parameters.values())
    return [p for p in every if p.default is p.empty and p.kind != p.VAR_KEYWORD] or every[:1]


NO_INPUT_TO_CHECK = {
    *("Channel", "LinearCode", "Modulation", "Steering", "WiretapCode"),  # abstract
    *("Decoded", "Sent", "Constellation", "InputError"),  # results
    *("bundled_names", "tcsm_power"),  # no parameters, and a module
}


@pytest.mark.parametrize("name", sorted(set(wiretap.__all__) - NO_INPUT_TO_CHECK))
def test_wrong_types_are_refused_as_bad_input(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    function = getattr(wiretap, name)
    assert arguments(function)
    for wrong in (object(), [[None]], {1j: "x"}):
        with pytest.raises(InputError):
            function(**{each.name: wrong for each in arguments(function)})


@pytest.mark.parametrize(
    "call",
    [
        lambda code: code.encode("hello"),
        lambda code: code.encode([[0, 1], [1]]),
        lambda code: code.encode(None),
        lambda code: code.decode(b"abc"),
        lambda code: code.audit(0.5),
        lambda code: code.audit(seed="1"),
        lambda code: code.rates(3),
        lambda code: code.design.bob.transmit("abc"),
        lambda code: code.design.bob.transmit([1], rng="1"),
        lambda code: wiretap.simulate(code, frames="3"),
        lambda code: wiretap.simulate(code, frames=3, seed="1"),
        lambda code: wiretap.simulate(code, frames=3, seed=-1),
        lambda code: wiretap.save_code("file", code),
        lambda code: wiretap.design_polar("bec:0.1", "bec:0.7", 512, errors="0.1"),
        lambda code: wiretap.HashedCode.around(code.linear, "bec:0.7"),
        lambda code: wiretap.HashedCode.around(code.linear.checks, code.design),
        lambda code: wiretap.read_matrix(0),
        lambda code: wiretap.isi_channel(1, 3),
        lambda code: wiretap.fading_source(2, "rayleigh:snr=1", "rayleigh:snr=1", seed="x"),
    ],
)
def test_one_wrong_argument_among_right_ones(call):
    with pytest.raises(InputError):
        call(small_hashed())
