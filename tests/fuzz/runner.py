"""Runs the cases of a target. A case is named by its number, and is the same on every run."""

import warnings
from random import Random

from gnuradio.wiretap import InputError

from .targets import TARGETS


def accepts(target, case, path):
    """Whether the case's input, left at `path`, was accepted. Any exception is a finding."""
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        try:
            TARGETS[target](Random(case), path)
        except InputError as error:
            assert len(str(error).splitlines()) == 1, "the message is not one line"
            return False
    return True
