"""The bytes of a file into a flowgraph."""

import os
import select
import time
from typing import BinaryIO

import numpy as np

from ..core.arrays import Array
from ..core.errors import InputError
from .base import SyncBlock
from .running import WORK_DONE, guarded


class FileSource(SyncBlock):
    """The bytes of an open file or pipe. Unlike GNU Radio's own source, it takes an empty one.

    After a failed read it waits for `run` to stop it: a stream that ended would pass for whole.
    """

    def __init__(self, file: BinaryIO) -> None:
        super().__init__("wiretap_file_source", None, [np.uint8])
        self.size = 0
        self._file = file

    def work(self, input_items: list[Array], output_items: list[Array]) -> int:
        count: int = self._read(output_items[0])
        if self.error is None:
            return count
        time.sleep(0.02)
        return 0

    @guarded
    def _read(self, output: Array) -> int:
        if not select.select([self._file], [], [], 0.1)[0]:
            return 0
        try:
            count = os.readv(self._file.fileno(), [output.data])
        except OSError as error:
            raise InputError(f"cannot read {self._file.name}: {error.strerror}") from None
        self.size += count
        return count or WORK_DONE
