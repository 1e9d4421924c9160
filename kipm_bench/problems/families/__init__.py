"""Generated problems, each with a strictly feasible start."""

import inspect
from collections.abc import Callable

from kipm_bench.problems.families import complementarity, conic, linear
from kipm_bench.problems.problem import Problem

_MAKERS = (
    linear.paired,
    linear.dense_lp,
    linear.dense_qp,
    linear.sparse_lp,
    linear.sparse_qp,
    linear.banded,
    linear.transportation,
    linear.klee_minty,
    complementarity.csizmadia,
    complementarity.murty,
    complementarity.fathi,
    complementarity.random_lcp,
    conic.random_sdo,
    conic.random_soco,
    conic.max_cut,
)
FAMILIES: dict[str, Callable[..., Problem]] = {maker.__name__.replace("_", "-"): maker for maker in _MAKERS}


def arguments_of(family: str) -> list[str]:
    """The first one is required."""
    return list(inspect.signature(FAMILIES[family]).parameters)
