"""Vehicle routing: the CVRP, the VRPTW and their variants, and the min-max m-TSP.

``problem`` and ``records`` state a fleet, and ``evaluation`` judges its routes. ``model`` puts it
into the C++ engine's terms. ``search`` finds plans and ``bounds`` proves what it can; ``strategy``
divides the budget between them, and ``diagnosis`` explains a failure.
"""

from routing.fleet.evaluation import route_violations
from routing.fleet.limits import LIMITS, Measure
from routing.fleet.problem import MOST_UNITS
from routing.fleet.repair import repaired

__all__ = ["LIMITS", "MOST_UNITS", "Measure", "repaired", "route_violations"]
