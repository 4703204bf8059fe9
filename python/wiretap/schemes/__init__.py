"""The wiretap codes, one package a scheme. Each has the interface of `WiretapCode`."""

from .common.code import BobsLike, WiretapCode
from .common.coset import CosetCode
from .common.design import Design
from .common.link import Link, Sent
from .hashed import HashedCode
from .isi.punctured import PuncturedCode
