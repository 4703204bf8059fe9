import numpy as np
import pytest
from gnuradio.wiretap.core.errors import InputError
from gnuradio.wiretap.schemes.tcsm import power
from gnuradio.wiretap.schemes.tcsm.signal_set import TcsmTrellis
from scipy.integrate import quad

# P(power > 2, 5, 30), then the mean clipped at 10 and the mean when silent above 10.
REFERENCE = {
    2: ([0.322, 0.115, 0.015], [2.22, 1.80]),
    4: ([0.285, 0.083, 0.008], [1.98, 1.72]),
    8: ([0.249, 0.051, 0.004], [1.78, 1.63]),
}


@pytest.mark.parametrize("antennas", REFERENCE)
def test_reference_figures_by_formula(antennas):
    code, (tails, means) = TcsmTrellis.paper(antennas), REFERENCE[antennas]
    assert power.exceedance(code, [2, 5, 30]) == pytest.approx(tails, abs=0.001)
    found = [power.clipped_mean(code, 10), power.silent_mean(code, 10)]
    assert found == pytest.approx(means, abs=0.01)


@pytest.mark.parametrize("antennas", REFERENCE)
def test_reference_figures_and_formulas_by_simulation(rng, antennas):
    code, (tails, means) = TcsmTrellis.paper(antennas), REFERENCE[antennas]
    gains = np.sum(rng.normal(size=(2, 400_000, antennas)) ** 2, axis=0) / 2
    needed = np.sort(np.abs(code.base_points) ** 2) / np.sort(gains)
    assert [np.mean(needed > level) for level in (2, 5, 30)] == pytest.approx(tails, abs=0.003)
    assert [needed.clip(0, 10).mean(), needed[needed <= 10].mean()] == pytest.approx(
        means, abs=0.02
    )
    for limit in (1, 3, 10):
        sent = needed <= limit
        ratio = limit / needed.clip(0, limit).mean()
        assert power.peak_to_average(code, limit) == pytest.approx(ratio, rel=0.005)
        assert power.silent_rate(code, limit) / code.input_bits == pytest.approx(
            sent.mean(), abs=0.003
        )
        assert power.block_silence_rate(code, limit) == pytest.approx(sent.all(1).mean(), abs=0.003)


def test_the_density_integrates_to_the_exceedance():
    code = TcsmTrellis.general(16, 8)
    for level in (0, 0.7, 4):
        tail = quad(lambda x: power.density(code, x), level, np.inf)[0]
        assert tail == pytest.approx(power.exceedance(code, level), abs=1e-7)


def test_extreme_limits():
    code = TcsmTrellis.paper(4)
    assert power.density(code, [0, np.inf]).tolist() == [0, 0]
    assert power.clipped_mean(code, np.inf) == power.silent_mean(code, np.inf) == np.inf
    assert power.block_silence_rate(code, np.inf) == 1 and power.silent_rate(code, np.inf) == 2
    assert power.clipped_mean(code, 1e-9) == pytest.approx(1e-9)
    # The weakest subset's tail makes the mean grow as its energy times the limit's logarithm.
    growth = power.clipped_mean(code, 1e12) - power.clipped_mean(code, 1e9)
    assert growth == pytest.approx(0.2 * np.log(1000))


@pytest.mark.parametrize("value", [-1, np.nan])
def test_bad_limits(value):
    for function in (
        power.density,
        power.peak_to_average,
        power.silent_mean,
        power.block_silence_rate,
    ):
        with pytest.raises(InputError, match="power"):
            function(TcsmTrellis.paper(2), value)
