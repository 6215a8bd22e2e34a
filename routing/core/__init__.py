"""What every problem and engine shares: costs, the budget, the incumbent and the solution."""

from routing.core.arrays import Floats, Indices, Mask, Nodes, matching_pairs, ranges
from routing.core.budget import DEFAULT_SECONDS, Budget, make_budget, usable_cores
from routing.core.costs import Costs, Matrix
from routing.core.graph import is_networkx
from routing.core.metrics import (
    EARTH_RADIUS_KM,
    EXACT_METRICS,
    euclidean,
    great_circle,
)
from routing.core.problem import Problem
from routing.core.solution import Cause, ReductionName, Route

__all__ = [
    "DEFAULT_SECONDS",
    "EARTH_RADIUS_KM",
    "EXACT_METRICS",
    "Budget",
    "Cause",
    "Costs",
    "Floats",
    "Indices",
    "Mask",
    "Matrix",
    "Nodes",
    "Problem",
    "ReductionName",
    "Route",
    "euclidean",
    "great_circle",
    "is_networkx",
    "make_budget",
    "matching_pairs",
    "ranges",
    "usable_cores",
]
