import numpy as np
import pytest
from flow import through
from gnuradio.wiretap.blocks.resampling import from_radio, to_radio


def gain_and_rest(blocks, before, after, frequency):
    """In dB, of a tone at `frequency` symbol rates and of all else that comes out."""
    tone = np.exp(2j * np.pi * frequency / before * np.arange(int(3000 * before))).astype("c8")
    out = through(tone, *blocks, dtype=np.complex64)[0][int(100 * after) :]
    out = out * np.exp(-2j * np.pi * frequency / after * np.arange(len(out)))
    return 20 * np.log10(abs(out.mean())), 10 * np.log10(out.var())


@pytest.mark.parametrize("count", [2.0001, 4.096, 4.8, 16, 16.0005])
def test_the_band_passes_flat_and_nothing_folds_onto_it(count):
    for blocks, rates, edge in ((to_radio, (2, count), 0.65), (from_radio, (count, 2), 0.8)):
        gain, rest = gain_and_rest(blocks(count), *rates, edge)
        assert abs(gain) < 0.05 and rest < -50
    if count > 3:
        assert gain_and_rest(from_radio(count), count, 2, 1.2)[0] < -50
