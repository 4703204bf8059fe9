"""One-time key bits that Alice shares with her receivers. See docs/formats.md."""

import fcntl
import os
import struct
import tempfile
import threading
import weakref
import zlib
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import BinaryIO, NamedTuple, TypeAlias

import numpy as np

from . import companion
from .arrays import Array, Rng, as_count
from .errors import InputError, require
from .files import Draft
from .inputs import PathLike, note_input
from .public import public

VERSION = 1

_MAGIC = b"gr-wiretap key\n\0"
_HEADER = struct.Struct(">16sI?3x16sQQ")
_START = _HEADER.size + 4
_CHUNK = 1 << 20


def _whole_bytes(bits: int) -> int:
    return (bits + 7) // 8


class Key(ABC):
    """A store of uniform secret bytes. Each frame takes whole bytes, at a public offset."""

    name: str
    """Public, and unrelated to the secret bytes."""

    @abstractmethod
    def _reserve(self, size: int) -> int:
        """The offset of `size` bytes that nobody was given before, or will be again."""

    @abstractmethod
    def _read(self, offset: int, size: int) -> bytes:
        """Fewer than `size` bytes if the key has no such range."""

    def require_room(self, frames: int, bits: int) -> None:  # noqa: B027
        """Raises InputError, and spends nothing, if `take` would fail now."""

    def take(self, frames: int, bits: int) -> tuple[Array, Array]:
        """Spends key: the offset of each frame's share, and the [frames, bits] shares."""
        size = _whole_bytes(bits)
        first = self._reserve(frames * size)
        offsets = np.uint64(first) + np.arange(frames, dtype=np.uint64) * np.uint64(size)
        shares, found = self.look_up(offsets, bits)
        require(found.all(), "the key shrank while it was in use")
        return offsets, shares

    def look_up(self, offsets: Array, bits: int) -> tuple[Array, Array]:
        """The [frames, bits] shares at these offsets, and which of them lie within the key."""
        size = _whole_bytes(bits)
        packed, found = np.zeros((len(offsets), size), np.uint8), np.zeros(len(offsets), bool)
        for frame, offset in enumerate(map(int, offsets)):
            if len(data := self._read(offset, size)) == size:
                packed[frame], found[frame] = np.frombuffer(data, np.uint8), True
        return np.unpackbits(packed, axis=1, count=bits), found


@public
class ThrowawayKey(Key):
    """An endless key for parties in one process. Only a simulation may pass `rng`."""

    def __init__(self, rng: Rng | None = None) -> None:
        self.name = os.urandom(16).hex()
        self._source = os.urandom if rng is None else rng.bytes
        self._store = tempfile.SpooledTemporaryFile(16 * _CHUNK)  # noqa: SIM115
        self._size = 0
        self._lock = threading.Lock()
        weakref.finalize(self, self._store.close)

    def _reserve(self, size: int) -> int:
        with self._lock:
            self._store.seek(self._size)
            self._size += self._store.write(self._source(size))
            return self._size - size

    def _read(self, offset: int, size: int) -> bytes:
        with self._lock:
            self._store.seek(min(offset, self._size))
            return self._store.read(size)


class _Header(NamedTuple):
    sends: bool
    name: bytes
    size: int
    spent: int

    def packed(self) -> bytes:
        fields = _HEADER.pack(_MAGIC, VERSION, *self)
        return fields + zlib.crc32(fields).to_bytes(4, "big")


@public
class KeyFile(Key):
    """A key on disk. Bytes are marked as spent, under a lock and durably, before they are used."""

    def __init__(self, path: PathLike) -> None:
        self.path, self.name = os.path.abspath(companion.locate(path)), ""
        with self._locked() as (_, header):
            self.name, self.size = header.name.hex(), header.size

    @classmethod
    def create(cls, path: PathLike, size: int, copy: PathLike | None = None) -> "KeyFile":
        """Draws `size` bytes from the operating system. `copy` gets a file that cannot send."""
        size, name = as_count(size, 1, 1 << 40, "the size of a key"), os.urandom(16)
        paths = [path] if copy is None else [path, copy]
        distinct = len({os.path.realpath(each) for each in paths}) == len(paths)
        require(distinct, "the receivers' copy of a key needs a name of its own")
        for each in paths:
            require(not os.path.lexists(each), f"{each} exists, and a key never replaces a file")
        with ExitStack() as stack:
            drafts = [stack.enter_context(Draft(each, private=True)) for each in paths]
            for draft in drafts:
                draft.file.write(_Header(draft is drafts[0], name, size, 0).packed())
            for first in range(0, size, _CHUNK):
                chunk = os.urandom(min(_CHUNK, size - first))
                for draft in drafts:
                    draft.file.write(chunk)
            for draft in drafts:
                draft.publish()
        return cls(path)

    @property
    def left(self) -> int:
        """Bytes not yet spent."""
        with self._locked() as (_, header):
            return header.size - header.spent

    @contextmanager
    def _locked(self, *, write: bool = False) -> Iterator[tuple[BinaryIO, _Header]]:
        """Opens the file anew, so that the lock excludes other threads as well as processes."""
        with ExitStack() as stack:
            try:
                file: BinaryIO = stack.enter_context(open(self.path, "r+b" if write else "rb"))
            except OSError as error:
                raise InputError(f"cannot open the key {self.path}: {error.strerror}") from None
            fcntl.flock(file, fcntl.LOCK_EX if write else fcntl.LOCK_SH)
            yield file, self._header(file)

    def _header(self, file: BinaryIO) -> _Header:
        data = file.read(_START)
        ours = len(data) == _START and data.startswith(_MAGIC)
        require(ours, f"{self.path} is not a gr-wiretap key")
        _, version, *fields = _HEADER.unpack_from(data)
        require(
            version == VERSION, f"{self.path} has version {version}; it needs a newer gr-wiretap"
        )
        header = _Header(*fields)
        whole = header.packed() == data and os.fstat(file.fileno()).st_size == _START + header.size
        require(whole, f"the key {self.path} is cut short or damaged")
        require(
            self.name in ("", header.name.hex()), f"the key {self.path} was replaced while in use"
        )
        return header

    def _require_room(self, header: _Header, size: int) -> None:
        require(header.sends, f"{self.path} is the receivers' copy of a key, which cannot send")
        require(
            header.spent + size <= header.size,
            f"the key {self.path} has run out: this takes {size:,} bytes, and "
            f"{header.size - header.spent:,} of {header.size:,} are left; make and share a new one",
        )

    def require_room(self, frames: int, bits: int) -> None:
        with self._locked(write=True) as (_, header):
            self._require_room(header, frames * _whole_bytes(bits))

    def _reserve(self, size: int) -> int:
        with self._locked(write=True) as (file, header):
            self._require_room(header, size)
            file.seek(0)
            file.write(header._replace(spent=header.spent + size).packed())
            file.flush()
            os.fsync(file.fileno())
        return header.spent

    def _read(self, offset: int, size: int) -> bytes:
        with self._locked() as (file, header):
            file.seek(_START + min(offset, header.size))
            return file.read(size)


KeyLike: TypeAlias = Key | PathLike


def load_key(key: KeyLike) -> Key:
    """The key in a file. A key passes through."""
    if not isinstance(key, Key):
        require(isinstance(key, str | os.PathLike), f"a key is a file, not {key!r:.60}")
        key = KeyFile(key)
    if isinstance(key, KeyFile):
        note_input(key.path)
    return key
