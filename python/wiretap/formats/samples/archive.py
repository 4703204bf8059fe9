"""SigMF archives, read in place: tar files, compressed or not, and zip files."""

import bz2
import gzip
import json
import lzma
import posixpath
import re
import tarfile
import zipfile
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from typing import IO, Any, NamedTuple, cast

from ...core.errors import InputError, require
from .metadata import MOST_BYTES, Metadata
from .names import DATA, META
from .pair import described
from .stored import Stored, reading
from .stream import Samples

_ZIP = b"PK\x03\x04"
_UNPACKERS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    rb"\x1f\x8b\x08": gzip.open,
    rb"\xfd7zXZ\x00": lzma.open,
    rb"BZh\d1AY": bz2.open,
}
_MOST_MEMBERS = 10_000
_MOST_HEADER_BYTES = 16 << 20


class _Member(NamedTuple):
    name: str
    size: int
    open: Callable[[], Any]


def _unpacker(head: bytes) -> Callable[[IO[bytes]], Any] | None:
    return next((each for mark, each in _UNPACKERS.items() if re.match(mark, head)), None)


def is_archive(head: bytes) -> bool:
    return head.startswith(_ZIP) or head[257:262] == b"ustar" or _unpacker(head) is not None


def _require_plausible(archive: Stored, unpacked: int) -> None:
    # A random bit in each sample of 16 bytes, the emptiest true signal, packs 128 to 1.
    require(
        unpacked <= max(1 << 30, 256 * archive.size),
        f"{archive.name} claims {unpacked:,} bytes in {archive.size:,}; if so, unpack it first",
    )


class _Rationed:
    """tarfile reads a header into memory whatever size it claims, so headers get a ration."""

    def __init__(self, file: IO[bytes], name: str) -> None:
        self._file, self._name = file, name
        self.ration: float = _MOST_HEADER_BYTES

    def read(self, count: int) -> bytes:
        self.ration -= count
        require(count >= 0 and self.ration >= 0, f"{self._name} is damaged: its headers are huge")
        return self._file.read(count)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._file, name)


def _tar_members(archive: Stored, stack: ExitStack) -> list[_Member]:
    unpack = _unpacker(archive.read(0, 8))
    archive.file.seek(0)
    unpacked = stack.enter_context(unpack(archive.file)) if unpack else archive.file
    file = _Rationed(unpacked, archive.name)
    tar = stack.enter_context(tarfile.TarFile(fileobj=cast(Any, file)))
    members, total = [], 0
    for number, each in enumerate(tar):
        require(number < _MOST_MEMBERS, f"{archive.name} has over {_MOST_MEMBERS:,} members")
        require(each.size >= 0, f"{archive.name} is damaged: a member's size is negative")
        _require_plausible(archive, total := total + each.size)
        if each.isfile():
            members.append(_Member(each.name, each.size, partial(tar.extractfile, each)))
    # A compressed stream tests its checksum only at its end.
    while unpack and file.read(1 << 16):
        pass
    file.ration = float("inf")
    return members


def _zip_members(archive: Stored, stack: ExitStack) -> list[_Member]:
    opened = stack.enter_context(zipfile.ZipFile(archive.file))
    files = [each for each in opened.infolist() if each.filename[-1:] != "/"]
    _require_plausible(archive, sum(each.file_size for each in files))
    return [
        _Member(each.filename.replace("\\", "/"), each.file_size, partial(opened.open, each))
        for each in files
    ]


def _only_metadata(names: list[str], archive: str) -> str:
    # macOS adds a member ._NAME for each file's attributes.
    found = [n for n in names if n.endswith(META) and not posixpath.basename(n).startswith("._")]
    require(found, f"{archive} is not a SigMF archive: it holds no {META} file")
    require(
        len(found) == 1,
        f"{archive} holds {len(found)} recordings ({', '.join(map(repr, found)):.100}); "
        "unpack it and name one",
    )
    return found[0]


def open_archive(archive: Stored, stack: ExitStack) -> Samples:
    head = archive.read(0, 512)
    require(is_archive(head), f"{archive.name} is not a SigMF archive, which is a tar or zip file")
    zipped = head.startswith(_ZIP)
    with reading(archive.name):
        listed = (_zip_members if zipped else _tar_members)(archive, stack)
    # Of two members with one name the later counts, as it would on unpacking.
    members = {posixpath.normpath(each.name): each for each in listed}

    def member(name: str) -> Stored:
        if name not in members:
            raise InputError(f"{archive.name} lacks the recording's samples, {name!r:.80}")
        with reading(archive.name):
            file = stack.enter_context(members[name].open())
        shown = f"{posixpath.basename(name)!r:.80} in {archive.name}"
        return Stored(shown, file, members[name].size, own_checksum=zipped)

    name = _only_metadata(list(members), archive.name)
    stored = member(name)
    require(stored.size <= MOST_BYTES, f"{stored.name} is larger than {MOST_BYTES >> 20} MB")
    text = stored.read(0, stored.size)
    meta = Metadata.parse(text.decode(json.detect_encoding(text), "replace"), archive.name)
    usual = name.removesuffix(META) + DATA
    data_name = posixpath.join(posixpath.dirname(name), meta.dataset) if meta.dataset else usual
    meta.require_samples(file_exists=data_name in members)
    return described(meta, member(data_name))
