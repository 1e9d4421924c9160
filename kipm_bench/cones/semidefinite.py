"""One semidefinite block of order n.

The scaling is a matrix G with X = G Lambda G' and Lambda = G'SG, where Lambda is diagonal. Then W = GG' has WSW = X.
"""

import math

from kipm_bench.base.jit import subroutine
from kipm_bench.linalg.dense import Scratch, cholesky, eigenvalues, least_eigenvalue, mirror_lower
from kipm_bench.linalg.lapack import LEFT, LOWER, NO, dgemm, dsygst, dtrmm
from kipm_bench.linalg.pointers import Pointer, at, copy
from kipm_bench.linalg.tiny import TINY_ORDER, tiny_triangular_congruence, tiny_triangular_product

_BOTH_SIDES = 3  # dsygst's task of forming L'SL


@subroutine
def products_of(x: Pointer, s: Pointer, n: int, products: Pointer, with_vectors: bool, scratch: Scratch) -> bool:
    """The eigenvalues of L'SL, where X = LL'. x is overwritten by L, and s by the eigenvectors if they are wanted."""
    if not cholesky(x, n, scratch):
        return False
    if n > TINY_ORDER:
        dsygst((_BOTH_SIDES, LOWER, n, s, n, x, n, at(scratch.integers, 0)))
    else:
        tiny_triangular_congruence(x, s, n)
    return eigenvalues(s, n, products, with_vectors, scratch) and products[0] > 0.0


@subroutine
def rescale(x: Pointer, s: Pointer, n: int, g: Pointer, products: Pointer, scratch: Scratch) -> bool:
    factor = at(scratch.first, 0)
    copy(x, factor, n * n)
    copy(s, g, n * n)
    if not products_of(factor, g, n, products, True, scratch):
        return False
    for j in range(n):
        scale = 1.0 / math.sqrt(math.sqrt(products[j]))
        for i in range(n):
            g[j * n + i] *= scale
    if n > TINY_ORDER:
        dtrmm((LEFT, LOWER, NO, NO, n, n, 1.0, factor, n, g, n))
    else:
        tiny_triangular_product(factor, g, n)
    return True


@subroutine
def second_order_term(roots: Pointer, a: Pointer, b: Pointer, n: int, weight: float, out: Pointer) -> None:
    """The Z with Lambda Z + Z Lambda = weight (AB + BA). `roots` is Lambda's diagonal."""
    dgemm((NO, NO, n, n, n, weight, a, n, b, n, 0.0, out, n))
    for j in range(n):
        for i in range(j, n):
            out[j * n + i] = (out[j * n + i] + out[i * n + j]) / (roots[i] + roots[j])
    mirror_lower(out, n)


@subroutine
def least_relative_change(roots: Pointer, change: Pointer, n: int, tolerance: float, scratch: Scratch) -> float:
    """Lambda stays inside up to a step of -1 over this."""
    relative, scales = at(scratch.first, 0), at(scratch.values, 0)
    for j in range(n):
        scales[j] = 1.0 / math.sqrt(roots[j])
    for j in range(n):
        for i in range(j, n):
            relative[j * n + i] = change[j * n + i] * scales[i] * scales[j]
    return least_eigenvalue(relative, n, tolerance, scratch)
