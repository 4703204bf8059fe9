"""Recording a radio's samples, and replaying ours or another tool's."""

import os
import re
import threading
import weakref
from contextlib import ExitStack
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import gr

from ..blocks.running import WORK_DONE, guarded
from ..core.arrays import Array
from ..core.errors import InputError, require
from ..core.files import Draft, PathLike, open_input
from ..link.recording import metadata, read_metadata, recording_paths

FRONT_END = 1

# The type of I and of Q, the stored value that means zero, and the span from there to full scale.
_TYPES = {
    "cf32": ("f4", 0, 1),
    "ci16": ("i2", 0, 32768),
    "ci8": ("i1", 0, 128),
    "cu8": ("u1", 127.5, 128),
}
_ALIASES = {"cfile": "cf32", "cs16": "ci16", "cs8": "ci8"}
_CONTAINERS = {
    b"RIFF": "a WAV file",
    b"\x93NUMPY": "a NumPy file",
    b"PK\x03\x04": "a zip archive",
}
_MOST_HERTZ = 1e12  # SigMF's limit for rates and frequencies.


@dataclass(frozen=True)
class _Format:
    part: np.dtype[Any]
    zero: float
    span: float

    @classmethod
    def named(cls, datatype: object, path: PathLike) -> "_Format":
        text = str(datatype).strip().lower()
        name = re.sub("_[lb]e$", "", text)
        name = _ALIASES.get(name, name)
        require(
            name in _TYPES,
            f"cannot read {path} as {datatype!r:.20} samples; the types are {', '.join(_TYPES)}",
        )
        part, zero, span = _TYPES[name]
        return cls(np.dtype((">" if text.endswith("_be") else "<") + part), zero, span)

    @property
    def size(self) -> int:
        return 2 * self.part.itemsize

    def samples(self, data: bytes) -> Array:
        parts = np.frombuffer(data, self.part).astype(np.float32)
        return (parts if self.span == 1 else (parts - self.zero) / self.span).view(np.complex64)


def _hertz(value: Any, what: str, *, positive: bool = False) -> float:
    least = 0 if positive else -_MOST_HERTZ
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    require(
        is_number and least < value <= _MOST_HERTZ,
        f"{what} must be a {'positive ' * positive}number of Hz, not {value!r:.20}",
    )
    return float(value)


def _count(fields: dict[str, Any], key: str, path: Path) -> int:
    value = fields.get(key, 0)
    whole = type(value) is int or (type(value) is float and value.is_integer())
    require(whole and value >= 0, f"{key} in {path} must be a count, not {value!r:.20}")
    return int(value)


class SampleSource(gr.sync_block):
    """A file's `samples` samples, as complex64. `sample_source` makes one.

    `rate`, `frequency` and the code's `fingerprint` are None unless the file gives them.
    """

    def __init__(self, path: PathLike, stored: _Format, trailing_bytes: int = 0) -> None:
        gr.sync_block.__init__(self, "wiretap_sample_source", None, [np.complex64])
        self.error: Exception | None = None
        self.rate: float | None = None
        self.frequency: float | None = None
        self.fingerprint: str | None = None
        # Opening a pipe would wait for its writer.
        require(os.path.isfile(path) or not os.path.exists(path), f"{path} is not a regular file")
        self._file, self._stored = open_input(path, "recording's samples"), stored
        weakref.finalize(self, self._file.close)
        head = os.pread(self._file.fileno(), 8, 0)
        for mark, container in _CONTAINERS.items():
            require(not head.startswith(mark), f"{path} is {container}, not raw samples")
        size = os.fstat(self._file.fileno()).st_size - trailing_bytes
        require(size > 0, f"{path} holds no samples")
        require(
            size % stored.size == 0,
            f"{path} is cut short, or of another type: "
            f"its {size:,} bytes are not whole samples of {stored.size}",
        )
        self.samples = self._left = size // stored.size

    @guarded
    def work(self, input_items: list[Array], output_items: list[Array]) -> int:
        count = min(len(output_items[0]), self._left)
        data = self._file.read(count * self._stored.size)
        require(len(data) == count * self._stored.size, f"{self._file.name} has shrunk")
        output_items[0][:count] = self._stored.samples(data)
        self._left -= count
        return count or WORK_DONE


def _sigmf_source(meta_path: Path, data_path: Path, datatype: str | None) -> SampleSource:
    fields, captures = read_metadata(meta_path)
    require(
        "wiretap:front_end" in fields or "wiretap:frames" not in fields,
        f"{meta_path} holds symbols, not a radio's samples; read it with decode",
    )
    front_end = fields.get("wiretap:front_end", FRONT_END)
    require(
        front_end == FRONT_END,
        f"{meta_path} has front end {front_end!r:.20}; it needs a newer gr-wiretap",
    )
    require("core:datatype" in fields, f"{meta_path} has no core:datatype")
    stored = _Format.named(fields["core:datatype"], meta_path)
    require(
        datatype is None or _Format.named(datatype, meta_path) == stored,
        f"{meta_path} holds {fields['core:datatype']!r} samples, not {datatype}",
    )
    name = fields.get("core:dataset", data_path.name)
    require(
        isinstance(name, str) and name.isprintable() and name == os.path.basename(name),
        f"core:dataset in {meta_path} must name a file beside it, not {name!r:.40}",
    )
    data_path = meta_path.parent / name
    source = SampleSource(data_path, stored, _count(fields, "core:trailing_bytes", meta_path))
    promised = _count(fields, "wiretap:samples", meta_path)
    require(
        source.samples >= promised,
        f"{data_path} is cut short: it has {source.samples:,} of {promised:,} samples",
    )

    if (rate := fields.get("core:sample_rate")) is not None:
        source.rate = _hertz(rate, f"the sample rate in {meta_path}", positive=True)
    tunings = {
        _hertz(each["core:frequency"], f"the frequency in {meta_path}")
        for each in captures
        if each.get("core:frequency") is not None
    }
    source.frequency = tunings.pop() if len(tunings) == 1 else None
    source.fingerprint = fields.get("wiretap:fingerprint")
    require(
        isinstance(source.fingerprint, str | None),
        f"the fingerprint in {meta_path} must be text, not {source.fingerprint!r:.20}",
    )
    return source


def sample_source(path: PathLike, datatype: str | None = None) -> SampleSource:
    """A block that replays a SigMF recording or a raw file, with full scale at 1, and then ends.

    A recording is named by either file or their stem. A raw file's type comes from its suffix,
    unless `datatype` gives it: cf32, ci16, ci8 or cu8, with `_be` after it if big-endian.
    """
    path = Path(path)
    meta_path, data_path = recording_paths(path)
    if path == data_path:
        is_sigmf = datatype is None or os.path.exists(meta_path)
    else:
        is_sigmf = path == meta_path or (os.path.exists(meta_path) and not os.path.isfile(path))
    if is_sigmf:
        return _sigmf_source(meta_path, data_path, datatype)

    require(os.path.exists(path), f"cannot read the recording {path}: there is no such file")
    suffix = path.suffix.lower().removeprefix(".")
    require(suffix != "sigmf", f"{path} is a SigMF archive; unpack it with tar first")
    require(
        datatype is not None or suffix in _TYPES or suffix in _ALIASES,
        f"{path} is not a SigMF recording, and its name gives no sample type; "
        f"if it is raw, give one of {', '.join(_TYPES)}",
    )
    return SampleSource(path, _Format.named(suffix if datatype is None else datatype, path))


class _SampleSink(gr.sync_block):
    def __init__(self, draft: Draft) -> None:
        gr.sync_block.__init__(self, "wiretap_sample_sink", [np.complex64], None)
        self.error: Exception | None = None
        self.samples = 0
        self._draft, self._sealed, self._lock = draft, False, threading.Lock()

    @guarded
    def work(self, input_items: list[Array], output_items: list[Array]) -> int:
        with self._lock:
            if self._sealed:
                return WORK_DONE
            try:
                self._draft.file.write(input_items[0].astype("<c8", copy=False).data)
            except OSError as error:
                raise InputError(f"cannot write {self._draft.path}: {error.strerror}") from None
            self.samples += len(input_items[0])
        return len(input_items[0])

    def seal(self) -> None:
        """Takes no more samples. After Ctrl-C the flowgraph may still be running."""
        with self._lock:
            self._sealed = True


class SampleRecorder:
    """Records what enters `block` as a SigMF pair, which appears when the `with` statement ends.

    Ctrl-C keeps what was recorded. Any other error leaves nothing, and spares an older recording.
    """

    def __init__(
        self,
        path: PathLike,
        rate: float,
        frequency: float | None = None,
        fingerprint: str | None = None,
    ) -> None:
        require(os.path.basename(path), f"cannot write {os.fspath(path)!r}: give a file's name")
        self._fields = {
            "core:sample_rate": _hertz(rate, "the sample rate", positive=True),
            "core:description": "A radio's samples of a wiretap link",
            "wiretap:front_end": FRONT_END,
            **({"wiretap:fingerprint": fingerprint} if fingerprint else {}),
        }
        self._capture = (
            {} if frequency is None else {"core:frequency": _hertz(frequency, "the frequency")}
        )
        self._metadata(0)  # If this is to fail, let it be before the run.
        with ExitStack() as drafts:
            self._meta, self._data = (drafts.enter_context(Draft(p)) for p in recording_paths(path))
            self.block = _SampleSink(self._data)
            self._discard = weakref.finalize(self.block, drafts.pop_all().close)

    def _metadata(self, samples: int) -> bytes:
        return metadata(self._fields | {"wiretap:samples": samples}, dict(self._capture))

    def __enter__(self) -> "SampleRecorder":
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        try:
            self.block.seal()
            if kind is None and self.block.error:
                raise self.block.error
            interrupted = kind is KeyboardInterrupt and self.block.samples and not self.block.error
            if kind is None or interrupted:
                self._meta.file.write(self._metadata(self.block.samples))
                self._data.publish()
                self._meta.publish()
        finally:
            self._discard()
