"""The orthant, the second-order and semidefinite cones, and their product, behind one small interface."""
