"""Conjugate gradients on the normal equations, with their diagonal as preconditioner, for a diagonal H.

Far from the optimum they are often well conditioned, just where the factor is dense. So where a factorisation is dear,
this is tried first, for a fraction of its cost.
"""

from typing import NamedTuple

import numpy as np

from kipm_bench.base.arrays import Floats, Indices
from kipm_bench.base.jit import compiled
from kipm_bench.linalg.pointers import add_multiple, at, dot, fill
from kipm_bench.linalg.reductions import largest_entry
from kipm_bench.linalg.system import DELTA, System

_WORK_AN_ENTRY = 60  # multiplications of a factorisation that take as long as one entry of A does in one step here
_WORK_A_FACTOR_ENTRY = 35  # the same for an entry of the factor, in a solve
_SHARE = 0.3  # of a factorisation's time, for one solve
_FEWEST_STEPS = 150


class Iterative(NamedTuple):
    budget: Indices  # one number: the steps allowed, or 0 once that has not been enough
    weights: Floats
    vectors: Floats  # scratch


def solves_a_factorisation(system: System) -> float:
    """How many solves with the factor take as long as computing it."""
    products = 3 * _WORK_AN_ENTRY * (len(system.a.value) + len(system.h.value) + 2 * len(system.d))
    return system.work / (products + _WORK_A_FACTOR_ENTRY * len(system.factor.values) + 1)


def new_iterative(system: System) -> Iterative:
    n = len(system.d)
    m = len(system.row_place)
    steps = 0
    if len(system.factor.values) > 20 * len(system.a.value) and not len(system.h.value):
        steps = int(_SHARE * system.work / (_WORK_AN_ENTRY * (len(system.a.value) + 2 * n)))
    is_used = steps >= _FEWEST_STEPS
    return Iterative(np.array([steps * is_used]), np.empty(n * is_used), np.empty(4 * m * is_used))


@compiled
def solve_iteratively(
    iterative: Iterative, system: System, f: Floats, g: Floats, dx: Floats, dy: Floats, tolerance: float
) -> bool:
    """From the present dy, until the error in A dx = g is within the tolerance. Return whether that was reached."""
    m, n, weights = len(g), len(f), at(iterative.weights, 0)
    start = at(system.a.start, 0)
    row = at(system.a.row, 0)
    value = at(system.a.value, 0)
    error, y = at(iterative.vectors, 0), at(dy, 0)
    diagonal = at(error, m)
    search = at(error, 2 * m)
    image = at(error, 3 * m)
    for i in range(m):
        error[i] = g[i]
        diagonal[i] = system.regularisation[DELTA]
        search[i] = 0.0
    for j in range(n):
        weights[j], total = 1.0 / (system.d[j] + system.h.diagonal[j]), -f[j]
        for k in range(start[j], start[j + 1]):
            total += value[k] * y[row[k]]
        for k in range(start[j], start[j + 1]):
            error[row[k]] -= value[k] * weights[j] * total
            diagonal[row[k]] += value[k] ** 2 * weights[j]
    steps, weight = 0, 1.0
    while not largest_entry(iterative.vectors[:m]) <= tolerance:
        if steps == iterative.budget[0]:
            iterative.budget[0] = 0
            return False
        for i in range(m):
            image[i] = error[i] / diagonal[i]
        previous, weight = weight, dot(error, image, m)
        for i in range(m):
            search[i] = image[i] + weight / previous * search[i]
        fill(image, 0.0, m)
        for j in range(n):
            total = 0.0
            for k in range(start[j], start[j + 1]):
                total += value[k] * search[row[k]]
            total *= weights[j]
            for k in range(start[j], start[j + 1]):
                image[row[k]] += value[k] * total
        length = weight / dot(search, image, m)
        add_multiple(length, search, y, m)
        add_multiple(-length, image, error, m)
        steps += 1
    for j in range(n):
        total = -f[j]
        for k in range(start[j], start[j + 1]):
            total += value[k] * y[row[k]]
        dx[j] = weights[j] * total
    return True
