"""Sparse parity-check matrices over GF(2)."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from .. import _kernels
from ..core.arrays import Array, as_count, frozen, settle
from ..core.errors import InputError, require
from ..core.immutable import Immutable
from ..core.public import public

MAX_COLUMNS = 1 << 22
MAX_ENTRIES = 1 << 25


@public
@dataclass(frozen=True, eq=False)
class ParityChecks(Immutable):
    """A binary matrix by rows: row r has ones at columns[starts[r]:starts[r + 1]], ascending.

    >>> ParityChecks.of([[1, 1, 0], [0, 1, 1], [1, 0, 1]]).rank
    2
    """

    width: int
    starts: Array
    columns: Array

    def __post_init__(self) -> None:
        starts, columns = frozen(self.starts, np.int32), frozen(self.columns, np.int32)
        require(starts.ndim == columns.ndim == 1, "a matrix's starts and columns must be vectors")
        require(len(columns) <= MAX_ENTRIES, f"a matrix has at most {MAX_ENTRIES:,} ones")
        width = as_count(self.width, 1, MAX_COLUMNS, "the number of columns")
        settle(self, width=width, starts=starts, columns=columns)
        self.kernel  # noqa: B018 - building it checks the indices

    @classmethod
    def of(cls, matrix: Any) -> "ParityChecks":
        """From a dense or SciPy sparse matrix of zeros and ones."""
        rows = sparse.csr_matrix(matrix, copy=True)
        rows.sum_duplicates()
        rows.eliminate_zeros()
        require((rows.data == 1).all(), "a parity-check matrix may hold only 0 and 1")
        return cls(rows.shape[1], rows.indptr, rows.indices)

    @classmethod
    def of_edges(cls, rows: Array, columns: Array, shape: tuple[int, int]) -> "ParityChecks":
        return cls.of(sparse.coo_matrix((np.ones(len(rows), np.int32), (rows, columns)), shape))

    @classmethod
    def diagonal(cls, blocks: Sequence["ParityChecks"]) -> "ParityChecks":
        """Independent codes side by side."""
        return cls.of(sparse.block_diag([block.to_sparse() for block in blocks]))

    def to_sparse(self) -> Any:
        """A SciPy CSR matrix."""
        ones = np.ones(len(self.columns), np.int32)
        shape = self.height, self.width
        return sparse.csr_matrix((ones, self.columns.copy(), self.starts.copy()), shape)

    @property
    def height(self) -> int:
        return len(self.starts) - 1

    @property
    def column_degrees(self) -> Array:
        return np.bincount(self.columns, minlength=self.width)

    @cached_property
    def kernel(self) -> _kernels.SparseMatrix:
        try:
            return _kernels.SparseMatrix(self.width, self.starts, self.columns)
        except ValueError as error:
            raise InputError(str(error)) from None

    def solver(self, unknown: Array, reserve: Iterable[int] = ()) -> _kernels.Gf2Solver:
        """Prepares to solve for the columns flagged in `unknown`.

        The `reserve` columns are unknown too, but each stays free unless it adds to the rank of the
        flagged columns and of those before it.
        """
        try:
            return _kernels.Gf2Solver(self.kernel, unknown, list(reserve))
        except ValueError as error:
            raise InputError(str(error)) from None

    @cached_property
    def free_columns(self) -> Array:
        """An information set: each choice of these bits extends to exactly one codeword."""
        return frozen(self.solver(np.ones(self.width, bool)).free_columns, np.int32)

    @property
    def rank(self) -> int:
        return self.width - len(self.free_columns)
