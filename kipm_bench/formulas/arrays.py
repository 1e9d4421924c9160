"""A formula on whole arrays at once, for the entries of a matrix."""

from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any

import numpy as np

from kipm_bench.base.errors import InputError
from kipm_bench.formulas.tree import COMPARISONS, CONSTANTS, Node

_OPERATIONS: dict[str, Callable[..., Any]] = {
    **{
        name: getattr(np, name)
        for name in ["log", "exp", "sqrt", "sin", "cos", "tan", "sinh", "cosh", "tanh", "abs", "floor", "ceil", "mod"]
    },
    **COMPARISONS,
    "atan": np.arctan,
    "cot": lambda u: 1 / np.tan(u),
    "coth": lambda u: 1 / np.tanh(u),
    "min": lambda *values: reduce(np.minimum, values),
    "max": lambda *values: reduce(np.maximum, values),
    "add": lambda *terms: reduce(np.add, terms),
    "neg": np.negative,
    "mul": np.multiply,
    "div": np.divide,
    "pow": np.power,
    "and": np.logical_and,
    "or": np.logical_or,
    "if": np.where,
}


def evaluate_on_arrays(node: Node, values: Mapping[str, Any]) -> Any:
    """For a formula without sums. What is undefined comes out as NaN or infinity."""
    if node.op == "number":
        return np.float64(node.number)
    if node.op == "name":
        return np.asarray(CONSTANTS[node.name] if node.name in CONSTANTS else values[node.name], float)
    if node.op == "series":
        raise InputError("the limits of a sum cannot depend on i or j")
    with np.errstate(all="ignore"):
        return _OPERATIONS[node.op](*(evaluate_on_arrays(arg, values) for arg in node.args))
