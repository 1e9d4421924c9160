"""The papers' algorithms in plain dense NumPy, as a yardstick. They share no code with the package."""

import numpy as np


def newton(a, h, x, s, primal, dual, rhs):
    """A dx = primal, A'dy - H dx + ds = dual, s dx + x ds = rhs."""
    if h is None:
        d = x / s
        dy = np.linalg.solve((a * d) @ a.T, primal + a @ (d * dual - rhs / s))
        ds = dual - a.T @ dy
        return (rhs - x * ds) / s, dy, ds
    m, n = a.shape
    both = np.linalg.solve(np.block([[-h - np.diag(s / x), a.T], [a, np.zeros((m, m))]]), np.r_[dual - rhs / x, primal])
    return both[:n], both[n:], (rhs - s * both[:n]) / x


def generic(a, q, start, psi, dpsi, step, theta, tau, eps, stop="mu"):
    """`step(delta, x, dx, s, ds)` gives alpha. Returns outer, inner and x."""
    x, y, s = start
    mu, outer, inner = 1.0, 0, 0
    while (len(x) * mu if stop == "mu" else x @ s) >= eps:
        mu, outer = mu * (1 - theta), outer + 1
        while psi(v := np.sqrt(x * s / mu)).sum() > tau:
            gradient = dpsi(v)
            dx, dy, ds = newton(a, q, x, s, 0.0 * y, 0.0, -mu * v * gradient)
            alpha = step(np.linalg.norm(gradient) / 2, x, dx, s, ds)
            x, y, s, inner = x + alpha * dx, y + alpha * dy, s + alpha * ds, inner + 1
    return outer, inner, x


def log_psi(t):
    return (t * t - 1) / 2 - np.log(t)


def log_dpsi(t):
    return t - 1 / t


def log_step(delta, *_):
    return 1 / (1 + (2 * delta + (1 + 4 * delta**2) ** 0.5) ** 2)


def ratio_step(damping):
    return lambda delta, x, dx, s, ds: damping / max(1.0, (-dx / x).max(), (-ds / s).max())


def infeasible(a, b, c, p, theta, zeta, eps):
    x, y, s, mu, outer, inner = np.full(len(c), zeta), np.zeros(len(b)), np.full(len(c), zeta), zeta**2, 0, 0
    while max(x @ s, np.linalg.norm(b - a @ x), np.linalg.norm(c - a.T @ y - s)) >= eps:
        v = np.sqrt(x * s / mu)
        dx, dy, ds = newton(a, None, x, s, theta * (b - a @ x), theta * (c - a.T @ y - s), mu * (v**p - v ** (p + 1)))
        x, y, s, mu, outer, inner = x + dx, y + dy, s + ds, mu * (1 - theta), outer + 1, inner + 1
        while np.linalg.norm((v := np.sqrt(x * s / mu)) - 1 / v) / 2 > 1 / 16:
            dx, dy, ds = newton(a, None, x, s, 0.0 * y, 0.0, mu - x * s)
            x, y, s, inner = x + dx, y + dy, s + ds, inner + 1
    return outer, inner, x


def longest(values, direction):
    falling = direction < 0
    return (-values[falling] / direction[falling]).min(initial=np.inf)


def log_theory(delta, kappa=0.0):
    """1/((1 + 2 kappa) psi''(rho(c delta))) for the logarithm, where rho(z) = 1/(z + sqrt(1 + z^2))."""
    z = (1 + 1 / np.sqrt(1 + 2 * kappa)) * delta
    return 1 / ((1 + 2 * kappa) * (1 + (z + np.sqrt(1 + z * z)) ** 2))


def variant(a, q, start, psi, dpsi, step, theta, tau, eps, *, proximity=None, frozen=False, separate=False, back=None):
    """The generic method with every variation. `step` gets delta, psi, mu, dx_norm and longest by name."""
    x, y, s = start
    mu, outer, inner = 1.0, 0, 0
    while len(x) * mu >= eps:
        mu, outer, at_update = mu * (1 - theta), outer + 1, (x, s)
        while (proximity or psi)(v := np.sqrt(x * s / mu)).sum() > tau:
            assert inner < 100_000, "the variant has jammed"
            dx, dy, ds = newton(a, q, *(at_update if frozen else (x, s)), 0.0 * y, 0.0, -mu * v * dpsi(v))
            known = {"delta": np.linalg.norm(dpsi(v)) / 2, "psi": psi(v).sum(), "mu": mu, "dx_norm": np.linalg.norm(dx)}
            reaches = [longest(x, dx), longest(s, ds)]
            alphas = []
            for reach in reaches if separate else [min(reaches)] * 2:
                alpha = step(longest=reach, **known)
                while back and alpha >= reach:
                    alpha *= back
                alphas.append(alpha)
            x, y, s, inner = x + alphas[0] * dx, y + alphas[1] * dy, s + alphas[1] * ds, inner + 1
    return outer, inner, x


def aet(a, start, phi, dphi, theta, eps):
    """From a centred start."""
    x, y, s = start
    mu, steps = x @ s / len(x), 0
    while x @ s > eps:
        mu *= 1 - theta
        t = x * s / mu
        dx, dy, ds = newton(a, None, x, s, 0.0 * y, 0.0, mu * (phi(1.0) - phi(t)) / dphi(t))
        x, y, s, steps = x + dx, y + dy, s + ds, steps + 1
    return steps, steps, x


def lcp(m, q, x, psi, dpsi, step, theta, tau, eps):
    s, mu, outer, inner = m @ x + q, 1.0, 0, 0
    while len(x) * mu >= eps:
        mu, outer = mu * (1 - theta), outer + 1
        while psi(v := np.sqrt(x * s / mu)).sum() > tau:
            dx = np.linalg.solve(np.diag(s) + x[:, None] * m, -mu * v * dpsi(v))
            alpha = step(np.linalg.norm(dpsi(v)) / 2, x, dx, s, m @ dx)
            x, s, inner = x + alpha * dx, s + alpha * m @ dx, inner + 1
    return outer, inner, x


def _of_matrix(function, matrix):
    values, vectors = np.linalg.eigh(matrix)
    return (vectors * function(values)) @ vectors.T


def sdo(a, x, s, psi, dpsi, step, theta, tau, eps, falls=None):
    """`a` is a stack of matrices. `falls` collects, for each step, Psi's fall over alpha delta^2."""
    mu, outer, inner = 1.0, 0, 0

    def scaled(x, s):
        root = _of_matrix(np.sqrt, x)
        d = _of_matrix(np.sqrt, root @ _of_matrix(lambda t: t**-0.5, root @ s @ root) @ root)
        v = d @ s @ d / np.sqrt(mu)
        return d, v, np.linalg.eigvalsh(v)

    while len(x) * mu >= eps:
        mu, outer = mu * (1 - theta), outer + 1
        d, v, values = scaled(x, s)
        while (before := psi(values).sum()) > tau:
            rows, gradient = (d @ a @ d).reshape(len(a), -1), _of_matrix(dpsi, v)
            dy = np.linalg.solve(rows @ rows.T, rows @ gradient.ravel())
            scaled_dx = (rows.T @ dy).reshape(x.shape) - gradient
            dx, ds = np.sqrt(mu) * d @ scaled_dx @ d, -np.sqrt(mu) * np.tensordot(dy, a, 1)
            delta = np.linalg.norm(dpsi(values)) / 2
            alpha = step(delta, x, dx, s, ds)
            x, s, inner = x + alpha * (dx + dx.T) / 2, s + alpha * ds, inner + 1
            d, v, values = scaled(x, s)
            if falls is not None:
                falls.append((before - psi(values).sum()) / (alpha * delta**2))
    return outer, inner, x


def sdo_ratio_step(damping):
    def step(delta, x, dx, s, ds):
        lowest = min(np.linalg.eigvals(np.linalg.solve(*pair)).real.min() for pair in ((x, dx), (s, ds)))
        return damping / max(1.0, -lowest)

    return step


def sdo_parts(problem):
    """The stack of matrices and the start of a problem with one semidefinite block."""
    (order,) = problem.cones.semidefinite
    square = (order, order)
    return problem.a.toarray().reshape(-1, *square), problem.start.x.reshape(square), problem.start.s.reshape(square)
