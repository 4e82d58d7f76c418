"""Pareto fronts of any multi-objective CVXPY model. Knows nothing of relief."""

from quakeroute.front.api import Front, Point, complete_front, grid_front

__all__ = ["Front", "Point", "complete_front", "grid_front"]
