"""Files of complex samples: SigMF pairs and archives, WAV files and raw files."""

from .metadata import hertz, whole_number
from .names import is_archive_name, recording_paths, recording_stem
from .opening import open_samples
from .stream import Samples
from .writing import SampleWriter

__all__ = [
    "SampleWriter",
    "Samples",
    "hertz",
    "is_archive_name",
    "open_samples",
    "recording_paths",
    "recording_stem",
    "whole_number",
]
