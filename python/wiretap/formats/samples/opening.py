"""From a name to the reader of its format."""

import os
from contextlib import ExitStack, suppress
from pathlib import Path

from ...core.errors import InputError, require
from ...core.inputs import PathLike
from .archive import is_archive, open_archive
from .labels import label_of, type_in_name
from .names import ARCHIVES, COLLECTION, META, is_archive_name, pair_paths
from .pair import open_pair, read_metadata
from .raw import open_raw
from .sample_types import SampleType
from .stored import Stored
from .stream import Samples
from .wav import is_wav, open_wav


def _describing(path: Path) -> Path | None:
    """Metadata of the same name whose core:dataset is this file."""
    for meta_path in (Path(f"{path}{META}"), path.with_suffix(META)):
        # A file that reads by itself does not fail for the sake of its neighbour.
        with suppress(InputError):
            if os.path.isfile(meta_path) and read_metadata(meta_path).dataset == path.name:
                return meta_path
    return None


def _open_file(path: Path, datatype: str | None, stack: ExitStack) -> Samples:
    data = Stored.open(path, stack)
    head = data.read(0, 512)
    if is_archive_name(path):
        samples = open_archive(data, stack)
    elif is_archive(head) and not type_in_name(path):
        try:
            samples = open_archive(data, stack)
        except InputError as error:
            raise InputError(f"{error}; unpack raw samples first, and give their --type") from None
    elif is_wav(head):
        samples = open_wav(data, label_of(path).frequency)
    elif meta_path := _describing(path):
        return open_pair(meta_path, stack)
    else:
        require(
            path.suffix.lower() != ".wav" or datatype,
            f"{path} is not a WAV file that can be read; if it is raw, give --type",
        )
        samples = open_raw(
            data, type_in_name(path) if datatype is None else datatype, label_of(path)
        )
    samples.paths = (path,)
    return samples


def _open(path: Path, datatype: str | None, stack: ExitStack) -> Samples:
    require(
        path.suffix.lower() != COLLECTION,
        f"{path} is a SigMF collection; name one of its recordings",
    )
    meta_path, data_path = pair_paths(path)
    has_meta = os.path.exists(meta_path)
    require(
        path != data_path or has_meta or datatype is not None or not os.path.exists(path),
        f"cannot read the recording {meta_path}: there is no such file; "
        "to read the samples without it, give --type",
    )
    if path == meta_path or (path == data_path and has_meta):
        return open_pair(meta_path, stack)
    if os.path.isfile(path):
        return _open_file(path, datatype, stack)
    if has_meta:
        return open_pair(meta_path, stack)
    archives = [Path(f"{path}{end}") for end in ARCHIVES if os.path.isfile(f"{path}{end}")]
    require(len(archives) < 2, f"{path} could be any of {', '.join(map(str, archives))}")
    found = archives or os.path.exists(path)
    require(found, f"cannot read the recording {path}: there is no such file")
    return _open_file(archives[0] if archives else path, datatype, stack)


def open_samples(path: PathLike, datatype: str | None = None) -> Samples:
    """Opens a SigMF pair or archive, a WAV file of I and Q, or a raw file.

    A pair is named by either file or their stem. A raw file's type comes from its name, unless
    `datatype` gives one, such as `ci16` or `cf32_be`. For any other file it must agree.
    """
    with ExitStack() as stack:
        samples = _open(Path(path), datatype, stack)
        require(
            datatype is None or SampleType.named(datatype, samples.name) == samples.type,
            f"{samples.name} holds {samples.type} samples, not {datatype}",
        )
        samples.files.push(stack.pop_all())
    return samples
