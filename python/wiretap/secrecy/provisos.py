"""The tightest assumption about Eve: the one that a good verdict must name."""

import math

from ..channels import Awgn, Bec, Bsc, Isi, Memoryless
from ..channels.envelopes import NearTaps
from ..channels.fading import Rayleigh
from ..channels.sector import Sector
from ..channels.sets import Cover, Eves
from ..core.numbers import counted

_NO_NEW_TAPS = "a tolerance covers no further echo"


def _of_one(eve: Cover) -> str:
    match eve:
        case Rayleigh():
            block = f"{eve.coherence:,} symbols" if eve.coherence > 1 else "symbol"
            antennas = counted(eve.antennas, "antenna")
            return f"Eve's fading is drawn afresh every {block}, and she has at most {antennas}"
        case NearTaps():
            return f"Eve has at most {counted(len(eve.taps), 'tap')}; {_NO_NEW_TAPS}"
        case Isi():
            return f"Eve's echoes are exactly the {counted(len(eve.taps), 'tap')} assumed"
        case Sector():
            return (
                f"Eve stands between {eve.first:g} and {eve.last:g} degrees, and hears only the "
                f"array's own echoes, with {eve.array.delays} delays"
            )
        case Awgn():
            most = math.ceil(round(100 * eve.snr, 6)) / 100
            return f"Eve's SNR, over all her antennas, is at most {most:g} dB"
        case Bec():
            return (
                f"Eve misses each symbol by chance, with a probability of {eve.erasure:g} or more"
            )
        case Bsc():
            return "Eve gets hard bits only, each flipped by chance"
        case Memoryless():
            return "Eve's errors are independent from symbol to symbol"
    return "Eve's channel is the one given"


def proviso(eves: Eves) -> str:
    """A clause to follow "provided that"."""
    first, *others = dict.fromkeys(map(_of_one, eves.parts))
    if not others:
        return first
    clauses = [f"Eve has just one of the {len(eves.parts)} channels given"]
    if any(getattr(part, "tolerance", 0) for part in eves.parts):
        clauses.append(_NO_NEW_TAPS)
    if blocks := [part.coherence for part in eves.parts if isinstance(part, Rayleigh)]:
        clauses.append(f"her fading holds for at most {counted(max(blocks), 'symbol')}")
    return "; ".join(clauses)
