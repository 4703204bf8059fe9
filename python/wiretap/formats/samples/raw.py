"""Files of I and Q in turn, with nothing else."""

from pathlib import Path

from ...core.errors import require
from .layout import Layout
from .sample_types import ALIASES, NAMES, SampleType
from .stored import Stored
from .stream import Samples

_CONTAINERS = {
    b"RIFF": "a WAV file",
    b"RIFX": "a WAV file",
    b"RF64": "a WAV file",
    b"riff\x2e\x91": "a Wave64 file",
    b"fLaC": "a FLAC file",
    b"\x93NUMPY": "a NumPy file",
    b"MATLAB ": "a MATLAB file",
    b"\x89HDF": "an HDF5 file",
    b"PK\x03\x04": "a zip archive",
    b"\x28\xb5\x2f\xfd": "compressed with zstd",
}


def require_bare(data: Stored, byte: int = 0) -> None:
    """Refuses to take another format's header for samples."""
    head = data.read(byte, 8)
    for mark, container in _CONTAINERS.items():
        require(not head.startswith(mark), f"{data.name} is {container}, not raw samples")


def type_in_name(path: Path) -> str | None:
    suffix = path.suffix.lower().removeprefix(".")
    bare = suffix.removesuffix("_le").removesuffix("_be")
    return suffix if bare in NAMES or bare in ALIASES else None


def open_raw(data: Stored, datatype: str | None) -> Samples:
    require_bare(data)
    require(
        datatype is not None,
        f"{data.name} is not a SigMF recording, and its name gives no sample type; "
        f"if it is raw, give one of {', '.join(NAMES)}",
    )
    stored = SampleType.named(datatype, data.name)
    samples = Samples(data, stored, Layout.plain(0, data.size, stored.size))
    samples.require_whole_samples()
    return samples
