"""VROOM's problem as a job: a fleet whose vehicles may bring a plan, with an answer of its own."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import routing
from adapters.domain.checking import Given, Start
from adapters.domain.options import SearchOptions
from adapters.fleet import summary
from adapters.fleet.job import FleetJob
from adapters.fleet.journeys import Journey
from adapters.fleet.options import FleetOptions
from adapters.fleet.presenter import Presenter
from adapters.fleet.vroom import problem, records
from adapters.fleet.vroom.answer import OwnAnswer
from adapters.fleet.vroom_answer import Answer
from adapters.io.records import Floats, file_name
from adapters.io.tables.sheets import title_of
from adapters.plan import Plan, Route, Sheet
from adapters.report.plan_data import Measure


class VroomJob(FleetJob):
    def __init__(self, data: Mapping[str, Any], source: object, options: FleetOptions) -> None:
        file = file_name(source)
        parsed = records.parsed(data, options, file)
        self._stated = problem.state(parsed, options, file, title_of(source, "Fleet"))
        presenter = _VroomPresenter(self._stated, wants_geometry=parsed.options.g)
        super().__init__(self._stated.operation, presenter)

    def first_routes(self, options: SearchOptions) -> Start:
        """Those of `--initial`, or else the vehicles' steps."""
        nodes = {task.name: node for node, task in self._stated.tasks.items()}
        routes = {
            str(vehicle.id): route
            for vehicle in self._stated.vehicles
            if (route := [nodes[step.name] for step in vehicle.steps if step.name in nodes])
        }
        if options.initial is not None or not routes:
            return super().first_routes(options)
        return self.start(Given(routes=list(routes.values()), vehicles=list(routes), is_ours=True))


class _VroomPresenter(Presenter):
    def __init__(self, stated: problem.Stated, *, wants_geometry: bool) -> None:
        super().__init__(stated.operation)
        self._stated, self._wants_geometry = stated, wants_geometry

    def plan(self, solution: routing.Solution, options: SearchOptions) -> Plan:
        if not (rules := self._stated.stricter_rules):
            return super().plan(solution, options)
        # What is proven under our rules need not hold under VROOM's.
        unproven = replace(
            solution,
            status="unknown" if solution.cost is None else "feasible",
            lower_bound=None,
            least_vehicles=0,
            history=tuple(replace(step, lower_bound=None) for step in solution.history),
            stopped_by="converged" if solution.stopped_by == "proof" else solution.stopped_by,
        )
        plan = super().plan(unproven, options)
        note = f"No bound is given, as VROOM allows more plans: here {'; and '.join(rules)}."
        return replace(plan, notes=[*plan.notes, note])

    def answer(self, journeys: Sequence[Journey]) -> Answer:
        stated, operation = self._stated, self.operation
        return OwnAnswer(
            fleet=operation.fleet,
            journeys=journeys,
            vehicles=operation.vehicles,
            cargo=operation.cargo,
            origin=stated.origin,
            draws_straight_lines=self._wants_geometry,
            records=stated.vehicles,
            places=stated.places,
            sites=stated.sites,
            tasks=stated.tasks,
            costed=stated.costed,
        )

    @property
    def travel(self) -> Measure:
        """The problem's own costs may mix time and distance, and are of no use to a reader."""
        return Measure("distance", "km") if self.operation.own_legs else Measure("time", "min")

    def legs(self, journey: Journey) -> Floats:
        legs = journey.minutes if journey.km is None else journey.km
        assert legs is not None
        return legs

    def totals(self, routes: Sequence[Route], days: Sequence[routing.Evaluation]) -> dict[str, Any]:
        """Travel counts as time, but for what is paid by the km."""
        totals = summary.totals(self.operation, routes, days, "time")
        per_km = {str(vehicle.id): vehicle.costs.per_km for vehicle in self._stated.vehicles}
        distance = sum(per_km.get(r.vehicle, 0) * (r.extra.get("km") or 0) for r in routes)
        parts = totals["cost_parts"]
        parts |= {"distance": distance, "time": max(round(parts["time"] - distance, 6), 0.0)}
        return totals

    def cost_sheet(self, plan: Plan, journeys: Sequence[Journey]) -> list[Sheet]:
        """None, as the routes' parts do not tell time from distance."""
        return []

    @cached_property
    def priorities(self) -> Sequence[Any]:
        tasks = self._stated.tasks
        priorities = [n in tasks and tasks[n].order.priority for n in range(len(self.names.ids))]
        return priorities if any(priorities) else []
