"""The hashing layer, which makes a wiretap code of any linear code."""

from .code import HashedCode
