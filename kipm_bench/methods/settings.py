"""The settings that a config can vary. Validation, the JSON Schema and the options of `solve` all come from here."""

import math
from typing import NamedTuple

NAMED_STEPS = ("paper", "theory", "ratio", "line-search")


class Key(NamedTuple):
    kind: str  # number, count, flag, choice or text
    help: str
    above: float = -math.inf
    below: float = math.inf
    choices: tuple[str, ...] = ()


# In the order in which they are resolved: a formula may use p, q and r.
KEYS = {
    "method": Key("text", "kernel, infeasible, aet, predictor-corrector, highs, clarabel or piqp."),
    "kernel": Key("text", "A kernel's name."),
    "p": Key("number", "The kernel's parameter p."),
    "q": Key("number", "The kernel's parameter q."),
    "r": Key("number", "The power of aet's transformation.", above=0),
    "theta": Key("number", "Each outer step multiplies mu by 1 - theta.", above=1e-12, below=1),
    "tau": Key("number", "The proximity at which inner steps end.", above=0),
    "eps": Key("number", "The accuracy.", above=1e-30),
    "step": Key("text", "paper, theory, ratio, line-search, or a formula in delta, n, p and q."),
    "damping": Key("number", "The factor on the ratio step.", above=0, below=1),
    "stop": Key("choice", "Stop on n mu < eps, or on the gap x's < eps.", choices=("mu", "gap")),
    "mu0": Key("number", "The first mu of the generic method.", above=0),
    "zeta": Key("number", "The infeasible method starts at x = s = zeta.", above=1e-100, below=1e100),
    "newton": Key("choice", "aet's Newton system for a nonlinear objective.", choices=("corrected", "printed")),
    "fold": Key("flag", "Solve identical independent blocks once."),
    "presolve": Key("flag", "Reduce the problem first."),
    "trace": Key("flag", "Record the convergence history."),
    "max_iterations": Key("count", "The most Newton steps in a run.", above=0, below=1e18),
    "time_limit": Key("number", "The most seconds for a run.", above=0),
}
