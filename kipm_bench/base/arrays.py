"""Names for the array types."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[Any]
Mask = NDArray[np.bool_]
Sparse = Any  # scipy.sparse.csc_array, which ships without annotations


def unsigned(values: Any) -> Indices:
    """Indices for compiled code: numba tests every signed index for wrap-around, and unsigned ones never."""
    return np.ascontiguousarray(values, dtype=np.uint32)


def owners(pointers: Indices) -> Indices:
    """The column of each entry of a compressed-column matrix."""
    return np.arange(len(pointers) - 1).repeat(pointers[1:] - pointers[:-1])


def largest(values: Floats) -> float:
    """The infinity norm, which is 0 for no values and NaN if any is."""
    return float(np.abs(values).max(initial=0.0))


def transposed_product(matrix: Sparse, vector: Floats) -> Floats:
    """SciPy takes longer to make the transpose of a small matrix than to multiply by it."""
    if matrix.nnz > 5_000:
        return matrix.T @ vector
    return np.bincount(owners(matrix.indptr), matrix.data * vector[matrix.indices], matrix.shape[1]).astype(float)
