"""MATLAB's .mat files.

One wrong byte can make the compiled readers of SciPy and HDF5 crash, loop or take all memory, so
they run in a process of their own, under limits.
"""

import json
import os
import struct
import subprocess
import sys
from typing import BinaryIO

import numpy as np

from ...core.errors import InputError, require
from ...ldpc.matrix import ParityChecks

HEAD_BYTES = 520
HDF5_MAGIC = b"\x89HDF\r\n\x1a\n"
MAX_MEMORY_BYTES = 2 << 30
REFUSED = 3
DAMAGED = "it is cut, or not a sound MATLAB file"


def is_hdf5(head: bytes) -> bool:
    return head[512:HEAD_BYTES] == HDF5_MAGIC


def is_matlab(head: bytes) -> bool:
    """Whether a file's first `HEAD_BYTES` are those of any version."""
    if is_hdf5(head) or head[124:128] in (b"\0\1IM", b"\1\0MI", b"\0\2IM", b"\2\0MI"):
        return True
    # Version 4 has no mark, but starts with five small integers, as no text does.
    starts = (struct.unpack(f"{order}5I", head[:20].ljust(20, b"\xff")) for order in "<>")
    return any(kind < 2000 and parts < 2 and 1 < name < 256 for kind, _, _, parts, name in starts)


def read_matlab(file: BinaryIO, variable: str | None) -> ParityChecks:
    # The same modules as here, and no threads, whose stacks would count against the limit.
    settings = {"PYTHONPATH": os.pathsep.join(map(str, sys.path)), "OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(
        [sys.executable, "-P", "-m", f"{__package__}.matlab_process", json.dumps(variable)],
        stdin=file,
        capture_output=True,
        env=os.environ | settings,
    )
    require(done.returncode >= 0, f"{DAMAGED}: its reader crashed or ran out of time")
    if done.returncode == REFUSED:
        raise InputError(done.stdout.decode())
    if done.returncode:
        cause = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise InputError(f"the reader of MATLAB files failed: {cause}")
    numbers = np.frombuffer(done.stdout, np.int32)
    width, split = int(numbers[0]), 2 + numbers[1]
    return ParityChecks(width, numbers[2:split], numbers[split:])
