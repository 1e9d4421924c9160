"""Small integer LPs that mislead floating point, and a simplex method in fractions that judges them.

`python tests/exact_lp.py 5000` prints each method's share of false statuses and of no answers.
"""

import sys
from collections import Counter
from fractions import Fraction

import numpy as np
from helpers import solved

from kipm_bench.problems.problem import Problem, by_columns

KINDS = ("degenerate", "random", "large total", "big M", "growth")
METHODS = {
    "predictor-corrector": {},
    "kernel": {"theta": 0.9},
    "aet": {"theta": 0.2},
    "infeasible": {"theta": 0.2},
    "highs": {},
    "clarabel": {},
    "piqp": {},
}
INF = np.inf


def treacherous_lp(seed):
    random, kind = np.random.RandomState(seed), KINDS[seed % len(KINDS)]
    if kind == "growth":
        return _chain(random)
    m, n = random.randint(1, 6), random.randint(2, 7)
    a = random.randint(-5, 6, (m, n)) * (random.rand(m, n) < 0.7) * 1.0
    x = random.randint(0, 4, n) * 1.0
    lower, upper = random.choice([0, 0, -2, -INF], n), random.choice([4, INF, INF], n)
    if kind == "big M":
        a *= np.where(random.rand(m, n) < 0.3, 10.0 ** random.randint(3, 10, (m, n)), 1)
    if kind == "large total":
        x += 10.0 ** random.randint(6, 12)
        upper = np.full(n, INF)
        a = np.vstack([a, np.ones(n), np.eye(n)[0] - np.eye(n)[1]])
    a = np.vstack([a, a[-1]]) if kind in ("degenerate", "large total") else a
    count = len(a)
    middle = a @ x if kind != "big M" or random.rand() < 0.5 else random.randint(-6, 7, count)
    middle = middle + random.randint(-2, 3, count) * (random.rand(count) < (0.15 if kind == "degenerate" else 0.5))
    side = random.randint(3, size=count)
    row_lower, row_upper = np.where(side == 1, -INF, middle), np.where(side == 2, INF, middle)
    return Problem(kind, by_columns(a), random.randint(-5, 6, n) * 1.0, row_lower, row_upper, lower, upper)


def _chain(random):
    """Each variable is at least, or at most, a multiple of the one before. The last may have to reach a limit."""
    n, factor, at_least = random.randint(8, 40), random.randint(2, 5), random.rand() < 0.5
    a = np.eye(n) - factor * np.eye(n, k=-1)
    a = a.T[::-1, ::-1] if random.rand() < 0.3 else a
    b = np.eye(n)[0] * random.randint(0, 4)
    row_lower, row_upper = (b, np.full(n, INF)) if at_least else (np.full(n, -INF), b)
    lower, upper = np.zeros(n), np.full(n, INF)
    if random.rand() < 0.4:
        (upper if at_least else lower)[-1] = 10.0 ** random.randint(0, 10)
    c = np.eye(n)[random.choice([0, -1, -1])] * random.choice([-1, 1])
    return Problem("growth", by_columns(a), c, row_lower, row_upper, lower, upper)


def exact_answer(problem):
    """The status and the optimum, by two phases of Bland's rule on min c'x, Gx <= h with x = u - v."""
    a = np.vstack([problem.a.toarray(), np.eye(problem.n)])
    limits = np.concatenate([problem.row_upper, problem.upper, -problem.row_lower, -problem.lower])
    finite = np.isfinite(limits)
    g = np.vstack([a, -a])[finite]
    # A dictionary: each basic variable is its row's last entry less the row times the nonbasic ones.
    rows = [[*map(Fraction, [*row, *-row, -1, limit])] for row, limit in zip(g, limits[finite], strict=True)]
    width = 2 * problem.n + 1
    cost = [*map(Fraction, [*problem.c, *-problem.c, 0, 0])]
    violation = [Fraction(k == width - 1) for k in range(width + 1)]
    nonbasic, basic = [*range(1, width), 0], list(range(width, width + len(rows)))

    def pivot(i, j):
        row, scale = rows[i], 1 / rows[i][j]
        row[:] = [value * scale for value in row]
        row[j] = scale
        for other in (*rows, cost, violation):
            if other is not row and (weight := other[j]):
                other[:] = [old - weight * new if new else old for old, new in zip(other, row, strict=True)]
                other[j] = -weight * scale
        basic[i], nonbasic[j] = nonbasic[j], basic[i]

    def minimise(objective):
        while falling := [j for j in range(width) if objective[j] < 0 and nonbasic[j]]:
            j = min(falling, key=nonbasic.__getitem__)
            blocking = [i for i, row in enumerate(rows) if row[j] > 0]
            if not blocking:
                return False
            pivot(min(blocking, key=lambda i: (rows[i][-1] / rows[i][j], basic[i])), j)
        return True

    if rows and min(row[-1] for row in rows) < 0:
        pivot(min(range(len(rows)), key=lambda i: rows[i][-1]), width - 1)
        minimise(violation)
        if violation[-1]:
            return "infeasible", None
    return ("optimal", -cost[-1]) if minimise(cost) else ("unbounded", None)


def grade(problem, truth, method):
    """One of right, none and false."""
    record = solved(problem, method=method, **METHODS[method])
    status, optimum = truth
    if record["status"] not in ("optimal", "infeasible", "unbounded"):
        return "none"
    if record["status"] != status:
        return "false"
    if status == "optimal" and abs(record["objective"] - optimum) > 100 * record["eps"] * (1 + abs(optimum)):
        return "false"
    return "right" if record["solved"] else "none"


if __name__ == "__main__":
    count, grades, truths = int(sys.argv[1]), Counter(), Counter()
    for seed in range(count):
        problem = treacherous_lp(seed)
        truth = exact_answer(problem)
        truths[truth[0]] += 1
        for method in sys.argv[2:] or METHODS:
            found = grade(problem, truth, method)
            grades.update([(method, found), (method, found, problem.name)])
            if found == "false":
                print(f"{method} is wrong on seed {seed}, which is {truth[0]}")
    print(dict(truths))
    for method in sys.argv[2:] or METHODS:
        by_kind = ", ".join(f"{kind} {grades[method, 'none', kind]}" for kind in KINDS)
        print(f"{method}: {grades[method, 'false']} false, no answer {grades[method, 'none'] / count:.1%} ({by_kind})")
