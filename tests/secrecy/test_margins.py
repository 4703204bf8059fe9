"""Margins, sets and resizing, as a user meets them."""

from dataclasses import replace

import numpy as np
import pytest
from gnuradio import wiretap
from gnuradio.wiretap.figures import margin as margin_figure
from gnuradio.wiretap.secrecy.margins import last_passing
from hypothesis import given, strategies as st
from support import EVE, regular_ldpc, small_broadcast, small_hashed


@given(st.integers(-3000, 3000), st.sampled_from([lambda x: x, lambda x: x**3, lambda x: x > 0]))
def test_the_search_finds_the_last_passing_setting(edge, shape):
    found = last_passing(lambda n: float(shape(n - edge)), float(shape(-edge)), -2000, 2500)
    assert found == min(max(edge, -2001), 2500)


@pytest.mark.parametrize("snr", [-20, -14, -3])
def test_the_target_holds_up_to_the_margin_and_no_further(snr):
    code = small_hashed()
    report = code.audit(replace(code.design.eve, snr=snr))
    assert (report.margin_db >= 0) == report.meets_target
    for step, met in ((0, True), (0.01, False)):
        eve = replace(code.design.eve, snr=snr + report.margin_db + step)
        assert code.audit(eve, margin=False).meets_target == met


def test_erasures_have_a_margin_of_their_own():
    report = small_broadcast().audit("bec:0.9..0.95")
    edge = 0.9 - report.margin.value
    assert report.to_json()["margin_db"] is None and report.margin.parameter == "erasure"
    assert small_broadcast().audit(f"bec:{edge}").meets_target
    assert not small_broadcast().audit(f"bec:{edge - 0.001}").meets_target


def test_a_set_has_the_least_margin_of_its_members():
    code, eves = small_hashed(), ["awgn:snr=-20", EVE, "isi:snr=-16:taps=1,1"]
    assert code.audit(eves).margin_db == min(code.audit(eve).margin_db for eve in eves)


def test_an_estimate_never_stands_for_a_set_without_a_best_member():
    code = replace(small_hashed(), proved=False)
    assert code.audit(margin=False).distance.kind == "estimate"
    assert code.audit(f"{EVE}:tolerance=0.01", margin=False).distance.kind == "bound"


def test_kept_reports_of_bundled_codes_are_whole_and_current():
    for name in wiretap.bundled_names():
        code = wiretap.load_code(name)
        assert code.report() is code.design.report, name
        if code.design.report.proved_distance:
            fresh = replace(code, proved=True) if code.design.report.proved else code
            proved = fresh.audit(margin=False).proved_distance.value
            assert proved == pytest.approx(code.report().proved_distance.value, rel=0.02), name
    assert wiretap.load_code("isi-hashed").report().proved_distance.value < 1e-3


@pytest.mark.parametrize(
    ("change", "rate"), [("-7.01", 0.084), ("-6.01", 0.065), ("-7.01:tolerance=0.05", 0.067)]
)
def test_resizing_the_proved_code(change, rate, cli):
    old = wiretap.load_code("isi-proved")
    eve = str(old.design.eve).replace("-7.01", change)
    report = cli("resize", "isi-proved", "--eve", eve, "--out", "c", "--json").json
    assert report["secret_rate"] >= rate and old.secret_rate >= 0.084
    assert report["distance"] == report["proved_distance"] and report["distance"]["value"] <= 1e-9
    new = wiretap.load_code("c")
    assert (new.linear.sent == old.linear.sent).all() and new.report().to_json() == report


def test_a_design_buys_margin_and_blames_a_member(cli):
    line = "design polar --secrecy hashed --bob awgn:snr=4 --length 512 --errors 0.1 --out c --json"
    run = cli(*line.split(), "--eve", "awgn:snr=-12..-9", "--margin-db", 1.5)
    assert 1.5 <= run.json["margin_db"] < 1.6 and run.json["eves"] == "awgn:snr=-12..-9"
    assert cli(*line.split(), "--eve", "awgn:snr=-12..5").refused("against awgn:snr=5")
    assert cli(*line.split(), "--eve", "bec:0.9", "--margin-db", 1).refused("no SNR")
    assert cli("resize", "polar", "--out", "d").refused("no hash")


def test_send_names_the_member_whose_samples_eve_gets(cli, code_file, tmp_path):
    (tmp_path / "in").write_text("hello")
    eves = EVE.replace("-14", "-18") + ":tolerance=0.1"
    secrecy = cli("send", "in", "--out", "o", "--code", code_file, "--eve", eves, "--json").json[
        "secrecy"
    ]
    assert secrecy["meets_target"] and "tolerance" in secrecy["eves"]
    assert secrecy["eve"] in secrecy["assumptions"][0] and "tolerance" not in secrecy["eve"]


def test_the_plot(cli, code_file, tmp_path):
    assert cli("audit", code_file, "--eve", "awgn:snr=-15", "--plot").status == 0
    assert (tmp_path / "audit.png").read_bytes().startswith(b"\x89PNG")
    assert cli("audit", code_file, "--plot", "a.doc").refused(".png")


def qpsk(eve, power=1.0):
    linear = regular_ldpc(1024, 200, np.random.default_rng(1))
    return wiretap.HashedCode.around(
        linear, wiretap.Design("awgn:snr=30", eve), wiretap.Qam(4, 512, power)
    )


def test_a_changed_code_drops_its_report(tmp_path):
    code = qpsk("awgn:snr=15", 0.01)
    wiretap.save_code(replace(code, modulator=wiretap.Qam(4, 512)), tmp_path / "c")
    assert wiretap.load_code(tmp_path / "c").report().grade == "lost"
    assert replace(code, target=1e-20).report().margin_db < 0
    assert code.reseeded().report() is code.report()


def test_no_margin_is_given_where_none_would_help():
    code = qpsk("awgn:snr=-2")
    assert code.audit("awgn:snr=-30 | isi:snr=95:taps=3e-6").margin_db == 5
    assert replace(code, target=1e-100).audit("awgn:snr=-100").margin is None
    assert small_hashed().audit("awgn:snr=9 | bec:0.01").margin is None


def test_a_set_has_the_information_of_the_member_who_hears_most():
    code = qpsk("awgn:snr=-2")
    assert str(code.audit("awgn:snr=10 | awgn:snr=20", margin=False).eve) == "awgn:snr=20"


def test_the_plot_finds_the_array_in_a_set_and_after_a_new_seed(cli, code_file, monkeypatch):
    arrays, array = [], "array:snr=-20:angle=30"
    monkeypatch.setattr(margin_figure, "draw_margin", lambda *given: arrays.append(given[4]))
    assert cli("audit", code_file, "--eve", f"{array} | awgn:snr=-30", "--plot").status == 0
    assert cli("resize", code_file, "--eve", array, "--target", 0.01, "--out", "a").status == 0
    assert cli("reseed", "a", "--out", "b").status == cli("audit", "b", "--plot").status == 0
    assert [each.given["angle"] for each in arrays] == [30, 30]


def test_the_map_refuses_a_modulation_with_no_proof(monkeypatch):
    code = qpsk("awgn:snr=-2")
    monkeypatch.setattr(wiretap.Qam, "density", lambda self, eve: None)
    with pytest.raises(wiretap.InputError, match="proved bound"):
        margin_figure._limits(code, wiretap.parse_channel(EVE), [1e-9, 1e-3])


def test_a_stronger_eve_leaves_every_receiver():
    design = wiretap.Design("awgn:snr=9", "awgn:snr=-3..0", other_bobs=("bsc:0.01",))
    stronger = design.stronger(1)
    assert stronger.bobs == design.bobs and stronger.eve.snr == 1
