"""The step of the predictor-corrector method, and the spaces in which it moves."""
