"""OR-Tools' two solvers, set up as every model uses them.

OR-Tools is imported only inside functions, as only the child process may load it.
"""

from __future__ import annotations

import time
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, Literal

import numpy as np

from routing.core.arrays import Integers
from routing.crosscheck.answer import Answer

Arcs = list[tuple[int, int, Any]]
"""Of a circuit: two nodes, and the literal that says whether the arc is taken."""

SPAN_WEIGHT = 100  # of the longest route against the total
_LEAST_SECONDS, _MOST_SECONDS = 0.1, 1e6
_LOADING_SECONDS = 1.0


def after(share: float, deadline: float) -> float:
    """The moment at which this share of the time that is left has gone."""
    return deadline - (1 - share) * max(deadline - time.monotonic(), 0)


def _seconds_until(deadline: float) -> float:
    return min(max(deadline - time.monotonic(), _LEAST_SECONDS), _MOST_SECONDS)


def _parameters(deadline: float, first: str = "AUTOMATIC", *, is_guided: bool = True) -> Any:
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    parameters = pywrapcp.DefaultRoutingSearchParameters()
    parameters.first_solution_strategy = getattr(routing_enums_pb2.FirstSolutionStrategy, first)
    kinds = routing_enums_pb2.LocalSearchMetaheuristic
    parameters.local_search_metaheuristic = (
        kinds.GUIDED_LOCAL_SEARCH if is_guided else kinds.GREEDY_DESCENT
    )
    parameters.time_limit.FromMilliseconds(int(1000 * _seconds_until(deadline)))
    return parameters


class RoutingSolver:
    """The routing solver: a first solution, then guided local search. It proves nothing."""

    def __init__(self, size: int, starts: Sequence[int], ends: Sequence[int]) -> None:
        from ortools.constraint_solver import pywrapcp

        self.manager: Any = pywrapcp.RoutingIndexManager(size, len(starts), starts, ends)
        self.model: Any = pywrapcp.RoutingModel(self.manager)

    def set_costs(self, steps: Integers, *, is_min_max: bool = False) -> None:
        """The least total of the legs' steps or, above all, the least longest route."""
        legs = self.model.RegisterTransitMatrix(steps.tolist())
        self.model.SetArcCostEvaluatorOfAllVehicles(legs)
        if is_min_max and self.model.vehicles() > 1:
            self.model.AddDimension(legs, 0, 2**60, True, "length")
            self.model.GetDimensionOrDie("length").SetGlobalSpanCostCoefficient(SPAN_WEIGHT)

    def transits(self, steps: Integers | list[Integers]) -> list[int]:
        """Each vehicle's evaluator. ``steps`` are by node or by leg, for all or for each."""
        model = self.model
        by_vehicle = steps if isinstance(steps, list) else [steps] * model.vehicles()
        register = {1: model.RegisterUnaryTransitVector, 2: model.RegisterTransitMatrix}
        distinct = {id(each): each for each in by_vehicle}
        transits = {key: register[each.ndim](each.tolist()) for key, each in distinct.items()}
        return [transits[id(each)] for each in by_vehicle]

    def dimension(
        self,
        steps: Integers | list[Integers],
        limits: int | list[int],
        *,
        slack: int = 0,
        free: bool = False,
    ) -> Any:
        """``steps`` are as for ``transits``. A ``free`` dimension need not start at 0."""
        model, name = self.model, str(len(self.model.GetAllDimensionNames()))
        transits, most = self.transits(steps), np.broadcast_to(limits, model.vehicles()).tolist()
        model.AddDimensionWithVehicleTransitAndCapacity(transits, slack, most, not free, name)
        return model.GetDimensionOrDie(name)

    def solve(
        self,
        deadline: float,
        *,
        first: str = "PATH_CHEAPEST_ARC",
        search: Literal["none", "descent", "guided"] = "guided",
        initial: list[list[int]] | None = None,
    ) -> Answer:
        """An answer with a route for each vehicle: the model's nodes between its two ends.

        It starts from the strategy ``first``, or from the ``initial`` routes, given likewise.
        Only a guided ``search`` takes all of the time.
        """
        model, parameters = self.model, _parameters(deadline, first, is_guided=search == "guided")
        if search == "none":
            parameters.solution_limit = 1
        if initial is None:
            found = model.SolveWithParameters(parameters)
        else:
            model.CloseModelWithParameters(parameters)
            start = self.loaded(initial)
            found = start and model.SolveFromAssignmentWithParameters(start, parameters)
        if found is None:
            return Answer(detail="the routing solver found no routes in its time")
        return Answer(solver="the routing solver", routes=self.routes(found))

    def first_solution(self, first: str, deadline: float, fixed: Sequence[list[int]] = ()) -> Any:
        """An assignment, or None. A model keeps to the strategy that it is given first.

        Each ``fixed`` route of nodes that is not empty stays as it is, from then on.
        """
        model, parameters = self.model, _parameters(deadline, first)
        for vehicle, route in enumerate(fixed):
            way = [model.Start(vehicle), *map(self.manager.NodeToIndex, route), model.End(vehicle)]
            for index, following in pairwise(way if route else ()):
                model.MutablePreAssignment().Add(model.NextVar(index))
                model.MutablePreAssignment().SetValue(model.NextVar(index), following)
        parameters.solution_limit = 1
        return model.SolveWithParameters(parameters)

    def loaded(self, routes: Sequence[list[int]]) -> Any:
        """The assignment for these routes of nodes, or None if the model refuses them.

        So it does if it takes long to fit them with a timetable, as it can with breaks.
        """
        if self.model.CostVar() is None:
            self.model.CloseModelWithParameters(_parameters(time.monotonic() + _LOADING_SECONDS))
        indices = [list(map(self.manager.NodeToIndex, route)) for route in routes]
        return self.model.ReadAssignmentFromRoutes(indices, True)

    def improved(self, start: Any, deadline: float) -> Any:
        """What guided local search makes of an assignment."""
        return self.model.SolveFromAssignmentWithParameters(start, _parameters(deadline)) or start

    def routes(self, found: Any) -> list[list[int]]:
        """Each vehicle's nodes between its two ends, in an assignment."""
        model, routes = self.model, []
        for vehicle in range(model.vehicles()):
            nodes, index = [], model.Start(vehicle)
            while not model.IsEnd(index := found.Value(model.NextVar(index))):
                nodes.append(self.manager.IndexToNode(index))
            routes.append(nodes)
        return routes


def new_cp_model() -> Any:
    from ortools.sat.python import cp_model

    return cp_model.CpModel()


def new_cp_solver(deadline: float) -> Any:
    """For a search."""
    from ortools.sat.python import cp_model

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = _seconds_until(deadline)
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 2  # without cuts and clauses in its LP it proves little
    return solver


def solve_circuits(model: Any, circuits: Sequence[Arcs], deadline: float) -> Answer:
    """What CP-SAT claims. A route is the number of its circuit, and its nodes but for node 0."""
    from ortools.sat.python import cp_model

    solver = new_cp_solver(deadline)
    status = solver.solve(model)
    if status == cp_model.INFEASIBLE:
        return Answer(solver="CP-SAT", proven=True)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Answer(detail=model.validate() or "CP-SAT found no routes in its time")
    routes = []
    for number, arcs in enumerate(circuits):
        taken = [(i, j) for i, j, literal in arcs if solver.boolean_value(literal)]
        following = dict(taken)
        for nodes in ([j] for i, j in taken if i == 0):
            while nodes[-1] != 0:
                nodes.append(following[nodes[-1]])
            routes.append((number, nodes[:-1]))
    bound, is_optimal = solver.best_objective_bound, status == cp_model.OPTIMAL
    return Answer(solver="CP-SAT", routes=routes, bound=bound, proven=is_optimal)
