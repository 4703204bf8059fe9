"""Makes the operating system's randomness repeatable, for the package and its tests.

A good code still loses a frame in some thousands, and a command such as `send` takes no seed. With
fresh noise, a test that expects its file back would fail now and then. WIRETAP_TEST_SEED picks
other numbers.
"""

import os
import random
import sys
from functools import cache

from numpy.random import bit_generator

_urandom, _randbits = os.urandom, bit_generator.randbits
_TESTS = os.path.dirname(__file__)


def seed(name):
    """From here on, fresh numbers depend only on `name` and on the function that draws them."""
    process, chosen = os.getpid(), os.environ.get("WIRETAP_TEST_SEED", "")

    # Blocks run in threads, in any order, so each function has a stream of its own.
    @cache
    def stream(module, function):
        return random.Random(f"{chosen} {name} {module} {function}")

    def repeatable(real, draw):
        def source(size):
            caller = sys._getframe(1)
            module = caller.f_globals.get("__name__", "")
            ours = "wiretap" in module or caller.f_code.co_filename.startswith(_TESTS)
            # Forked workers must not all draw the same numbers.
            if not ours or os.getpid() != process:
                return real(size)
            return draw(stream(module, caller.f_code.co_qualname), size)

        return source

    os.urandom = repeatable(_urandom, random.Random.randbytes)
    bit_generator.randbits = repeatable(_randbits, random.Random.getrandbits)
