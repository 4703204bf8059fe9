"""MATLAB's .mat files.

One wrong byte can make the compiled readers of SciPy and HDF5 crash, loop or take all memory, so
they run in a process of their own, under limits.
"""

import os
import resource
import struct
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import BinaryIO

from .errors import InputError, require

HEAD_BYTES = 520
HDF5_MAGIC = b"\x89HDF\r\n\x1a\n"

_MAX_MEMORY_BYTES = (2 << 30) - 1  # A 32-bit system takes no larger limit.
_REFUSED = 3
_DAMAGED = "it is cut, or not a sound MATLAB file"
# Sound data unpack to at most a thousand times their size, and far faster than this allows.
_BASE_SECONDS = 10
_BYTES_A_SECOND = 50_000


def is_hdf5(head: bytes) -> bool:
    return head[512:HEAD_BYTES] == HDF5_MAGIC


def is_matlab(head: bytes) -> bool:
    """Whether a file's first `HEAD_BYTES` are those of any version."""
    if is_hdf5(head) or head[124:128] in (b"\0\1IM", b"\1\0MI", b"\0\2IM", b"\2\0MI"):
        return True
    # Version 4 has no mark, but starts with five small integers, as no text does.
    starts = (struct.unpack(f"{order}5I", head[:20].ljust(20, b"\xff")) for order in "<>")
    return any(kind < 2000 and parts < 2 and 1 < name < 256 for kind, _, _, parts, name in starts)


def run_reader(module: str, file: BinaryIO, *arguments: str) -> bytes:
    """What a module that calls `serve` makes of the file."""
    # The same modules as here, and no threads, whose stacks would count against the limit.
    settings = {"PYTHONPATH": os.pathsep.join(map(str, sys.path)), "OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(
        [sys.executable, "-P", "-m", module, *arguments],
        stdin=file,
        capture_output=True,
        env=os.environ | settings,
    )
    require(done.returncode >= 0, f"{_DAMAGED}: its reader crashed or ran out of time")
    if done.returncode == _REFUSED:
        raise InputError(done.stdout.decode())
    if done.returncode:
        cause = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise InputError(f"the reader of MATLAB files failed: {cause}")
    return done.stdout


def _limit(kind: int, most: int) -> None:
    soft, hard = resource.getrlimit(kind)
    resource.setrlimit(kind, (most if soft == resource.RLIM_INFINITY else min(most, soft), hard))


def serve(read: Callable[[BinaryIO], bytes]) -> int:
    """The other end of `run_reader`: reads stdin under limits, and returns the exit status."""
    file, out = sys.stdin.buffer, sys.stdout.buffer
    _limit(resource.RLIMIT_CORE, 0)
    _limit(resource.RLIMIT_CPU, _BASE_SECONDS + os.fstat(0).st_size // _BYTES_A_SECOND)
    with suppress(ValueError, OSError, AttributeError):  # macOS cannot limit memory.
        _limit(resource.RLIMIT_DATA, _MAX_MEMORY_BYTES)
    try:
        file.seek(0)
        result = read(file)
    except ImportError:
        raise
    except InputError as error:
        cause = str(error)
    except MemoryError:
        cause = (
            "it is damaged, or needs over 2 GB of memory; save the matrix as a sparse one, or "
            "with -v7.3"
        )
    except Exception as error:  # The libraries raise nearly every kind on a damaged file.
        cause = f"{_DAMAGED}: {error!s:.150}"
    else:
        out.write(result)
        return 0
    out.write(" ".join(cause.split()).encode(errors="replace"))
    return _REFUSED
