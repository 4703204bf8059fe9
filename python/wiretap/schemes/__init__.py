"""The wiretap codes. Each has the interface of `WiretapCode`."""

from .base import BobsLike, Design, Sent, WiretapCode
from .coset import CosetCode
from .hashed import HashedCode
from .punctured import PuncturedCode

__all__ = ["BobsLike", "CosetCode", "Design", "HashedCode", "PuncturedCode", "Sent", "WiretapCode"]
