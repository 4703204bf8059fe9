import pytest
import sigmf
from gnuradio import wiretap


@pytest.mark.parametrize(("code", "channels"), [("qam-short", 1), ("tcsm-4", 4)])
def test_the_sigmf_package_accepts_our_recordings(code, channels, tmp_path):
    (tmp_path / "in").write_text("hello")
    wiretap.encode_file(tmp_path / "in", tmp_path / "x.sigmf-meta", code)
    recording = sigmf.sigmffile.fromfile(str(tmp_path / "x.sigmf-meta"))
    recording.validate()
    assert recording.read_samples().size == channels * wiretap.load_code(code).symbols
