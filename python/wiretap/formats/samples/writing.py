"""Writing a SigMF pair or archive of `cf32_le` samples, whole or not at all."""

import json
import os
import tarfile
import time
from contextlib import ExitStack

import numpy as np

from ...core.arrays import Array, as_count
from ...core.errors import InputError, require
from ...core.files import Draft
from ...core.inputs import PathLike
from .metadata import MOST_CHANNELS, VERSION, Fields
from .names import ARCHIVE, COLLECTION, DATA, META, is_archive_name, recording_paths


def _metadata(fields: Fields, capture: Fields) -> bytes:
    """The sigmf package is not in Debian, so only the tests use it, to validate this."""
    own = {
        "core:datatype": "cf32_le",
        "core:version": "1.2.0",
        "core:num_channels": 1,
        "core:recorder": "gr-wiretap",
        "core:extensions": [{"name": "wiretap", "version": f"{VERSION}.0.0", "optional": True}],
        "wiretap:version": VERSION,
        **fields,
    }
    whole = {"global": own, "captures": [{"core:sample_start": 0, **capture}], "annotations": []}
    return f"{json.dumps(whole, indent=4, allow_nan=False)}\n".encode()


def _tar_header(name: str, size: int) -> bytes:
    member = tarfile.TarInfo(name)
    member.size, member.mtime = size, int(time.time())
    # A size of 8 GB or more needs an extended header. Having one always keeps the length fixed,
    # so the samples can be written before their size is known.
    member.pax_headers = {"path": name}
    return member.tobuf(tarfile.PAX_FORMAT)


class SampleWriter:
    """Writes an archive if `path` ends in `.sigmf`, and otherwise a pair.

    Nothing appears until `publish`, and closing before that leaves nothing. There is no checksum,
    so a user may put the samples through a channel in place.
    """

    def __init__(
        self, path: PathLike, fields: Fields, capture: Fields | None = None, channels: int = 1
    ) -> None:
        name = os.path.basename(path)
        require(name, f"cannot write {os.fspath(path)!r}: give a file's name")
        archived = name.lower().endswith(ARCHIVE)
        require(
            archived or not (is_archive_name(name) or name.lower().endswith(COLLECTION)),
            f"cannot write {path}: name a pair, X{META}, or a plain archive, X{ARCHIVE}",
        )
        self.count = 0
        self.channels = as_count(channels, 1, MOST_CHANNELS, "the number of channels")
        self._fields, self._capture = fields | {"core:num_channels": self.channels}, capture or {}
        _metadata(self._fields, self._capture)  # If this is to fail, let it be before the run.
        stem = name[: -len(ARCHIVE)]
        stem = stem if stem.isprintable() and stem[:1].isalnum() and len(stem) < 50 else "recording"
        self._member = f"{stem}/{stem}" if archived else None
        meta_path, data_path = recording_paths(path)
        with ExitStack() as drafts:
            self._meta = drafts.enter_context(Draft(meta_path))
            self._data = self._meta if archived else drafts.enter_context(Draft(data_path))
            if self._member:
                self._data.file.write(_tar_header(self._member + DATA, 0))
            self._drafts = drafts.pop_all()

    def write(self, samples: Array) -> None:
        """Adds [samples, channels]; a vector will do for one channel."""
        require(
            samples.shape[1:] == (self.channels,) or samples.ndim == self.channels == 1,
            f"samples must have shape [samples, {self.channels}], not {list(samples.shape)}",
        )
        try:
            self._data.file.write(np.ascontiguousarray(samples, "<c8").ravel().data)
        except OSError as error:
            raise InputError(f"cannot write {self._data.path}: {error.strerror}") from None
        self.count += len(samples)

    def publish(self, fields: Fields | None = None) -> None:
        """`fields` adds global fields that are known only at the end."""
        text, file = _metadata(self._fields | (fields or {}), self._capture), self._meta.file
        if self._member:
            size = 8 * self.channels * self.count
            file.write(bytes(-size % tarfile.BLOCKSIZE))
            file.write(_tar_header(self._member + META, len(text)) + text)
            file.write(bytes(-len(text) % tarfile.BLOCKSIZE + 2 * tarfile.BLOCKSIZE))
            file.write(bytes(-file.tell() % tarfile.RECORDSIZE))
            file.seek(0)
            file.write(_tar_header(self._member + DATA, size))
        else:
            file.write(text)
            file.flush()  # A full disk must show before the older samples are replaced.
            self._data.publish()
        self._meta.publish()

    def close(self) -> None:
        self._drafts.close()

    def __enter__(self) -> "SampleWriter":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
