"""A fleet's plan in figures: what its cost is counted in, its totals, and the summary's lines."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import routing
from adapters.fleet.operation import Operation
from adapters.plan import Plan, Route, Sheet
from adapters.report import route_table, timetable, wording
from adapters.report.plan_data import Measure

#: The keys of `cost_parts`, and what the summary calls them.
_PARTS = {
    "distance": "distance",
    "time": "time",
    "fixed": "fixed costs",
    "penalty": "penalties",
    "late": "lateness",
    "change": "changes",
    "interest": "interest",
}


def cost_factor(operation: Operation) -> float:
    """Turns the problem's cost into the plan's, which for a shift is in minutes."""
    if operation.fleet.objective != "longest-shift" or operation.time_unit is None:
        return 1.0
    return operation.time_unit / 60


def measured(blank: Plan, operation: Operation, travel: Measure) -> Plan:
    """The plan with the words and the units of its cost. `travel` is the measure of its legs."""
    fleet = operation.fleet
    if fleet.objective == "longest-shift" and operation.time_unit is not None:
        word, changes = "time", dict[str, Any](unit="min", leg_measure=travel)
    elif operation.is_money and not fleet.is_min_max:
        word, changes = "cost", {"unit": None, "leg_measure": travel, "is_money": True}
    else:
        is_priced = any(vehicle.fixed_cost for vehicle in fleet.vehicles) or any(
            stop.penalty is not None or stop.late_cost for stop in fleet.stops
        )
        word, changes = "cost" if is_priced else travel.word, {"unit": travel.unit}
    return replace(blank, words=blank.words._replace(cost=word), **changes)


def totals(
    operation: Operation, routes: Sequence[Route], days: Sequence[routing.Evaluation], word: str
) -> dict[str, Any]:
    """The JSON's `km`, `minutes` and `cost_parts`. Travel costs count as the part `word`."""
    parts, factor = dict.fromkeys(_PARTS, 0.0), cost_factor(operation)
    for evaluation in days:
        for name, cost in evaluation.cost_parts.items():
            key = "time" if operation.fleet.objective == "longest-shift" else name
            parts[word if key == "travel" else key] += cost * factor
    known = {"km": operation.legs_of(0), "minutes": operation.time_unit}
    sums = {
        key: math.fsum(route.extra.get(key) or 0 for route in routes) if days and source else None
        for key, source in known.items()
    }
    return {**sums, "cost_parts": parts}


def cost_facts(plan: Plan) -> Iterator[tuple[str, str]]:
    is_a_sum = plan.objective in ("total", "vehicles")
    if plan.words.cost == "cost" and plan.cost and is_a_sum:
        places = wording.decimals(plan)
        parts = ((_PARTS[key], cost) for key, cost in plan.extra["cost_parts"].items() if cost)
        yield "Made up of", ", ".join(f"{part} {wording.number(x, places)}" for part, x in parts)
    km, minutes = plan.extra["km"], plan.extra["minutes"]
    if plan.leg_measure and is_a_sum and minutes and math.isfinite(minutes):
        driving = f"{timetable.spoken_duration(60 * minutes)} of driving"
        yield "Travel", driving if km is None else f"{km:,.1f} km, {driving}"
    late = [minutes for r in plan.routes for minutes in r.fields.get("late_minutes", ()) if minutes]
    if late:
        stops = wording.counted(len(late), plan.words.stop, plan.words.stops)
        yield "Late", f"{stops}, by {'up to ' * (len(late) > 1)}{_spoken_minutes(max(late))}"


def hours(plan: Plan) -> Iterator[tuple[str, str]]:
    if days := [times for route in plan.routes if (times := timetable.visit_times(route))]:
        # A route that has no start of its own begins with the work at its first stop.
        first, last = min(day[0][1] for day in days), max(day[-1][2] for day in days)
        longest = timetable.spoken_duration(max(day[-1][2] - day[0][1] for day in days))
        span = " to ".join(timetable.spoken_time(60 * round(time / 60)) for time in (first, last))
        yield "Hours", f"{span}; the longest route takes {longest}"


def cost_sheet(plan: Plan, parts: Sequence[Mapping[str, float]]) -> list[Sheet]:
    """What each route pays, if that is money. `parts` are as in `Evaluation.route_parts`."""
    if not plan.is_money or not parts or not all("arrival" in r.fields for r in plan.routes):
        return []
    routes, money = plan.routes, [{**each, "all": math.fsum(each.values())} for each in parts]
    columns = {
        "Vehicle": [wording.route_name(plan, route) for route in routes],
        "Leaves": [route.fields.get("start", route.fields["arrival"])[0] for route in routes],
        "Ends": [route.fields["departure"][-1] for route in routes],
        "Hours": [round(route.extra["shift_minutes"] / 60, 2) for route in routes],
        "km": [route.extra["km"] and round(route.extra["km"], 1) for route in routes],
        **{header: [each[key] for each in money] for key, header in route_table.MONEY.items()},
    }
    return [Sheet("Costs", {header: cells for header, cells in columns.items() if any(cells)})]


def fewest_claim(plan: Plan, least: int) -> str | None:
    """The claim where vehicles count first, and the plan is not proven the best."""
    if plan.objective != "vehicles" or plan.status != "feasible":
        return None
    used = len(plan.routes)
    fewer = f"where any plan needs at least {least:,}" if used > least else "and no plan has fewer"
    claim = f"{wording.counted(used, plan.words.vehicle, plan.words.vehicles)}, {fewer}"
    if plan.gap is None:
        return claim
    return f"{claim}; the {plan.words.cost} is {wording.lowered(wording.verdict(plan))}"


def _spoken_minutes(minutes: float) -> str:
    return timetable.spoken_duration(60 * (math.ceil(minutes) if minutes > 1 else minutes))
