"""A kernel's derivatives in as many digits as mpmath is set to."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

import sympy
from mpmath import mp, mpf
from sympy.printing.pycode import MpmathPrinter

from kipm_bench.formulas.symbolic import Choice, Expression, derivatives, symbol
from kipm_bench.formulas.tree import SMOOTH_FUNCTIONS, specialised
from kipm_bench.kernels.kernel import Kernel

Number = Any  # an mpmath number
Function = Callable[[Number], Number]

HUGE = mpf(10) ** 1000


def _guarded(name: str) -> Function:
    """mpmath would spend hours on the digits of an astronomic argument."""

    def function(u: Number) -> Number:
        if abs(u) <= HUGE:
            return getattr(mp, name)(u)
        if name == "exp" and u.real < 0:
            return mpf(0)
        raise OverflowError

    return function


_NAMES = {name: name for name in SMOOTH_FUNCTIONS}
_GUARDED = {name: _guarded(name) for name in ("exp", "sinh", "cosh", "sin", "cos", "tan", "cot")}


def formulas(kernel: Kernel, values: Mapping[str, float] | None = None) -> list[Expression]:
    """psi and its first three derivatives. With `values`, sums are written out."""
    formula = kernel.formula if values is None else specialised(kernel.formula, values)
    if not kernel.is_integral:
        return derivatives(formula, "t", 3)
    known = derivatives(formula, "t", 2)
    dummy = symbol("xi" if "x" in kernel.parameters else "x")
    return [sympy.Integral(known[0].xreplace({symbol("t"): dummy}), (dummy, 1, symbol("t"))), *known]


def precise_function(expression: Expression, values: Mapping[str, float]) -> Function:
    """Its value is NaN where it is undefined or not real."""
    exact = [repr(float(value)) for value in values.values()]
    safe = {symbol(name): symbol(f"parameter{k}") for k, name in enumerate(values)}  # `lambda` is a usual name
    printer = MpmathPrinter({"fully_qualified_modules": False, "user_functions": _NAMES})
    shares_parts = not expression.has(sympy.Integral, Choice)
    compiled = sympy.lambdify(
        [symbol("t"), *safe.values()],
        expression.xreplace(safe),
        [_GUARDED, "mpmath"],
        printer,
        cse=shares_parts,
        docstring_limit=0,
    )

    @cache
    def at(t: Number, precision: int) -> Number:
        try:
            value = mp.convert(compiled(t, *map(mpf, exact)))
        except (ArithmeticError, ValueError, TypeError):
            return mp.nan
        return value if isinstance(value, mpf) else mp.nan

    return lambda t: at(t, mp.prec)


def settled(function: Function, t: Number, digits: int) -> Number | None:
    """The value, if it is not 0 and twice the digits give the same. What changes with the precision is rounding."""
    with mp.workdps(digits):
        rough = function(t)
    with mp.workdps(2 * digits):
        fine = function(t)
    return fine if fine != 0 and mp.isfinite(fine) and abs(rough - fine) <= 1e-9 * abs(fine) else None


def text_of(value: Number) -> str:
    return str(mp.nstr(mpf(value), 8))
