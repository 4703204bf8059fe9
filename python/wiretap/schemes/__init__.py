"""The wiretap codes. Each has the interface of `WiretapCode`."""

from .base import Design, WiretapCode
from .coset import CosetCode
from .hashed import HashedCode
from .punctured import PuncturedCode

__all__ = ["CosetCode", "Design", "HashedCode", "PuncturedCode", "WiretapCode"]
