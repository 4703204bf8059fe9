"""The wiretap codes, one package a scheme. Each has the interface of `WiretapCode`."""

from .common.air import Sent
from .common.code import WiretapCode
from .common.coset import CosetCode
from .common.design import Design
from .common.link import Link
from .common.parties import BobsLike
from .hashed import HashedCode
from .isi.punctured import PuncturedCode
