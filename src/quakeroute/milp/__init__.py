"""One honest solve of a CVXPY model: what was found, what was proven, and nothing more."""
