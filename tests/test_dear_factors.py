"""What predictor-corrector does to spare factorisations, and that it changes no answer."""

import numpy as np
import pytest
from helpers import close, load, planned, solved

from kipm_bench.linalg.analysis import analyse, hessian_of
from kipm_bench.linalg.iterative import new_iterative, solve_iteratively

DEAR = "sparse-lp m=1500"


def test_further_correctors_save_steps_and_are_counted():
    problem = load(DEAR)
    plain, corrected = solved(problem, correctors=0), solved(problem)
    assert plain["solved"] and corrected["solved"] and corrected["objective"] == close(plain["objective"])
    assert corrected["inner"] < plain["inner"]
    assert plain["recentrings"] == 0 < solved(problem, correctors=1)["recentrings"] < corrected["recentrings"]


def test_they_are_not_used_where_a_factorisation_is_cheap():
    assert solved("banded m=500", correctors=50)["recentrings"] == 0


@pytest.mark.parametrize(
    ("settings", "correctors"),
    [("", {20}), ("kernel: log", {0}), ("kernel: [log, bouali-2025]", {0}), ("kernel: log, correctors: 3", {3})],
)
def test_they_are_off_once_a_kernel_is_named(here, settings, correctors):
    runs = planned(f"experiments: [{{problems: paired m=2, method: predictor-corrector, {settings}}}]")
    assert {run.settings.correctors for run in runs} == correctors


def test_conjugate_gradients_solve_the_system_or_give_up_for_good():
    problem = load("sparse-lp m=3000")
    system, random = analyse(problem.a, hessian_of(None, problem.n)), np.random.RandomState(0)
    iterative, dx, dy = new_iterative(system), np.zeros(problem.n), np.zeros(problem.m)
    assert solve_iteratively(iterative, system, problem.c, problem.b, dx, dy, 1e-6)
    assert problem.a @ dx == pytest.approx(problem.b, abs=1e-6)
    assert problem.a.T @ dy - dx == pytest.approx(problem.c)
    system.d[:] = 10 ** random.uniform(-8, 8, problem.n)
    assert not solve_iteratively(iterative, system, problem.c, problem.b, dx, dy, 1e-6)
    assert iterative.budget[0] == 0


def test_steps_taken_in_one_call_are_those_taken_singly():
    batched, single = solved("dense-lp m=8"), solved("dense-lp m=8", trace=True)
    assert (batched["inner"], batched["objective"]) == (single["inner"], single["objective"])
    assert single["history"]["step"] == list(range(single["inner"] + 1))
    stopped = solved("dense-lp m=8", max_iterations=3)
    assert (stopped["status"], stopped["inner"]) == ("iteration_limit", 3)
