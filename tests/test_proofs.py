"""The parts of an audit and of a certificate, each on a case where it alone decides."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from helpers import load, lp
from scipy import sparse

from kipm_bench.cones.shape import Shape
from kipm_bench.problems.problem import by_columns, conic_problem, lcp_problem
from kipm_bench.verdicts import certificates, optimality, rational
from kipm_bench.verdicts.certificates import descent_ray, farkas_certificate
from kipm_bench.verdicts.cleaning import Box, cleaned
from kipm_bench.verdicts.judge import Judge, Verdict
from kipm_bench.verdicts.membership import block_sums, is_inside_to_rounding, violations
from kipm_bench.verdicts.optimality import Accuracy
from kipm_bench.verdicts.residuals import Residuals, measure
from kipm_bench.verdicts.status import Status

INF = np.inf


def vector(*values):
    return np.array(values, float)


def box(lower, upper):
    return Box(vector(*lower), vector(*upper))


def audit(problem, x, y, claimed):
    """Whether the audit passes this objective, at eps = 1e-6, when the residuals see nothing."""
    blind = Residuals(claimed, 0, 0, 0, 0)
    return optimality.shortfall(problem, vector(*x), vector(*y), blind, Accuracy.of_residual_test(1e-6)) is None


def test_the_audit_allows_100_eps():
    problem = replace(lp([[1, 1]], [1, 2], [4], [INF]), constant=5.0)
    assert [audit(problem, [4, 0], [1], 9 + error) for error in (9.5e-4, -9.5e-4, 1.05e-3)] == [True, True, False]
    assert not audit(problem, [4, 0], [0.9], 9) and not audit(problem, [3, 1], [1], 9)
    assert not audit(lp([[1, -1]], [-1, 0], [0], [0]), [1, 1], [0], -1)  # no dual point exists
    assert audit(lp([[1, 1]], [1, 2], [4], [4], lower=1), [3, 1], [1], 5)
    assert audit(lp([[1]], [-1], [-INF], [INF], lower=-INF, upper=0.5), [0.5], [0], -0.5)


@pytest.mark.parametrize("sign", [1, -1])
def test_the_audit_uses_a_near_bound_and_distrusts_a_far_one(sign):
    def problem(cost, bound):
        lower, upper = sorted([sign * bound, sign * INF])
        return lp([[1]], [sign * cost], [-INF], [INF], lower=lower, upper=upper)

    assert audit(problem(3, 1e4), [sign * 1e4], [0], 3e4)
    assert audit(problem(1e-9, -1900), [sign], [0], 0) and not audit(problem(1e-9, -2100), [sign], [0], 0)


def test_the_audit_of_a_qp_and_an_lcp():
    problem = replace(lp([[1]], [-2], [-INF], [1]), q=by_columns(np.eye(1)))
    assert audit(problem, [1], [-1], -1.5) and not audit(problem, [1], [-1], -1.4)
    chain = [[1e9, -1], [0, 0]]  # its first row needs 1e9 x1 >= x2 + 1
    assert audit(lcp_problem("", np.array(chain), vector(-1, 0)), [1e-9, 0], [], 0)
    assert not audit(lcp_problem("", np.array([[0.0, -1], [1, 0]]), vector(-1e-9, 0)), [0, 0], [], 0)


def test_what_is_audited():
    def wide(m, n, quadratic=False):
        problem = lp(np.ones((m, n)), np.ones(n), np.ones(m), np.ones(m))
        return replace(problem, q=sparse.eye_array(n, format="csc")) if quadratic else problem

    shapes = [wide(100, 200), wide(101, 200), wide(100, 100, True), wide(101, 100, True), wide(1, 20_000)]
    assert [optimality._can_be_audited(problem) for problem in shapes] == [True, False, True, False, True]
    assert not optimality._can_be_audited(replace(load("sdo-5"), start=None))


def test_a_point_that_makes_a_ray_a_proof_is_feasible_beyond_doubt():
    def is_feasible(problem, *x):
        return Judge(problem, 1e-6).is_feasible(vector(*x), np.zeros(problem.m))

    small = lp([[1]], [0], [0], [0], lower=-INF)
    assert is_feasible(small, 9e-10) and not is_feasible(small, 2e-9)
    assert not is_feasible(lp([[1, -1e9], [0, 1]], [0, 0], [-INF, -INF], [0, 0], lower=vector(0.1, 0)), 0.1, 1e-10)
    large = lp(np.eye(150), np.zeros(150), np.full(150, 1e-10), np.full(150, INF), upper=0)  # too large to audit
    assert is_feasible(large, *np.zeros(150))


def test_a_point_that_passes_replaces_a_better_looking_one():
    judge = Judge(lp([[1, 0], [-1e9, 1]], [0, 1], [1e-9, 0], [INF, INF]), 1e-7)
    assert not judge.accepts_point(np.zeros(2), np.zeros(2))
    assert judge.accepts_point(vector(1e-9, 1 + 1e-8), vector(1e9, 1)) and judge.verdict.x[1] > 1
    assert not optimality.is_solved(Status.OPTIMAL, None, 1, 1e-7, borrowed=False)


def test_cleaning_judges_each_row_by_its_own_terms():
    matrix, anything = np.array([[1.0, -1, 0], [0, 0, 1]]), box([-INF] * 3, [INF] * 3)
    zero = box([0, 0], [0, 0])
    for form in (matrix, sparse.hstack([sparse.csc_array(matrix)], format="csc")):
        clean = cleaned(form, vector(1e9, 1e9 + 1, 1e-20), anything, zero)
        assert (clean[0], clean[2]) == (pytest.approx(clean[1], rel=1e-14), 0)
    assert cleaned(matrix, vector(1, 2, 0), box([0, 2, 0], [1, 3, 0]), zero) is None
    assert cleaned(matrix, vector(np.nan, 1, 0), anything, zero) is None
    huge = cleaned(matrix, vector(1e15, 1e15 + 1, 0), anything, zero)
    assert huge is None or huge[0] == huge[1]


def test_cleaning_a_large_sparse_point():
    random = np.random.RandomState(0)
    matrix = sparse.random_array((120, 300), density=0.03, rng=random, format="csc") + sparse.eye_array(120, 300)
    exact = random.rand(300) * (np.arange(300) < 250)
    b, entries = matrix @ exact, Box(np.zeros(300), np.full(300, INF))
    clean = cleaned(matrix, exact * (1 + 1e-6 * random.randn(300)), entries, Box(b, b))
    assert np.abs(matrix @ clean / b - 1).max() <= 1e-14 and not clean[250:].any()
    assert clean == pytest.approx(exact, abs=1e-4)


def test_exact_fractions():
    matrix = by_columns(np.array([[0.1, -0.3, 0], [0, 0.7, -0.2]]))
    positive, zero = box([0] * 3, [INF] * 3), box([0, 0], [0, 0])
    found = rational.exact_direction(matrix, vector(3, 1, 3.5 + 1e-15), positive, zero)
    assert [found.vector[j] / found.vector[1] for j in range(3)] == [3, 1, Fraction(7, 2)]
    assert found.vector[1] == pytest.approx(1) and not any(found.product.values())
    assert (
        rational.exact_direction(by_columns(np.ones((1, 2))), vector(1, 2), box([0, 0], [INF, INF]), box([0], [0]))
        is None
    )
    assert rational.exact_support(
        {0: Fraction(2), 1: Fraction(-1, 2), 2: 0}, box([0.1, 9, -INF], [9, 0.3, INF])
    ) == Fraction(1, 20)
    assert rational.is_within_reach(matrix, np.ones(3)) and not rational.is_within_reach(matrix / 3, np.ones(3))
    assert not rational.is_within_reach(by_columns(np.ones((601, 1))), np.ones(1))


def test_fractions_refute_a_point_that_is_feasible_only_to_rounding():
    matrix, anything = by_columns(np.array([[1, -300000], [2e9, 3], [1, 0]])), box([-INF] * 2, [INF] * 2)
    for b, point, refuted in ((-6e5, (2, 2 + 2 / 3e5), True), (-599998, (2, 2 + 1e-15), False)):
        rows = box(*[[b, 4000000006, 2]] * 2)
        assert rational.is_refuted(matrix, vector(*point), anything, rows) == refuted
    assert not rational.is_refuted(matrix / 7, vector(9, 9), anything, rows)  # long decimals were rounded already


def test_elimination_through_several_rows():
    a = np.array([[3.0, -1, -1, 0], [1, 2, -7, 0], [2, 1, 1, -1]])
    exact = np.linalg.svd(a)[2][-1]
    found = rational.exact_direction(by_columns(a), exact, box([-INF] * 4, [INF] * 4), box([0] * 3, [0] * 3))
    assert [found.vector[j] / found.vector[2] for j in range(4)] == [
        Fraction(9, 7),
        Fraction(20, 7),
        1,
        Fraction(45, 7),
    ]


def test_a_margin_that_only_rounding_gives_is_none():
    """In floating point 0.1 + 0.2 exceeds 0.3."""
    sums = lp([[1, 0], [0, 1], [1, 1]], [0, 0], [0.1, 0.2, -INF], [INF, INF, 0.3], lower=-INF)
    assert farkas_certificate(sums, vector(1, 1, -1)) is None
    assert descent_ray(lp([[1, -1, 0], [0, 1, -1]], [-0.1, -0.2, 0.3], [0, 0], [0, 0]), np.ones(3)) is None
    tiny = lp([[1]], [0], [-INF], [1e-7], lower=2e-7)
    assert list(farkas_certificate(tiny, vector(-1e-5))) == [-1]
    assert list(descent_ray(lp([[1, -1]], [-1e-7, 0], [-INF], [0]), vector(1e-5, 2e-5))) == [0.5, 1]


def test_noise_in_a_candidate_is_dropped():
    candidates = certificates._without_noise(vector(-4, 4e-13, 4e-7))
    assert [list(one) for one in candidates] == [[-1, 1e-13, 1e-7], [-1, 0, 1e-7], [-1, 0, 0]]


def test_a_box():
    sides = box([-5, 1, 0, -INF], [-1, 3, INF, 0])
    assert list(sides.nearest_side(vector(-4, 2.5, 9, -9))) == [-5, 3, 0, 0]
    assert list(sides.support(vector(2, -1, 0, 0))) == [-10, -3, 0, 0]
    assert [list(side) for side in sides.multipliers()] == [[-INF, -INF, 0, -INF], [INF, INF, INF, 0]]
    assert [list(side) for side in sides.directions()] == [[0, 0, 0, -INF], [0, 0, INF, 0]]


def test_which_runs_have_the_counts_of_a_finished_algorithm():
    assert {status for status in Status if status.met_stopping_rule} == {
        "optimal",
        "inaccurate",
        "infeasible",
        "unbounded",
    }


def test_a_certificate_in_long_decimals_needs_a_clear_margin():
    third = 1 / 3
    for margin, proves in ((1e-9, True), (1e-15, False), (-1e-9, False)):
        rows = lp([[third], [third]], [0], [1 + margin, -INF], [INF, 1], lower=-INF)
        assert (farkas_certificate(rows, vector(1, -1)) is not None) == proves
        ray = lp([[third, -third]], [-1 - margin, 1], [0], [0])
        assert (descent_ray(ray, vector(1, 1)) is not None) == proves
    large_elsewhere = lp([[third, 0], [third, 0]], [0, 0], [1e-9, -INF], [INF, 0], lower=-INF, upper=vector(INF, 1e9))
    assert farkas_certificate(large_elsewhere, vector(1, -1)) is None
    assert descent_ray(lp([[third, -third, 0]], [-1e-9, 0, 1e9], [0], [0]), vector(1, 1, 0)) is None


def test_curvature_or_a_cone_denies_a_ray():
    flat = lp([[1, -1]], [-1, 0], [0], [0])
    assert descent_ray(replace(flat, q=by_columns(np.array([[1.0, -1], [-1, 1]]))), np.ones(2)) is not None
    assert descent_ray(replace(flat, q=by_columns(np.eye(2))), np.ones(2)) is None
    assert descent_ray(lcp_problem("", np.zeros((1, 1)), vector(-1)), np.ones(1)) is None
    cone = conic_problem("", np.array([[0.0, 0, 1]]), vector(0), vector(0, -1, 0), Shape(second_order=(3,)))
    assert descent_ray(cone, vector(1, 1, 0)) is not None and descent_ray(cone, vector(1, 1 + 1e-9, 0)) is None


def test_farkas_on_a_cone():
    def problem(*b):
        return conic_problem("", np.eye(4)[:3], vector(*b), np.zeros(4), Shape(free=1, second_order=(3,)))

    assert farkas_certificate(problem(0, 1, 2), vector(1e-13, -1, 1)) == pytest.approx([0, -1, 1])
    assert farkas_certificate(problem(0, 1, 2), vector(0, -1, 1 + 1e-9)) is None
    assert farkas_certificate(problem(0, 1, 1), vector(0, -1, 1)) is None
    assert farkas_certificate(problem(1e9, 1e-9, 2e-9), vector(0, -1, 1)) is None


def test_membership():
    shape, point = Shape(1, 2, (3,), (2,)), vector(-9, -0.5, 2, 4, 3, 4, 1, 3, 3, 1)
    assert list(violations(shape, point) > 0) == [True, False, True, True]
    assert violations(shape, point)[[0, 3]] == pytest.approx([0.5, 2])
    assert list(block_sums(shape, point)) == [-0.5, 2, 11, 8]
    assert violations(shape, np.where(point == 1, np.nan, point))[3] == INF

    def is_inside(*entries):
        return is_inside_to_rounding(Shape(semidefinite=(2,)), vector(*entries), np.abs(vector(*entries)))

    assert is_inside(1e8, 1, 1, 1e-8) and is_inside(1, 0, 0, 0) and is_inside(0, 0, 0, 0)
    assert is_inside(1e8, 1e8, 1e8, 1e8 - 1e-7)
    assert not is_inside(1e8, 1, 1, 0.9e-8) and not is_inside(1, 1e-20, 1e-20, 0)


def test_the_residuals_on_cones_by_hand():
    shape = Shape(free=1, linear=1, semidefinite=(2,))
    problem = conic_problem("", np.zeros((0, 6)), np.zeros(0), vector(3, 2, 1, 0, 0, -4), shape)
    found = measure(problem, vector(-5, -1, 2, 0, 0, 1), np.zeros(0))
    # x's by parts is 15 + 2 + 2. The entry -1 counts twice against s = 2, and the eigenvalue -4 against a trace of 3.
    assert (found.primal, found.complementarity) == (1 / 2, 19 + 2 * (1 * 2 + 4 * 3))
    assert found.dual == 4 / 5
    assert measure(problem, vector(0, 0, np.nan, 0, 0, 0), np.zeros(0)).worst == INF
    assert measure(replace(problem, c=vector(3, 0, 0, 0, 0, 0)), np.zeros(6), np.zeros(0)).dual == 3 / 4


def test_the_residuals_of_an_lcp_and_of_a_far_bound_by_hand():
    found = measure(lcp_problem("", np.array([[2.0]]), vector(-5)), vector(2), np.zeros(0))
    assert (found.dual, found.complementarity, found.size) == (1 / 10, 2, 10)
    for bound, dual in ((-1900, 0), (-2100, 1 / 2)):
        assert measure(lp([[0]], [1], [0], [0], lower=bound), vector(1), vector(0)).dual == dual


def test_a_runs_own_ray_needs_only_anothers_feasible_point():
    for has_ray, found, borrowed in (
        (True, "unbounded", False),
        (False, "unbounded", True),
        (True, "infeasible", True),
    ):
        judge = Judge(lp([[1, -1]], [-1, 0], [0], [0]), 1e-7)
        assert judge.accepts_ray(vector(1, has_ray)) == has_ray
        judge.adopt(Verdict(Status(found)), "other")
        assert (judge.verdict.status, judge.verdict.borrowed) == (found, borrowed)
