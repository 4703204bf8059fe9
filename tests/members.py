"""Random members of a set of Gaussian channels, drawn from its text alone."""

import re

import numpy as np
from gnuradio.wiretap import parse_channel
from gnuradio.wiretap.channels import Isi


def random_member(text, rng):
    def between(found):
        return repr(float(rng.uniform(*map(float, found.groups()))))

    text, _, tolerance = re.sub(r"(-?\d+)\.\.(-?\d+)", between, text).partition(":tolerance=")
    centre = parse_channel(text)
    step = rng.normal(size=(len(centre.taps), 2)) @ [1, 1j]
    return Isi(centre.snr, tuple(centre.taps + float(tolerance or 0) * step / np.linalg.norm(step)))
