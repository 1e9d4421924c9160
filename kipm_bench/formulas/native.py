"""A formula as machine code.

The parts that do not depend on a variable are taken out and passed as data. So a formula is compiled once for all
values of its parameters, and a constant such as tan(pi/(q+2))^p is computed once a run.
"""

import hashlib
import importlib.util
import sys
from collections.abc import Mapping
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numba.core.ccallback import CFunc

from kipm_bench.base.arrays import Floats
from kipm_bench.base.compile_cache import compiled_folder, compiling, keep_on_disk
from kipm_bench.base.folders import source_digest, write_atomically
from kipm_bench.base.jit import compiled
from kipm_bench.formulas import quadrature
from kipm_bench.formulas.runtime import SIGNATURE, call
from kipm_bench.formulas.tree import Node, evaluate, name_node, names_in, specialised

_LAST_LINE = "# complete\n"


class Native(NamedTuple):
    """Compiled code runs it as `call(f.address, points, count, f.data, out)`."""

    address: int
    data: Floats


def compile_formula(node: Node, variable: str, values: Mapping[str, float], orders: tuple[int, ...]) -> Native:
    """The derivatives of these ascending orders, where 0 is the formula and -1 its integral from 1."""
    template, data = _template(node, (variable,), values)
    count = len(data)
    if orders[0] < 0:
        integrand = Native(_machine_code(template, count, (0,)).address, data)
        data = np.concatenate([data, quadrature.tabulate(lambda t: apply(integrand, t, 1)[0])])
    return Native(_machine_code(template, count, orders).address, data)


def compile_in_several(node: Node, variables: tuple[str, ...], values: Mapping[str, float]) -> Native:
    """One value of the formula. Call it with a count of 1 and with the variables, in this order, as its points."""
    template, data = _template(node, variables, values)
    return Native(_machine_code(template, len(data), (0,)).address, data)


def apply(function: Native, points: Any, outputs: int) -> Floats:
    """One row for each of the function's outputs."""
    points = np.ascontiguousarray(points, dtype=float)
    out = np.empty(outputs * len(points))
    _apply(function.address, points, function.data, out)
    return out.reshape(outputs, -1)


@compiled
def _apply(address: int, points: Floats, data: Floats, out: Floats) -> None:
    call(address, points, len(points), data, out)


def _template(node: Node, variables: tuple[str, ...], values: Mapping[str, float]) -> tuple[Node, Floats]:
    template, constants = _separate(specialised(node, values), variables)
    return template, np.array([evaluate(constant, values) for constant in constants], dtype=float)


@cache
def _separate(node: Node, variables: tuple[str, ...]) -> tuple[Node, tuple[Node, ...]]:
    constants: dict[Node, str] = {}

    def replace(part: Node) -> Node:
        if part.op == "number":
            return part
        if names_in(part).isdisjoint(variables):
            return name_node(constants.setdefault(part, f"k{len(constants)}"))
        if part.op == "name":
            return name_node(f"v{variables.index(part.name)}" if part.name != variables[0] else "t")
        return part.with_args(replace)

    return replace(node), tuple(constants)


@cache
def _machine_code(template: Node, constant_count: int, orders: tuple[int, ...]) -> Any:
    identity = repr((template, orders, source_digest("formulas")))
    name = f"kipm_formula_{hashlib.sha256(identity.encode()).hexdigest()[:24]}"
    path = compiled_folder() / f"{name}.py"
    with compiling():
        if not (path.exists() and path.read_bytes().endswith(_LAST_LINE.encode())):
            from kipm_bench.formulas.codegen import source  # SymPy is slow to import

            write_atomically(path, source(template, constant_count, orders) + _LAST_LINE)
        spec = importlib.util.spec_from_file_location(name, path)
        assert spec and spec.loader
        module = sys.modules[name] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        function = CFunc(module.function, (SIGNATURE.args, SIGNATURE.return_type), {}, {"error_model": "numpy"})
        keep_on_disk(function)
        function.compile()
        return function
