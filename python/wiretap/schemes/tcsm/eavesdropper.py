"""Eve's decoder for SO-TCSM: a guess at each subset's gain, and then the trellis."""

from ...channels.fading import fading
from ...channels.reception import Reception
from ...core.linear import Decoded
from ..common.attack import as_bob, best_attack
from . import attacks
from .baseline import SmTcCode
from .code import TcsmCode


@best_attack.register
def _guess_and_decode(code: TcsmCode, heard: Reception) -> Decoded:
    if heard.gains is None:
        # Nothing was steered, so she has what Bob has.
        return as_bob(code, heard)
    eve = fading(heard.channels[0])
    # Gains that follow Bob's change when his do.
    bob = eve if eve.correlation and not heard.first else fading(code.design.bob)
    name, edge = code.attack or attacks.strongest(code.mapper, bob, eve), 0 if heard.first else None
    guessed = attacks.guess_gains(name, code.mapper, heard.samples, heard.gains, bob, eve, edge)
    return code.decode_with_gains(heard.samples, guessed, eve)


# SM-TC's mapping is public, so she has nothing to guess.
best_attack.register(SmTcCode, as_bob)
