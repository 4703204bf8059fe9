"""A short run of the fuzzer, and the inputs with which longer runs found faults."""

from functools import reduce

import numpy as np
import pytest
from fuzz.runner import accepts
from fuzz.targets import load_forged, read_header
from gnuradio.wiretap import InputError
from support import DATA

CASES = {
    "channel_text": 500,
    "matrix_file": 300,
    "code_bytes": 100,
    "code_record": 100,
    "table_file": 200,
    "numpy_file": 200,
}


@pytest.mark.parametrize("target", CASES)
def test_a_mutated_input_is_accepted_or_refused_in_one_line(target, tmp_path):
    outcomes = {accepts(target, case, tmp_path / "input") for case in range(CASES[target])}
    assert outcomes == {True, False}


@pytest.mark.parametrize(
    ("code", "place", "value", "cause"),
    [
        ("polar", "design.report.symbols", 0, "symbols cannot be"),
        ("polar", "design.report.secret_bits", 10**400, "too large"),
        ("polar", "design.report.leakage_bits.value", 10**400, "too large"),
        ("two-edge", "design.report.leakage_bits.interval", [1.0], "two finite ends"),
        ("two-edge", "design.report.leakage_bits.interval", [0, np.inf], "two finite ends"),
        ("two-edge", "design.report.leakage_bits.confidence", np.nan, "confidence cannot be"),
        ("hashed", "coset", lambda old: old.astype(complex), "not complex"),
        ("hashed", "linear.checks.columns", lambda old: old.astype("i8") + 2**32, "fit int32"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_forged_code_file_is_refused_with_its_cause(code, place, value, cause, tmp_path):
    header = read_header(DATA / "v1" / f"{code}.wtc")
    *path, key = place.split(".")
    parent = reduce(dict.get, path, header["code"])
    parent[key] = value(parent[key]) if callable(value) else value
    with pytest.raises(InputError, match=cause):
        load_forged(header, tmp_path / "forged")
