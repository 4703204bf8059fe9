"""Files of complex samples: SigMF pairs and archives, WAV files, raw files and pipes."""

from .likeness import type_advice
from .metadata import hertz, whole_number
from .names import is_archive_name, recording_paths, recording_stem
from .opening import open_samples
from .pipe import STDIN, Pipe, is_pipe
from .stream import Samples
from .writing import SampleWriter
