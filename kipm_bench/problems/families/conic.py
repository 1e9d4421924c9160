"""Semidefinite and second-order problems, each with a strictly feasible start."""

import math

import numpy as np
from scipy import sparse

from kipm_bench.base.arrays import Floats
from kipm_bench.base.errors import InputError
from kipm_bench.cones.shape import Shape
from kipm_bench.problems.families.linear import generator
from kipm_bench.problems.problem import Point, Problem, conic_problem
from kipm_bench.problems.validation import check_shape, check_size

_MEAN_DEGREE = 5


def random_sdo(n: int, m: int = 0, seed: int = 0) -> Problem:
    """m dense constraints on one block of order n. X = S = I is the centre for mu = 1."""
    shape = check_shape(Shape(semidefinite=(n,)))
    m = m or n
    random = generator(seed)
    _check_rows(m, n * (n + 1) // 2, shape)
    matrices = random.standard_normal((m, n, n))
    return _around_identity((matrices + matrices.transpose(0, 2, 1)).reshape(m, -1) / 2, shape, random)


def random_soco(cones: int, size: int = 5, m: int = 0, seed: int = 0) -> Problem:
    """m dense constraints on equal second-order cones. Their identity is the centre for mu = 1."""
    check_size(cones * size, cones, 0)
    shape = Shape(second_order=(size,) * cones)
    m = m or max(1, cones * size // 2)
    random = generator(seed)
    _check_rows(m, shape.size, shape)
    return _around_identity(random.standard_normal((m, shape.size)), shape, random)


def max_cut(n: int, seed: int = 0) -> Problem:
    """Minimise -<L, X>/4 with diag(X) = 1, for the Laplacian L of a random graph. The start is on the central path."""
    shape = check_shape(Shape(semidefinite=(n,)))
    upper = np.triu(generator(seed).random_sample((n, n)) < min(0.5, _MEAN_DEGREE / n), 1)
    adjacency = (upper + upper.T).astype(float)
    c = (adjacency - np.diag(adjacency.sum(axis=1))) / 4
    a = sparse.csr_array((np.ones(n), np.arange(n) * (n + 1), np.arange(n + 1)), (n, n * n))
    y = -1 - 2 * np.abs(np.diag(c))
    while True:  # damped Newton steps on the dual barrier, whose maximiser has diag(inverse of S) = 1
        inverse = np.linalg.inv(c - np.diag(y))
        gradient = 1 - np.diag(inverse)
        change = np.linalg.solve(inverse**2, gradient)
        if (decrement := math.sqrt(abs(gradient @ change))) < 1e-10:
            break
        y = y + change / (1 + decrement)
    x = (inverse + inverse.T) / 2
    np.fill_diagonal(x, 1.0)
    return conic_problem("", a, np.ones(n), c.ravel(), shape, start=Point(x.ravel(), y, (c - np.diag(y)).ravel()))


def _check_rows(m: int, dimension: int, shape: Shape) -> None:
    if m >= dimension:
        raise InputError(f"m must be below the cone's dimension, {dimension}, but it is {m}")
    check_size(m, shape.size, m * shape.size)


def _around_identity(rows: Floats, shape: Shape, random: np.random.RandomState) -> Problem:
    a = sparse.csc_array(rows)
    identity = shape.identity()
    y = random.standard_normal(len(rows))
    return conic_problem("", a, a @ identity, a.T @ y + identity, shape, start=Point(identity, y, identity.copy()))
