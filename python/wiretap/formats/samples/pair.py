"""A SigMF recording: metadata, and the dataset that it describes."""

import os
from contextlib import ExitStack
from pathlib import Path

from ...core.files import read_text
from .layout import captured_layout
from .metadata import MOST_BYTES, Metadata
from .names import pair_paths
from .raw import require_bare
from .sample_types import SampleType
from .stored import Stored, require_regular
from .stream import Samples


def read_metadata(path: Path) -> Metadata:
    require_regular(path)
    return Metadata.parse(read_text(path, "recording", MOST_BYTES), str(path))


def described(meta: Metadata, data: Stored) -> Samples:
    stored = SampleType.named(meta.fields["core:datatype"], meta.where)
    layout = captured_layout(meta, data.size, stored.size * meta.channels)
    first = next((run.byte for run in layout.runs if run.length), 0)
    require_bare(data.name, data.read(first, 8))
    return Samples(data, stored, layout, meta)


def open_pair(meta_path: Path, stack: ExitStack) -> Samples:
    meta = read_metadata(meta_path)
    data_path = meta_path.parent / meta.dataset if meta.dataset else pair_paths(meta_path)[1]
    meta.require_samples(file_exists=os.path.exists(data_path))
    what = "recording's core:dataset" if meta.dataset else "recording's samples"
    samples = described(meta, Stored.open(data_path, stack, what))
    samples.paths = meta_path, data_path
    return samples
