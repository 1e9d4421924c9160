"""Search for one reading of Bouhenache et al.'s step that gives their Tables 2 to 4.

Each reading is a form of the step and one damping, used for all published cells alike.
"""

import sys
from collections.abc import Callable
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))

from transcriptions import newton

from kipm_bench.config.grid import RunSpec, plan
from kipm_bench.config.reading import read_config
from kipm_bench.kernels.native import native_kernel
from kipm_bench.problems.transforms.folding import fold
from kipm_bench.results.studies import annotator

MOST_STEPS = 150
DAMPINGS = (*np.arange(0.4, 0.96, 0.025).round(3), 0.99)
Form = Callable[[float, np.ndarray, np.ndarray], tuple[float, float]]  # from the damping and the ratios for x and s


def as_printed(ratios: np.ndarray, pick: Callable[[np.ndarray], float] = np.min) -> float:
    """The paper puts 1 in the place of each entry that does not fall."""
    return pick(np.where(np.isinf(ratios), 1.0, ratios))


FORMS: dict[str, Form] = {
    "d min(1, ax, as)": lambda d, x, s: (d * min(1, x.min(), s.min()),) * 2,
    "min(1, d ax, d as)": lambda d, x, s: (min(1, d * x.min(), d * s.min()),) * 2,
    "d min(ax, as), no cap": lambda d, x, s: (d * min(x.min(), s.min(), 1e6),) * 2,
    "1 for a rising entry": lambda d, x, s: (d * min(as_printed(x), as_printed(s)),) * 2,
    "the same, max for as": lambda d, x, s: (d * min(as_printed(x), as_printed(s, np.max)),) * 2,
    "separate, d min(1, a)": lambda d, x, s: (d * min(1, x.min()), d * min(1, s.min())),
    "separate, min(1, d a)": lambda d, x, s: (min(1, d * x.min()), min(1, d * s.min())),
}


def counter(spec: RunSpec) -> Callable[[Form, float], int]:
    problem, weights, *_ = fold(spec.problem)
    a, q, settings = problem.a.toarray(), None if problem.q is None else problem.q.toarray(), spec.settings
    kernel = native_kernel(settings.kernel, settings.p, settings.q)

    def count(form: Form, damping: float) -> int:
        (x, y, s), mu, steps = problem.start, 1.0, 0
        while spec.problem.n * mu >= settings.eps:
            mu *= 1 - settings.theta
            while weights @ kernel.psi(v := np.sqrt(x * s / mu)) > settings.tau:
                dx, _, ds = newton(a, q, x, s, 0 * y, 0.0, -mu * v * kernel.dpsi(v))
                primal, dual = form(damping, np.where(dx < 0, -x / dx, np.inf), np.where(ds < 0, -s / ds, np.inf))
                x, s, steps = x + primal * dx, s + dual * ds, steps + 1
                if steps > MOST_STEPS or not min(x.min(), s.min()) > 0:
                    return 0
        return steps

    return count


def main() -> None:
    config = read_config(Path(__file__).parent.parent / "configs" / "bouhenache.yaml")
    annotate = annotator(config.presentation)
    cells = [
        (counter(spec), value) for spec in plan(config) if (value := annotate(spec.inputs())["published"].get("inner"))
    ]
    published = np.array([value for _, value in cells])
    print(f"{len(FORMS) * len(DAMPINGS)} readings, {len(cells)} published cells. The best damping of each form:")
    for name, form in FORMS.items():
        with np.errstate(all="ignore"):
            counts = np.array([[count(form, damping) for count, _ in cells] for damping in DAMPINGS])
        exact, near = (counts == published).sum(axis=1), (abs(counts - published) <= 0.1 * published).sum(axis=1)
        print(
            f"{name:24} {exact.max():3} equal at {DAMPINGS[exact.argmax()]:<6} "
            f"{near.max():3} within 10% at {DAMPINGS[near.argmax()]}"
        )


if __name__ == "__main__":
    main()
