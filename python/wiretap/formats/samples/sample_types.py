"""How a complex sample is stored, and what a stored value means."""

import re
from dataclasses import dataclass, field

import numpy as np

from ...core.arrays import Array
from ...core.errors import require

NAMES = ("cf64", "cf32", "ci32", "ci16", "ci8", "cu32", "cu16", "cu8")
ALIASES = {"cfile": "cf32", "fc32": "cf32", "fc64": "cf64"}
ALIASES |= {name: f"ci{bits}" for bits in (8, 16, 32) for name in (f"cs{bits}", f"sc{bits}")}
# A PortaPack counts the bits of I alone, and Universal Radio Hacker those of I and Q together.
ALIASES |= {"c8": "ci8", "c16": "ci16", "complex": "cf32"}
ALIASES |= {"complex16s": "ci8", "complex16u": "cu8", "complex32s": "ci16", "complex32u": "cu16"}


@dataclass(frozen=True)
class SampleType:
    """I then Q, each of `width` bytes. `kind` and `order` are NumPy's letters."""

    kind: str
    width: int
    order: str = "<"
    zero: float = field(default=0, compare=False)

    @classmethod
    def named(cls, datatype: object, where: object) -> "SampleType":
        """From a SigMF name. Without a byte order it is little-endian."""
        text = str(datatype).strip().lower()
        name = re.sub(r"_[lb]e\Z", "", text)
        name = ALIASES.get(name, name)
        is_real = name.startswith("r") and f"c{name[1:]}" in NAMES
        cause = "they are real, and I and Q are needed; " if is_real else ""
        require(
            name in NAMES,
            f"cannot read {where} as {datatype!r:.20} samples: "
            f"{cause}the types are {', '.join(NAMES)}",
        )
        kind, bits = name[1], int(name[2:])
        # The converter of an RTL-SDR, where cu8 comes from, rests between two values.
        zero = 127.5 if name == "cu8" else 2 ** (bits - 1) if kind == "u" else 0
        return cls(kind, bits // 8, ">" if text.endswith("_be") and bits > 8 else "<", zero)

    def __str__(self) -> str:
        order = "" if self.width == 1 else "_le" if self.order == "<" else "_be"
        return f"c{self.kind}{8 * self.width}{order}"

    @property
    def size(self) -> int:
        return 2 * self.width

    @property
    def dtype(self) -> str:
        """NumPy's name for I or Q."""
        return f"{self.order}{self.kind}{self.width}"

    @property
    def is_integer(self) -> bool:
        return self.kind != "f"

    def samples(self, data: bytes) -> Array:
        """A vector of complex64. An integer type's full scale becomes 1."""
        if self.width == 3:
            # NumPy has no such integer, so each becomes the high bytes of a wider one.
            wide = np.zeros((len(data) // 3, 4), np.uint8)
            high = slice(1, 4) if self.order == "<" else slice(0, 3)
            wide[:, high] = np.frombuffer(data, np.uint8).reshape(-1, 3)
            return SampleType(self.kind, 4, self.order).samples(wide.tobytes())
        parts: Array = np.frombuffer(data, self.dtype)
        if self.is_integer:
            exact: Array = parts.astype(np.float64 if self.width == 4 else np.float32)
            parts = (exact - float(self.zero)) * 2.0 ** (1 - 8 * self.width)
        with np.errstate(over="ignore", invalid="ignore"):
            return parts.astype(np.float32).view(np.complex64)
