"""What the time of a valid route costs, on its cheapest timetable.

CP-SAT can tell whether there is a timetable, but is slow to find the best among 2**51 steps. So
its constraints are handed to SCIP, another of OR-Tools' solvers, in which times are fractions.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from importlib import import_module
from typing import Any, NamedTuple

from routing.crosscheck.fleets.rules import TIME_RULES, require
from routing.crosscheck.fleets.variables import Plan, Route
from routing.fleet.records import TOLERANCE

_UNITS = 1000  # in the time for which a route is busy
_PRECISION = 1e-5  # of a unit: ten times SCIP's tolerance
_SETTINGS = {
    "limits/gap": 0,
    "limits/totalnodes": 20_000,  # after which the gap counts as rounding
    "separating/maxrounds": 0,
    "separating/maxroundsroot": 0,
    # The heuristics that solve a smaller problem can fail on indicator constraints.
    **{f"heuristics/{name}/freq": -1 for name in ("alns", "rens", "rins", "gins", "crossover")},
}


class Price(NamedTuple):
    cost: float
    rounding: float


def rates_of(route: Route) -> list[float]:
    """What a unit of time costs: in the route's duration, and then in lateness at each call."""
    if route.fleet.is_min_max:
        return [float(route.fleet.objective == "longest-shift")]
    late = (
        (stop.late_cost or 0.0) if stop and stop.spans[-1][1] < math.inf else 0.0
        for stop in route.stops
    )
    return [route.vehicle.cost_per_duration, *late]


def cheapest_timetable(valid: Route) -> Price:
    plan = Plan(valid.fleet, {valid.number: valid.nodes}, is_priced=True)
    require(plan, TIME_RULES, plan.routes)
    (route,) = plan.routes
    clock, rates = route.clock, rates_of(route)
    paid = [(rates[0], clock.begin, clock.finish)]
    for rate, stop, start in zip(rates[1:], route.stops, clock.starts, strict=False):
        if rate and stop and (due := clock.steps.limit(stop.spans[-1][1])) < clock.steps.most:
            overdue = plan.model.new_int_var(due, clock.steps.most, "")
            plan.model.add(overdue >= start)
            paid.append((rate, plan.model.new_int_var(due, due, ""), overdue))
    weights = {
        moment.index: sign * rate / max(rates)
        for rate, *moments in paid
        for sign, moment in zip((-1, 1), moments, strict=True)
    }
    origin, unit = clock.span(clock.opening), max(clock.span(clock.busy), 2**20) / _UNITS
    plan.book.keep_every_rule()
    least, bound = _minimum(_program(plan.model.proto, weights, origin, unit))
    slips = (_PRECISION * unit + 2) * len(route.nodes) + 8 * TOLERANCE * clock.steps.most
    worth = max(rates) * unit * clock.steps.size
    rounding = (least - bound) * worth + slips * clock.steps.size * sum(rates)
    return Price(least * worth, rounding)


def _program(model: Any, weights: Mapping[int, float], origin: int, unit: float) -> Any:
    """CP-SAT's linear constraints on literals and moments, as a mixed-integer program.

    SCIP's tolerance is relative, so a moment is counted from an ``origin`` near the route.
    """
    program, is_moment = _linear_solver("linear_solver_pb2").MPModelProto(), []
    for index, variable in enumerate(model.variables):
        low, high = variable.domain
        is_moment.append(high > 1 or index in weights)
        if is_moment[-1]:
            low, high = (low - origin) / unit, (high - origin) / unit
        program.variable.add(
            lower_bound=low,
            upper_bound=high,
            is_integer=not is_moment[-1],
            objective_coefficient=weights.get(index, 0),
        )
    for constraint in model.constraints:
        linear = constraint.linear
        row = {"var_index": list(linear.vars), "coefficient": list(linear.coeffs)}
        is_timed = any(is_moment[index] for index in linear.vars)
        shift, size = (origin * sum(linear.coeffs), unit) if is_timed else (0, 1)
        for side, limit in zip(("lower_bound", "upper_bound"), linear.domain, strict=True):
            if abs(limit) < 2**62:
                row[side] = (limit - shift) / size
        conditions = [
            k for k in constraint.enforcement_literal if not program.variable[k].lower_bound
        ]
        if conditions:
            (literal,) = conditions
            enforced = {"var_index": literal, "var_value": 1, "constraint": row}
            program.general_constraint.add(indicator_constraint=enforced)
        else:
            program.constraint.add(**row)
    return program


def _linear_solver(module: str) -> Any:
    """Only the child process may load these, and they come without types."""
    return import_module(f"ortools.linear_solver.{module}")


def _minimum(program: Any) -> tuple[float, float]:
    """The least value that SCIP finds, and its bound."""
    types, pywraplp = _linear_solver("linear_solver_pb2"), _linear_solver("pywraplp")
    request = types.MPModelRequest(
        model=program,
        solver_type=types.MPModelRequest.SCIP_MIXED_INTEGER_PROGRAMMING,
        solver_specific_parameters="\n".join(f"{k} = {v}" for k, v in _SETTINGS.items()),
    )
    response = types.MPSolutionResponse()
    pywraplp.Solver.SolveWithProto(request, response)
    if response.status not in (types.MPSOLVER_OPTIMAL, types.MPSOLVER_FEASIBLE):
        raise RuntimeError("SCIP found no timetable for a route that CP-SAT calls valid")
    return response.objective_value, min(response.best_objective_bound, response.objective_value)
