"""Problems given as named arrays, in the conventions of the solvers that people use."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from kipm_bench.base.arrays import Floats, Sparse
from kipm_bench.base.errors import InputError, listed
from kipm_bench.cones.shape import Shape
from kipm_bench.problems.problem import Problem, by_columns, conic_problem, lcp_problem, standard_problem
from kipm_bench.problems.readers.builder import INTEGERS_RELAXED, refuse_integers, with_infinities
from kipm_bench.problems.readers.ledger import Ledger
from kipm_bench.problems.starts import checked_start, with_repaired_start, with_start
from kipm_bench.problems.validation import check_shape

_LOWER = ("lb", "lo", "xl", "lbounds", "lower")
_UPPER = ("ub", "hi", "xu", "ubounds", "upper")
_DESCRIPTIVE = ("name", "title", "id", "date", "author", "ed", "kind", "notes", "solver", "description")
# Left over, one of these would change the problem, so a warning is not enough.
_CONSTRAINTS = {
    *_LOWER,
    *_UPPER,
    *["aeq", "beq", "aineq", "bineq", "a_ub", "b_ub", "a_eq", "b_eq", "bounds", "l", "u", "h", "p"],
}
_CONES = {"free": "f", "linear": "l", "second_order": "q", "semidefinite": "s"}


class _Rows(NamedTuple):
    matrix: Sparse
    lower: Floats
    upper: Floats


def from_arrays(name: str, given: Mapping[str, Any], relax: bool = False) -> Problem:
    arrays = Ledger(_opened(given))
    if arrays.has("P", "q", "A", "l", "u"):
        problem = _two_sided(name, arrays)
    elif arrays.has("M", "q") and not arrays.has("A"):
        matrix = arrays.matrix("M", square=True)
        problem = _with_given_start(lcp_problem(name, matrix, arrays.vector("q", matrix.shape[0])), arrays)
    elif arrays.find("c") and arrays.find("b") and arrays.find("A", "At") and not arrays.find("Aeq", "A_ub", "A_eq"):
        problem = _equations(name, arrays)
    elif arrays.find("f", "c") or arrays.has("P", "q"):
        problem = _general(name, arrays)
    else:
        missing = [key for key in ("A", "b", "c") if not arrays.find(key)]
        raise InputError(f"{listed(missing)} missing; expected A, b, c, or the arguments of linprog or quadprog")
    if (integers := arrays.find("intcon", "integrality")) and np.any(arrays.numbers(integers)):
        refuse_integers(relax)
        problem = problem.noting(INTEGERS_RELAXED)
    return _accounted_for(problem, arrays)


def _opened(given: Mapping[str, Any]) -> dict[str, Any]:
    """SuiteSparse's `Problem`, and any other one struct that holds the problem."""
    structs = [name for name, value in given.items() if isinstance(value, Mapping) and {"A", "At", "f"} & value.keys()]
    structs = [name for name in structs if name != "K"]
    if len(structs) != 1 or {"A", "At", "f"} & given.keys():
        return dict(given)
    inner = dict(given[structs[0]])
    inner |= inner.pop("aux") if isinstance(inner.get("aux"), Mapping) else {}
    outer = {f"{name} (outside {structs[0]})": value for name, value in given.items() if name != structs[0]}
    return {name: value for name, value in inner.items() if name not in _DESCRIPTIVE} | outer


def _accounted_for(problem: Problem, arrays: Ledger) -> Problem:
    for name, size in (("n", problem.n), ("m", problem.m)):  # as files often repeat them
        if (
            arrays.has(name)
            and arrays.size_of(name) == 1
            and np.ravel(arrays.take(name))[0] not in (size, size + problem.n)
        ):
            arrays.give_back(name)
    unused = arrays.unused()
    if ignored := [name for name in unused if name.lower() in _CONSTRAINTS and arrays.size_of(name) > 1]:
        raise InputError(
            f"{listed(ignored)} would be ignored. A, b, c mean Ax = b, x >= 0; for more, use the names of linprog "
            "or quadprog (H, f, A, b, Aeq, beq, lb, ub)"
        )
    return problem.noting(f"not used: {listed(unused, most=40)}") if unused else problem


def _equations(name: str, arrays: Ledger) -> Problem:
    """Ax = b, with x >= 0 or in SeDuMi's cones."""
    a_name, b_name, c_name = (str(arrays.find(*names)) for names in (("A", "At"), ("b",), ("c", "C")))
    shape = _shape(arrays)
    if getattr(stack := arrays.numbers(a_name), "ndim", 2) == 3:  # one matrix for each constraint
        c = arrays.matrix(c_name, stack.shape[2], square=True).toarray().ravel()
        problem = conic_problem(
            name,
            stack.reshape(len(stack), -1),
            arrays.vector(b_name, len(stack), "rows"),
            c,
            shape or Shape(semidefinite=stack.shape[2:]),
        )
        return _with_given_start(problem, arrays)
    a = arrays.matrix(a_name)
    sizes = (arrays.size_of(b_name), arrays.size_of(c_name))
    if a_name.lower() == "at" or (shape and a.shape != sizes and a.shape == sizes[::-1]):
        a = by_columns(a.T)
    m, n = a.shape
    b, c = arrays.vector(b_name, m, "rows"), arrays.vector(c_name, n)
    if shape:
        problem = conic_problem(name, a, b, c, shape)
        return _with_given_start(_symmetrised(problem) if arrays.find("K.s") else problem, arrays)
    q_name = arrays.find("Q")
    is_quadratic = q_name == "Q" or (q_name and arrays.size_of(q_name) == n * n)
    problem = standard_problem(name, a, b, c, arrays.matrix(str(q_name), n, square=True) if is_quadratic else None)
    problem = replace(problem, constant=arrays.number("z0")) if arrays.has("z0") else problem
    # With linprog's lb and ub, A and b could as well be its inequalities.
    bounded = _with_bounds(problem, arrays, _LOWER[1:], _UPPER[1:])
    return _with_given_start(bounded, arrays) if bounded.is_standard else bounded


def _shape(arrays: Ledger) -> Shape | None:
    sizes: dict[str, tuple[int, ...]] = {}
    for field, letter in _CONES.items():
        if key := arrays.find(f"K.{letter}", f"cones.{field}"):
            values = arrays.vector(key)
            if not ((values >= 0) & (values % 1 == 0)).all():
                raise InputError(f"{key} must hold whole numbers")
            sizes[field] = tuple(int(value) for value in values if value)
    for key in arrays.unused():
        if key in ("K", "cones"):
            if arrays.size_of(key) > 1 or key == "cones":
                raise InputError(f"{key} must be a struct or a mapping of cones")
        elif key.startswith(("K.", "cones.")) and np.any(arrays.take(key)):
            raise InputError(f"{key} is a cone that is not supported; there are {listed(_CONES)} (K.f, K.l, K.q, K.s)")
    if not any(sizes.values()):
        return None
    free, linear = sum(sizes.get("free", ())), sum(sizes.get("linear", ()))
    return check_shape(Shape(free, linear, sizes.get("second_order", ()), sizes.get("semidefinite", ())))


def _symmetrised(problem: Problem) -> Problem:
    """SeDuMi takes the symmetric part of each matrix, so its files often hold one triangle."""
    if problem.cones is None:
        return problem
    mirror = problem.cones.mirror
    a = by_columns((problem.a + problem.a[:, mirror]) / 2)
    c = (problem.c + problem.c[mirror]) / 2
    if not (a != problem.a).nnz and (c == problem.c).all():
        return problem
    return replace(problem, a=a, c=c).noting(
        "unsymmetric matrices were replaced by their symmetric parts, as in SeDuMi"
    )


def _two_sided(name: str, arrays: Ledger) -> Problem:
    """l <= Ax <= u, where the last n rows of A hold the bounds if they form the identity."""
    a = arrays.matrix("A")
    rows, n = a.shape
    low, high = (with_infinities(arrays.vector(key, rows, "rows")) for key in "lu")
    has_bounds = rows >= n and not (a[rows - n :] != sparse.eye_array(n)).nnz
    m = rows - n if has_bounds else rows
    q, c = arrays.matrix("P", n, square=True), arrays.vector("q", n)
    free = Problem(name, by_columns(a[:m]), c, low[:m], high[:m], np.full(n, -np.inf), np.full(n, np.inf))
    problem = _with_bounds(free, arrays, _LOWER, _UPPER)
    if has_bounds:
        problem = replace(problem, lower=np.maximum(problem.lower, low[m:]), upper=np.minimum(problem.upper, high[m:]))
    return replace(problem, q=q if q.nnz else None, constant=arrays.number("r") if arrays.has("r") else 0.0)


def _general(name: str, arrays: Ledger) -> Problem:
    """The arguments of MATLAB's linprog and quadprog, of SciPy's linprog, or of CVXOPT's qp."""
    is_scipy = bool(arrays.find("A_ub", "A_eq", "bounds"))
    is_cvxopt = arrays.has("P", "q") or arrays.has("G", "h")
    c = arrays.vector("q" if arrays.has("P", "q") else str(arrays.find(*(("c", "f") if is_scipy else ("f", "c")))))
    n, a_is_equations = len(c), is_scipy or is_cvxopt
    pairs = [("A", "b", a_is_equations), ("Aineq", "bineq", False), ("A_ub", "b_ub", False), ("G", "h", False)]
    parts = [
        rows for pair in (*pairs, ("Aeq", "beq", True), ("A_eq", "b_eq", True)) if (rows := _rows(arrays, n, *pair))
    ]
    if not parts and not arrays.find(*_LOWER, *_UPPER, "bounds", "H", "P"):
        raise InputError("A and b missing; expected A, b, c, or the arguments of linprog or quadprog")
    parts.append(_Rows(sparse.csc_array((0, n)), np.empty(0), np.empty(0)))
    q_name = next((key for key in ("H", "P", "Q") if arrays.has(key)), None)
    q = arrays.matrix(q_name, n, square=True) if q_name else None
    problem = Problem(
        name=name,
        a=by_columns(sparse.vstack([part.matrix for part in parts])),
        c=c,
        row_lower=np.concatenate([part.lower for part in parts]),
        row_upper=np.concatenate([part.upper for part in parts]),
        lower=np.zeros(n) if is_scipy else np.full(n, -np.inf),
        upper=np.full(n, np.inf),
        q=q if q is not None and q.nnz else None,
    )
    if arrays.has("A", "b"):
        sign, default = "=" if a_is_equations else "<=", ">= 0" if is_scipy else "free"
        problem = problem.noting(f"A and b are read as Ax {sign} b, and x is {default} where no bound is given")
    return (
        _with_pairs_of_bounds(problem, arrays)
        if arrays.has("bounds")
        else _with_bounds(problem, arrays, _LOWER, _UPPER)
    )


def _rows(arrays: Ledger, n: int, matrix_name: str, vector_name: str, are_equations: bool) -> _Rows | None:
    find = arrays.find if len(matrix_name) > 1 else lambda name: name if arrays.has(name) else None
    matrix_key, vector_key = find(matrix_name), find(vector_name)
    if not matrix_key:
        return None
    if not vector_key:
        raise InputError(f"{matrix_key} is given without {vector_name}")
    matrix = arrays.matrix(matrix_key, n)
    limits = with_infinities(arrays.vector(vector_key, matrix.shape[0], "rows"))
    return _Rows(matrix, limits if are_equations else np.full(len(limits), -np.inf), limits)


def _with_bounds(problem: Problem, arrays: Ledger, lower: tuple[str, ...], upper: tuple[str, ...]) -> Problem:
    changes: dict[str, Any] = {}
    for side, names in (("lower", lower), ("upper", upper)):
        if key := arrays.find(*names):
            changes[side] = with_infinities(arrays.vector(key, problem.n))
    return replace(problem, **changes)


def _with_pairs_of_bounds(problem: Problem, arrays: Ledger) -> Problem:
    """SciPy's: one pair for all variables or one for each, with None for no bound."""
    try:
        pairs = np.broadcast_to(np.array(arrays.take("bounds"), float), (problem.n, 2))
    except (ValueError, TypeError):
        raise InputError(f"bounds must be one pair (lower, upper), or {problem.n} of them") from None
    lower, upper = (np.where(np.isnan(side), far, side) for side, far in zip(pairs.T, (-np.inf, np.inf), strict=True))
    return replace(problem, lower=with_infinities(lower), upper=with_infinities(upper))


def _with_given_start(problem: Problem, arrays: Ledger) -> Problem:
    """A workspace's plain x, y and s may as well be a solution, so they count only if they make a start."""
    if not problem.is_standard:
        return problem
    named = {part: arrays.find(f"{part}0", f"start.{part}") for part in "xys"}
    keys = {part: key or arrays.find(part) for part, key in named.items()}
    if not keys["x"] or (problem.m and not keys["y"]):
        return problem
    try:
        parts = {part: np.ravel(_dense(arrays.numbers(key))) for part, key in keys.items() if key}
        started = with_start(problem, parts)
        if not any(named.values()):
            with_repaired_start(checked_start(started))
        return started
    except InputError:
        if any(named.values()):
            raise
        arrays.give_back(*keys.values())
        return problem


def _dense(array: Any) -> Floats:
    return array.toarray() if sparse.issparse(array) else array
