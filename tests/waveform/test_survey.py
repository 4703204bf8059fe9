from types import SimpleNamespace

import numpy as np
import pytest
from gnuradio.wiretap.waveform.survey import Survey


def bursts(count, *taps):
    return [SimpleNamespace(snr=10, taps=np.array(taps, complex), variance=1e-5)] * count


@pytest.mark.parametrize("most_taps", [1, 40])
def test_eves_flat_channel_covers_echoes_that_are_rare_or_cut_off(most_taps):
    survey = Survey.of(bursts(15, 1) + bursts(5, 1, 0.7), most_taps)
    assert survey.flat_for_eve.snr >= 10 + 20 * np.log10(1.7)
    assert survey.channel.memory == min(most_taps - 1, 1)
