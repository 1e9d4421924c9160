"""Whether a vector lies in a product of cones. Each of them is its own dual, except that a free entry's dual is 0."""

import math

import numpy as np

from kipm_bench.base.arrays import Floats
from kipm_bench.cones.shape import Shape
from kipm_bench.verdicts.cleaning import EXACT


def violations(shape: Shape, vector: Floats) -> Floats:
    """For each linear entry, second-order cone and matrix: how far its least eigenvalue lies below 0."""
    vectors = Shape(shape.free, shape.linear, shape.second_order).least_eigenvalues(vector)
    return np.maximum(
        0.0, np.concatenate([-vectors, [_shortfall(block.of(vector)) for block in shape.matrix_blocks()]])
    )


def _shortfall(matrix: Floats) -> float:
    from scipy.linalg.lapack import dpotrf

    if not np.isfinite(matrix).all():
        return math.inf
    is_definite = dpotrf(matrix.T, lower=True, clean=False)[1] == 0
    return 0.0 if is_definite else -float(np.linalg.eigvalsh(matrix)[0])


def block_sums(shape: Shape, values: Floats) -> Floats:
    """In the order of `violations`."""
    matrices = np.array([block.start for block in shape.matrix_blocks()])
    starts = [np.arange(shape.free, shape.scalars), shape.heads, matrices]
    return np.add.reduceat(values, np.concatenate(starts).astype(int))


def is_inside_to_rounding(shape: Shape, vector: Floats, sizes: Floats) -> bool:
    """Its second-order and semidefinite parts, where `sizes` holds the terms that each entry was summed from.

    A matrix is first scaled to a diagonal of size 1, so that a large corner excuses no error in a small one.
    """
    vectors = Shape(shape.scalars, 0, shape.second_order)
    if not (violations(vectors, vector) <= EXACT * vectors.norms(sizes)[: len(shape.second_order)]).all():
        return False
    for block in shape.matrix_blocks():
        matrix, scales = block.of(vector), np.sqrt(np.diag(block.of(sizes)))
        live = scales > 0
        if matrix[~live].any():
            return False
        if live.any() and not _shortfall(matrix[np.ix_(live, live)] / np.outer(scales[live], scales[live])) <= EXACT:
            return False
    return True
