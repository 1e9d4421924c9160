"""A record: one run's inputs and results, as plain data."""

from typing import Any

FORMAT_VERSION = 1
Record = dict[str, Any]

MEASURED = (
    "outer", "inner", "objective", "primal_residual", "dual_residual", "gap", "seconds", "complementarity",
    "objective_error", "feasibility_steps", "centring_steps", "safeguards", "restarts", "worst_proximity", "bound",
    "bound_ratio",
)  # fmt: skip
FINDINGS = ("status", "solved", "message", "folded", "embedded", "bound_applies", "exceeds_bound", "solver_status")
FAILURES = ("iteration_limit", "time_limit", "numerical_error", "error")


def blank_results(status: str, message: str) -> Record:
    return dict.fromkeys((*FINDINGS, *MEASURED)) | {"status": status, "solved": False, "message": message}
