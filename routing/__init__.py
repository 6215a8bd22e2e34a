"""Numbers in, routes out: the problems, the engines and their guarantees."""

from routing.core.costs import Points
from routing.core.errors import InvalidRoutes, Irreducible, SolverFault
from routing.core.evaluation import Evaluation, Violation
from routing.core.graph import Graph
from routing.core.metrics import AxisMotion
from routing.core.problem import evaluate, verify
from routing.core.solution import Progress, Solution
from routing.crosscheck import Audit, SecondOpinion, audit, cross_check
from routing.fleet.bounds.vehicles import least_vehicles
from routing.fleet.breach import Breach
from routing.fleet.problem import Fleet
from routing.fleet.profile import Profile
from routing.fleet.records import Break, LegLimit, Shipment, Stop, Vehicle
from routing.fleet.timetable import Visit, timetable
from routing.solver import solve
from routing.tsp.problem import TSP

__all__ = [
    "TSP",
    "Audit",
    "AxisMotion",
    "Breach",
    "Break",
    "Evaluation",
    "Fleet",
    "Graph",
    "InvalidRoutes",
    "Irreducible",
    "LegLimit",
    "Points",
    "Profile",
    "Progress",
    "SecondOpinion",
    "Shipment",
    "Solution",
    "SolverFault",
    "Stop",
    "Vehicle",
    "Violation",
    "Visit",
    "audit",
    "cross_check",
    "evaluate",
    "least_vehicles",
    "solve",
    "timetable",
    "verify",
]
