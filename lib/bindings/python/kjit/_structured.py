"""A Jacobian as sparse plus low rank."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Array, check_dense_fits

if TYPE_CHECKING:
    from scipy.sparse import csc_array


@dataclass(frozen=True, eq=False)
class StructuredJacobian:
    """J = a + u @ v.T, with `a` sparse and only a few columns in `u` and `v`.

    SciPy's iterative solvers take it as a linear operator.
    """

    a: "csc_array[np.float64]"
    u: Array
    v: Array

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.u), len(self.v)

    @property
    def dtype(self) -> np.dtype[np.float64]:
        return self.u.dtype

    def matvec(self, x: ArrayLike) -> Array:
        """J @ x"""
        values = np.asarray(x)
        return np.asarray(self.a @ values + self.u @ (self.v.T @ values))

    def rmatvec(self, x: ArrayLike) -> Array:
        """J.T @ x"""
        values = np.asarray(x)
        return np.asarray(self.a.T @ values + self.v @ (self.u.T @ values))

    __matmul__ = matvec

    def toarray(self) -> Array:
        check_dense_fits(self.shape)
        dense = self.u @ self.v.T
        entries = self.a.tocoo()
        dense[entries.row, entries.col] += entries.data
        return dense


class Pattern:
    """What all Jacobians of one function share."""

    def __init__(self, sparsity: _core.Sparsity) -> None:
        self._shape = sparsity.rows, sparsity.columns
        self._column_starts = np.array(sparsity.column_starts, dtype=np.int32)
        self._row_indices = np.array(sparsity.row_indices, dtype=np.int32)
        self._v = np.array(sparsity.v).reshape((sparsity.columns, sparsity.rank), order="F")
        self._v.flags.writeable = False

    def wrap(self, values: Array) -> StructuredJacobian:
        from scipy.sparse import csc_array  # Importing SciPy takes longer than compiling a small mechanism.

        nonzeros = len(self._row_indices)
        # Some of SciPy's methods change the indices in place, so each matrix gets its own.
        a = csc_array((values[:nonzeros], self._row_indices.copy(), self._column_starts.copy()), shape=self._shape)
        u = values[nonzeros:].reshape((self._shape[0], self._v.shape[1]), order="F")
        return StructuredJacobian(a, u, self._v)
