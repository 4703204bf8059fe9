"""What the files of a SigMF recording are called."""

import os
import re
from pathlib import Path

from ...core.inputs import PathLike

META, DATA, ARCHIVE, COLLECTION = ".sigmf-meta", ".sigmf-data", ".sigmf", ".sigmf-collection"
ARCHIVES = (ARCHIVE, ".sigmf.gz", ".sigmf.xz", ".sigmf.bz2", ".sigmf.zip")


def is_archive_name(path: PathLike) -> bool:
    return os.fspath(path).lower().endswith(ARCHIVES)


def recording_stem(path: PathLike) -> str:
    """The name that a pair's two files share, from that of either or the stem itself."""
    return re.sub(r"\.sigmf-(meta|data)\Z", "", os.fspath(path))


def pair_paths(path: PathLike) -> tuple[Path, Path]:
    stem = recording_stem(path)
    return Path(stem + META), Path(stem + DATA)


def recording_paths(path: PathLike) -> tuple[Path, Path]:
    """Where the metadata and the samples of a new recording go. An archive takes both."""
    return (Path(path), Path(path)) if is_archive_name(path) else pair_paths(path)
