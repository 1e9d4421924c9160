"""One second-order cone, x_1 >= |(x_2, ..., x_k)|.

Its two eigenvalues are (x_1 +- |rest|)/sqrt(2). So a cone of size 2 is two linear variables turned by 45 degrees, and
one of size 3 is a 2 by 2 matrix. The scaling is x = W lambda = W^2 s, with W^2 = eta^2 (2ww' - diag(1, -1, ..., -1)).
"""

import math

from kipm_bench.base.jit import inlined, subroutine
from kipm_bench.linalg.pointers import Pointer

ROOT_2 = math.sqrt(2)


@inlined
def _rest_dot(a: Pointer, b: Pointer, k: int) -> float:
    total = 0.0
    for j in range(1, k):
        total += a[j] * b[j]
    return total


@inlined
def _root_of_determinant(x: Pointer, k: int) -> float:
    """NaN outside the cone."""
    rest = math.sqrt(_rest_dot(x, x, k))
    return math.sqrt((x[0] - rest) * (x[0] + rest)) if x[0] > rest else math.nan


@subroutine
def rescale(x: Pointer, s: Pointer, k: int, w: Pointer, point: Pointer, products: Pointer) -> float:
    """Set w, the scaled point and its two products. Return eta, which is NaN unless x and s are inside."""
    x_size, s_size = _root_of_determinant(x, k), _root_of_determinant(s, k)
    gamma = math.sqrt((1 + (x[0] * s[0] + _rest_dot(x, s, k)) / (x_size * s_size)) / 2)
    x_head = x[0] / x_size
    s_head = s[0] / s_size
    size = math.sqrt(x_size * s_size)
    w[0], point[0] = (x_head + s_head) / (2 * gamma), size * gamma
    for j in range(1, k):
        w[j] = (x[j] / x_size - s[j] / s_size) / (2 * gamma)
        mixed = (gamma + s_head) * x[j] / x_size + (gamma + x_head) * s[j] / s_size
        point[j] = size * mixed / (x_head + s_head + 2 * gamma)
    larger = (point[0] + math.sqrt(_rest_dot(point, point, k))) / ROOT_2
    products[0], products[1] = larger**2, (size * size / (2 * larger)) ** 2
    return math.sqrt(x_size / s_size)


@subroutine
def apply(w: Pointer, eta: float, k: int, vector: Pointer, out: Pointer, stride: int) -> None:
    """out = W vector, where the entries of both lie `stride` apart. `out` may be the vector."""
    head, along = vector[0], 0.0
    for j in range(1, k):
        along += w[j] * vector[j * stride]
    out[0] = eta * (w[0] * head + along)
    for j in range(1, k):
        out[j * stride] = eta * (vector[j * stride] + (head + along / (1 + w[0])) * w[j])


@subroutine
def add_spectral(point: Pointer, k: int, first: float, second: float, out: Pointer) -> None:
    """Add the vector that has the point's frame and these two eigenvalues."""
    rest = math.sqrt(_rest_dot(point, point, k))
    out[0] += (first + second) / ROOT_2
    for j in range(1, k if rest > 0.0 else 0):
        out[j] += (first - second) / ROOT_2 * point[j] / rest


@subroutine
def second_order_term(
    point: Pointer, determinant: float, a: Pointer, b: Pointer, k: int, weight: float, out: Pointer
) -> None:
    """The z with point o z = weight (a o b), in the cone's own product."""
    for j in range(1, k):
        out[j] = weight * (a[0] * b[j] + b[0] * a[j])
    head = weight * (a[0] * b[0] + _rest_dot(a, b, k))
    out[0] = (point[0] * head - _rest_dot(point, out, k)) / determinant
    for j in range(1, k):
        out[j] = (out[j] - out[0] * point[j]) / point[0]


@subroutine
def least_relative_change(point: Pointer, determinant: float, change: Pointer, k: int) -> float:
    """The point stays inside up to a step of -1 over this."""
    size = math.sqrt(determinant)
    head = (point[0] * change[0] - _rest_dot(point, change, k)) / size
    share, total = (head + change[0]) / (point[0] + size), 0.0
    for j in range(1, k):
        total += (change[j] - share * point[j]) ** 2
    return (head - math.sqrt(total)) / size


@subroutine
def products_of(x: Pointer, s: Pointer, k: int, products: Pointer) -> None:
    """Without the scaling: they add up to x's, and their own product is known."""
    total = x[0] * s[0] + _rest_dot(x, s, k)
    sizes = _root_of_determinant(x, k) * _root_of_determinant(s, k)
    products[0] = (total + math.sqrt(max(total - sizes, 0.0) * (total + sizes))) / 2
    products[1] = sizes * sizes / (4 * products[0])
