"""A problem changed in its last digits, to see whether a count depends on rounding."""

from dataclasses import replace

import numpy as np

from kipm_bench.problems.problem import Point, Problem

_SIZE = 4e-15


def disturbed(problem: Problem, seed: int) -> Problem:
    """Each vector is multiplied as a whole, so that equal blocks stay equal and symmetric ones symmetric."""
    on_c, on_b, on_x, on_s = 1 + _SIZE * np.random.RandomState(seed).uniform(-1, 1, 4)
    start = problem.start and Point(problem.start.x * on_x, problem.start.y, problem.start.s * on_s)
    return replace(
        problem, c=problem.c * on_c, row_lower=problem.row_lower * on_b, row_upper=problem.row_upper * on_b, start=start
    )
