"""Plain pointers for compiled code.

Numba tests every array index for wrap-around, which keeps the compiler from vectorising a loop over part of an
array. A pointer has no such test. The arrays must be contiguous.
"""

from typing import Any

from numba import types
from numba.extending import intrinsic

from kipm_bench.base.jit import inlined, reassociated

Pointer = Any


@intrinsic
def _at(context: Any, array: Any, offset: Any) -> Any:
    is_pointer = isinstance(array, types.CPointer)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.gep(
            args[0] if is_pointer else context.make_array(array)(context, builder, args[0]).data, [args[1]]
        )

    return (types.CPointer(array.dtype)(array, types.int64), generate) if is_pointer or array.layout == "C" else None


at: Any = _at  # at(array, offset) points to array[offset]


@inlined
def copy(source: Pointer, target: Pointer, count: int) -> None:
    for k in range(count):
        target[k] = source[k]


@inlined
def fill(target: Pointer, value: float, count: int) -> None:
    for k in range(count):
        target[k] = value


@inlined
def add_multiple(scale: float, source: Pointer, target: Pointer, count: int) -> None:
    for k in range(count):
        target[k] += scale * source[k]


@reassociated
def dot(a: Pointer, b: Pointer, count: int) -> float:
    total = 0.0
    for k in range(count):
        total += a[k] * b[k]
    return total
