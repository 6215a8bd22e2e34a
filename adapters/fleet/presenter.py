"""A fleet's routes, or its solution, as the plan that the user reads."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

import routing
from adapters.domain import solving
from adapters.domain.names import Names
from adapters.domain.options import SearchOptions
from adapters.fleet import summary
from adapters.fleet.journeys import USUAL_START_NOTE, Journey, Journeys
from adapters.fleet.operation import Operation
from adapters.fleet.reasons import Reasons
from adapters.fleet.stop_fields import (
    ACTION,
    PENALTY,
    PRIORITY,
    SERVICE,
    SETUP,
    SHIPMENT,
    STOP_FIELDS,
)
from adapters.fleet.timetable import route_of
from adapters.fleet.vroom_answer import Answer
from adapters.io.output import VROOM_ANSWER
from adapters.io.records import Floats, cell_text, listed
from adapters.plan import Plan, Route, Sheet
from adapters.report import wording
from adapters.report.columns import unused_header
from adapters.report.plan_data import Measure
from routing.core import Cause


class Presenter:
    def __init__(self, operation: Operation) -> None:
        self.operation = operation
        self.names = Names(operation.blank.places)
        self.reasons = Reasons(operation, self.names)
        self.journeys = Journeys(operation).of
        self.factor = summary.cost_factor(operation)

    @property
    def travel(self) -> Measure:
        unit = self.operation.blank.unit
        return Measure("time" if unit == "min" else "distance", unit)

    def legs(self, journey: Journey) -> Floats:
        """In the measure `travel`."""
        fleet = self.operation.fleet
        return fleet.costs_of(fleet.vehicles[journey.number]).along(journey.nodes)

    def totals(self, routes: Sequence[Route], days: Sequence[routing.Evaluation]) -> dict[str, Any]:
        return summary.totals(self.operation, routes, days, self.travel.word)

    def cost_sheet(self, plan: Plan, journeys: Sequence[Journey]) -> list[Sheet]:
        return summary.cost_sheet(plan, [journey.parts for journey in journeys])

    def answer(self, journeys: Sequence[Journey]) -> Answer:
        operation = self.operation
        return Answer(
            fleet=operation.fleet,
            journeys=journeys,
            vehicles=operation.vehicles,
            cargo=operation.cargo,
            time_unit=operation.time_unit or 1.0,
        )

    def blank_plan(self) -> Plan:
        operation = self.operation
        blank, ways = operation.blank, dict.fromkeys([operation.legs, *operation.own_legs])
        warnings = dict.fromkeys(text for legs in ways if legs for text in legs.warnings)
        return replace(
            summary.measured(blank, operation, self.travel),
            objective=operation.fleet.objective,
            unprinted=("late_cost",),
            unprinted_columns=self._for_the_office,
            bases=operation.fleet.depots,
            warnings=[*blank.warnings, *warnings],
            extra={**blank.extra, "unserved": [], "remedy": None, **self.totals([], [])},
            formats={VROOM_ANSWER: self.answer([]).write},
        )

    def routes(self, evaluation: routing.Evaluation, journeys: Sequence[Journey]) -> list[Route]:
        """Any beyond the fleet's vehicles, as in a plan that is not valid, have no times."""
        operation = self.operation
        routes = [route_of(operation, journey, self.legs(journey)) for journey in journeys]
        for count, nodes in enumerate(evaluation.routes[len(operation.vehicles) :], 1):
            km, minutes = operation.km_and_minutes(0, nodes)
            legs = self.legs(Journey(0, nodes, (), km, minutes, {}))
            name, cost = f"No {operation.blank.words.vehicle} {count}", math.fsum(legs)
            routes.append(Route(vehicle=name, cost=cost, visits=np.array(nodes), legs=legs))
        return routes

    def showing(self, evaluation: routing.Evaluation) -> Plan:
        """The plan with these routes, valid or not, and as yet no claim."""
        journeys = self.journeys(evaluation)
        routes = self.routes(evaluation, journeys)
        plan = self.blank_plan()  # only now, as drawing along roads may add to the warnings
        is_unscheduled = any(each.number in self.operation.unscheduled for each in journeys)
        plan = replace(plan, routes=routes)
        return replace(
            plan,
            sheets=[*self.cost_sheet(plan, journeys), *plan.sheets],
            notes=[*plan.notes, USUAL_START_NOTE] if is_unscheduled else plan.notes,
            extra={**plan.extra, **self.totals(routes, [evaluation])},
            formats={VROOM_ANSWER: self.answer(journeys).write},
        )

    def plan(self, solution: routing.Solution, options: SearchOptions) -> Plan:
        fleet = self.operation.fleet
        fields = solving.plan_fields(
            fleet, solution, self.names.quoted, options, factor=self.factor
        )
        if solution.cause is not None:
            fields["reason"] = self.reasons.failure(solution.cause, solution)
        nodes = solution.routes or solution.partial_routes
        plan = self.showing(routing.evaluate(fleet, nodes)) if nodes else self.blank_plan()
        plan = replace(plan, **fields)
        unserved = self.unserved(solution.unserved)
        sheets = [Sheet.of_records("Unserved", unserved)] if unserved else []
        extra = {**plan.extra, "unserved": unserved, "remedy": self.reasons.remedy(solution)}
        if fleet.objective == "vehicles":
            extra["least_vehicles"] = least = self._least_vehicles(plan, solution)
            plan = replace(plan, claim=summary.fewest_claim(plan, least))
        return replace(
            plan,
            extra=extra,
            facts=[*self._facts(plan, solution), *plan.facts],
            sheets=[*sheets, *_vehicle_sheet(plan), *plan.sheets],
        )

    def unserved(self, causes: Mapping[int, Cause]) -> list[dict[str, Any]]:
        rows, priorities = self.operation.blank.places.rows, self.priorities
        return [
            {
                "id": self.names.ids[node],
                "row": rows and rows[node],
                **({"priority": priorities[node]} if priorities else {}),
                "reason": self.reasons.explain(cause),
            }
            for node, cause in sorted(causes.items())
        ]

    @cached_property
    def priorities(self) -> Sequence[Any]:
        """Each place's, as the user wrote it; none unless they differ."""
        columns = self.operation.blank.places.columns
        if not columns or not any(stop.priority for stop in self.operation.fleet.stops):
            return []
        header = max(columns, key=PRIORITY.match)
        return list(columns[header]) if PRIORITY.match(header) else []

    @cached_property
    def _for_the_office(self) -> list[str]:
        """The user's columns of rules that a route restates, or that a driver has no use for."""
        fleet, columns = self.operation.fleet, self.operation.blank.places.columns
        late_cost = next(each for each in STOP_FIELDS if each.key == "late_cost")
        fields = [
            SERVICE,
            SETUP,
            PENALTY,
            late_cost,
            *([SHIPMENT, ACTION] if fleet.shipments else []),
        ]
        return [
            header
            for header, cells in columns.items()
            if any(field.is_named_by(header) for field in fields)
            or all(cell is None or cell == "" for cell in cells)
        ]

    def _least_vehicles(self, plan: Plan, solution: routing.Solution) -> int:
        if plan.objective == "vehicles" and plan.status == "optimal":
            return len(plan.routes)
        return max(solution.least_vehicles, routing.least_vehicles(self.operation.fleet))

    def _facts(self, plan: Plan, solution: routing.Solution) -> Iterator[tuple[str, str]]:
        fleet, has_loads = self.operation.fleet, self.operation.cargo is not None
        left = [self._with_priority(node) for node in sorted(solution.unserved)]
        if plan.routes and plan.cost is None:
            served = f"{len(fleet.stops) - len(left):,} of {len(fleet.stops):,} {plan.words.stops}"
            yield "Incomplete plan", f"the routes below serve {served}"
        if left:
            yield "Not served", listed(left)
        yield from summary.cost_facts(plan)
        if (has_loads or plan.objective == "vehicles") and plan.cost is not None:
            used, least = len(plan.routes), self._least_vehicles(plan, solution)
            fewer = "no plan has fewer" if used <= least else f"any plan needs {least:,}"
            yield wording.capital(plan.words.vehicles), f"{used:,} used; {fewer}"
        yield from summary.hours(plan)
        if not (has_loads or fleet.is_timed or plan.words.cost == "cost"):
            yield from solving.balance(plan, min(len(fleet.vehicles), len(fleet.stops)), "vehicles")

    def _with_priority(self, node: int) -> str:
        priority = cell_text(self.priorities[node] or "") if self.priorities else ""
        return self.names.quoted[node] + (priority and f" (priority {priority})")


def _vehicle_sheet(plan: Plan) -> list[Sheet]:
    """The user's other columns of the vehicles that go out, such as a driver's phone."""
    rows = {route.vehicle: route.extra.get("columns") for route in plan.routes}
    if not (headers := next(iter(rows.values()), None)):
        return []
    own = {header: [row[header] for row in rows.values() if row] for header in headers}
    return [Sheet("Vehicle details", {unused_header("Vehicle", own): list(rows), **own})]
