"""Files of I and Q in turn, with nothing else."""

from ...core.errors import require
from .labels import Label
from .layout import Layout
from .likeness import EXCERPT
from .metadata import Metadata
from .sample_types import NAMES, SampleType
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


def require_bare(name: str, head: bytes, advice: str = "") -> None:
    """Refuses to take another format's header for samples."""
    for mark, container in _CONTAINERS.items():
        require(not head.startswith(mark), f"{name} is {container}, not raw samples{advice}")


def raw_type(name: str, datatype: str | None) -> SampleType:
    require(
        datatype is not None,
        f"{name} is not a SigMF recording, and its name gives no sample type; "
        f"if it is raw, give --type, one of {', '.join(NAMES)}",
    )
    return SampleType.named(datatype, f"{name} with --type")


def open_raw(data: Stored, datatype: str | None, label: Label) -> Samples:
    require_bare(data.name, data.read(0, 8), "; write I and Q alone to a file, and give its --type")
    stored = raw_type(data.name, datatype)
    meta = Metadata.plain(data.name, *label)
    samples = Samples(data, stored, Layout.plain(0, data.size, stored.size), meta)
    # From the middle, because a recorder may begin with zeros.
    samples.excerpt = data.read(data.size // (2 * EXCERPT) * EXCERPT, EXCERPT)
    samples.require_samples()
    return samples
