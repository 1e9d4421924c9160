"""Generated problems, each with a strictly feasible start."""
