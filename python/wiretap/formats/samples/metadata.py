"""SigMF metadata: its JSON, and the fields that decide whether we can read a recording at all."""

import json
import re
from dataclasses import dataclass
from numbers import Real
from typing import Any, TypeAlias

from ...core.errors import InputError, require

Fields: TypeAlias = dict[str, Any]

VERSION = 1
"""Of the extension `wiretap`."""

MOST_BYTES = 64 << 20
MOST_CHANNELS = 4096

_MOST_HERTZ = 1e12  # SigMF's limit for rates and frequencies.

# These say where the samples are and what they mean. To overlook one is to misread the file.
_GLOBAL_KEYS = {
    "core:dataset",
    "core:datatype",
    "core:metadata_only",
    "core:num_channels",
    "core:offset",
    "core:sha512",
    "core:trailing_bytes",
}
_CAPTURE_KEYS = {"core:global_index", "core:header_bytes", "core:sample_start"}
_VITAL_KEYS = _GLOBAL_KEYS | _CAPTURE_KEYS | {"global", "captures"}


def hertz(value: Any, what: str, *, positive: bool = False) -> float:
    least, kind = (0, "positive number") if positive else (-_MOST_HERTZ, "number")
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    require(
        is_number and least < value <= _MOST_HERTZ,
        f"{what} must be a {kind} of Hz, not {value!r:.20}",
    )
    return float(value)


def whole_number(fields: Fields, key: str, where: object, default: int = 0) -> int:
    """A field that counts something. A null is a field left out."""
    if (value := fields.get(key)) is None:
        return default
    whole = type(value) is int or (type(value) is float and value.is_integer())
    require(whole and 0 <= value < 2**63, f"{key} in {where} must be a count, not {value!r:.20}")
    return int(value)


def _objects(value: object, key: str, where: str) -> list[Fields]:
    # MATLAB and PowerShell write a list of one object as that object.
    items = [value] if isinstance(value, dict) else value or []
    if not isinstance(items, list) or not all(isinstance(each, dict) for each in items):
        raise InputError(f"{key} in {where} must be a list of objects, not {value!r:.20}")
    return items


def _json(text: str, where: str) -> Any:
    def unambiguous(pairs: list[tuple[str, Any]]) -> Fields:
        fields = dict(pairs)
        if len(fields) < len(pairs):
            for key, value in pairs:
                if key in _VITAL_KEYS and value != fields[key]:
                    raise InputError(f"{where} gives {key} twice, with different values")
        return fields

    try:
        return json.loads(text, object_pairs_hook=unambiguous)
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"{where} is cut short, or is not SigMF metadata: {error}") from None


@dataclass(frozen=True)
class Metadata:
    """The global `fields` and the `captures` of a recording. Messages call it `where`."""

    where: str
    fields: Fields
    captures: list[Fields]

    @classmethod
    def plain(cls, where: str, rate: float | None, frequency: float | None) -> "Metadata":
        """For a file that is not SigMF."""
        fields = {"core:sample_rate": rate} if rate else {}
        return cls(where, fields, [{"core:frequency": frequency}] if frequency else [])

    @classmethod
    def parse(cls, text: str, where: str) -> "Metadata":
        top = _json(text, where)
        fields = top.get("global") if isinstance(top, dict) else None
        if not isinstance(fields, dict):
            raise InputError(f"{where} is not SigMF metadata: it has no global object")
        meta = cls(where, fields, _objects(top.get("captures"), "captures", where))
        meta._check_versions()
        meta._check_extensions()
        meta._check_keys(top)
        require("core:datatype" in fields, f"{where} has no core:datatype")
        return meta

    def _check_versions(self) -> None:
        version = self.fields.get("core:version")
        major = re.match(r"\s*v?0*(\d+)", str(version))
        require(
            not major or major[1] in ("0", "1"),
            f"{self.where} has core:version {version!r:.20}; SigMF is read up to 1.x",
        )
        ours = self.fields.get("wiretap:version", VERSION)
        quoted = isinstance(ours, str)
        require(not quoted, f"{self.where} has its version in quotes; it must be a number")
        require(
            ours == VERSION, f"{self.where} has version {ours!r:.20}; it needs a newer gr-wiretap"
        )

    def _check_extensions(self) -> None:
        for each in _objects(self.fields.get("core:extensions"), "core:extensions", self.where):
            if each.get("optional", True) in (True, "true"):
                continue
            name, version = each.get("name"), each.get("version", VERSION)
            require(
                name == "wiretap" and str(version).partition(".")[0] == str(VERSION),
                f"core:extensions in {self.where} says that {name!r:.40}, version "
                f"{version!r:.20}, is not optional, and gr-wiretap does not know that extension",
            )

    def _check_keys(self, top: Fields) -> None:
        for key in {key for each in (top, self.fields, *self.captures) for key in each}:
            meant = key.strip().lower()
            if meant != key and meant in _VITAL_KEYS:
                raise InputError(f"{key!r:.40} in {self.where} must be spelled {meant}")
        for key in sorted(_CAPTURE_KEYS):
            require(not self.fields.get(key), f"{key} in {self.where} belongs in a capture")
        for each in self.captures:
            for key in each.keys() & _GLOBAL_KEYS:
                agrees = not each[key] or each[key] == self.fields.get(key)
                require(agrees, f"{key} in {self.where} belongs in the global object")

    @property
    def channels(self) -> int:
        count = whole_number(self.fields, "core:num_channels", self.where, 1)
        require(
            1 <= count <= MOST_CHANNELS,
            f"core:num_channels in {self.where} must be from 1 to {MOST_CHANNELS:,}, not {count}",
        )
        return count

    @property
    def dataset(self) -> str | None:
        """The name of the file of samples, if it is not the usual one."""
        name = self.fields.get("core:dataset")
        plain = isinstance(name, str) and name.isprintable() and "/" not in name
        require(
            name is None or (plain and name not in ("", ".", "..")),
            f"core:dataset in {self.where} must name a file beside it, not {name!r:.40}",
        )
        return name

    @property
    def sha512(self) -> str | None:
        if not (digest := self.fields.get("core:sha512")):
            return None
        require(
            isinstance(digest, str) and re.fullmatch("[0-9a-fA-F]{128}", digest),
            f"core:sha512 in {self.where} must be 128 hexadecimal digits, not {digest!r:.20}",
        )
        return str(digest).lower()

    def require_samples(self, *, file_exists: bool) -> None:
        """A file beside metadata that has no samples is a stray, unless it is named or hashed."""
        flag = self.fields.get("core:metadata_only")
        require(
            flag in (None, False, True),
            f"core:metadata_only in {self.where} must be true or false, not {flag!r:.20}",
        )
        require(
            not flag or (file_exists and (self.dataset or self.sha512)),
            f"{self.where} has no samples: its core:metadata_only is true",
        )
