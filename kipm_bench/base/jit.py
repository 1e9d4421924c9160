"""The kinds of compiled function.

One that Python calls returns only numbers or plain tuples of them. To build a named tuple numba runs Python code, and
if Ctrl-C is pending at that moment the process crashes.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import overload

from kipm_bench.base.compile_cache import keep_on_disk

Function = TypeVar("Function", bound=Callable[..., Any])

# Without numba's runtime (_nrt) compiled code cannot allocate, and passing an array costs no reference count.
_njit: Any = numba.njit  # its stubs lack the options below
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def compiled(function: Function) -> Function:
    """A compiled function that Python calls."""
    dispatcher = _njit(nogil=True, **_OPTIONS)(function)
    keep_on_disk(dispatcher, announce=not function.__module__.startswith("kipm_bench.formulas"))
    return cast(Function, dispatcher)


def subroutine(function: Function) -> Function:
    """A function that only compiled code calls."""
    return cast(Function, _njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """A subroutine on the path of every step, where the cost of passing its arrays would show."""
    return cast(Function, _njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function))


def pasted(function: Function) -> Function:
    """A short subroutine that calls large ones. Compiled on its own, it would have all of those optimised once more."""
    return cast(Function, _njit(no_cpython_wrapper=True, inline="always", **_OPTIONS)(function))


def reassociated(function: Function) -> Function:
    """A subroutine whose sums may be added in any order, which lets them use vector instructions."""
    return cast(Function, _njit(no_cpython_wrapper=True, fastmath={"reassoc", "contract"}, **_OPTIONS)(function))


def verb(declaration: Function) -> Function:
    """An operation that each kind of its first argument does in its own way, like a method.

    The kinds are named tuples, and `implements` gives the verb its body for one. The choice is made when the caller
    is compiled, so it costs nothing at run time. Python may call a verb too.
    """
    return cast(Function, _Verb(declaration).function)


def implements(operation: Callable[..., Any], kind: type, inline: bool = False) -> Callable[[Function], Function]:
    def register(body: Function) -> Function:
        _VERBS[operation].callable[kind] = compiled(body)
        _VERBS[operation].declare(kind, body, inline)
        return body

    return register


class _Verb:
    def __init__(self, declaration: Callable[..., Any]) -> None:
        self.callable: dict[type, Any] = {}

        def function(first: Any, *rest: Any) -> Any:
            return self.callable[type(first)](first, *rest)

        function.__name__, function.__doc__ = declaration.__name__, declaration.__doc__
        self.function = function
        _VERBS[function] = self

    def declare(self, kind: type, body: Any, inline: bool) -> None:
        def choose(*arguments: Any) -> Any:
            return body if getattr(arguments[0], "instance_class", None) is kind else None

        register: Any = overload
        register(self.function, jit_options=_OPTIONS | {"forceinline": inline}, strict=False)(choose)


_VERBS: dict[Callable[..., Any], _Verb] = {}
