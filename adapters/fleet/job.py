"""A fleet with its rules: solves it or checks a plan for it, in the user's own words."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import routing
from adapters.domain import checking, exported, solving
from adapters.domain.auditing import Stated
from adapters.domain.checking import BrokenRule, Given, NamedViolation, Start
from adapters.domain.job import Job
from adapters.domain.options import OutputOptions, SearchOptions
from adapters.fleet import no_tsp
from adapters.fleet.given import by_vehicle, given_out, label_faults, moved_note
from adapters.fleet.operation import Operation
from adapters.fleet.presenter import Presenter
from adapters.fleet.vroom_answer import no_reloads
from adapters.io.output import VROOM_ANSWER, format_of
from adapters.io.records import GivenPlan, quoted
from adapters.plan import Plan
from adapters.report import wording
from adapters.report.export import Export
from routing import InvalidRoutes
from routing.core import Cause
from routing.fleet import repaired


class FleetJob(Job):
    def __init__(self, operation: Operation, presenter: Presenter | None = None) -> None:
        self.operation = operation
        self.presenter = presenter = presenter or Presenter(operation)
        self.names, self.reasons, self.factor = presenter.names, presenter.reasons, presenter.factor
        self.formats = (VROOM_ANSWER,)

    def solve(self, options: SearchOptions) -> Plan:
        self.refuse_outputs(options)
        start = self.first_routes(options)
        solution = self.search(self.operation.fleet, options, start.routes)
        return start.added_to(self.presenter.plan(solution, options), options.initial)

    def search(
        self, fleet: routing.Fleet, options: SearchOptions, initial: list[list[int]] | None
    ) -> routing.Solution:
        return solving.solve(fleet, solving.reporting(options, self.factor), initial=initial)

    def refuse_outputs(self, options: SearchOptions) -> None:
        """Those that might not hold the plan, before any time is spent on it."""
        formats = map(format_of, options.out if isinstance(options, OutputOptions) else ())
        if VROOM_ANSWER in formats and any(each.reloads for each in self.operation.fleet.vehicles):
            raise no_reloads()

    def first_routes(self, options: SearchOptions) -> Start:
        initial = options.initial
        return Start() if initial is None else self.start(self.earlier_plan(initial))

    def earlier_plan(self, source: GivenPlan) -> Given:
        with checking.reading_initial(source, "Give a plan for these stops"):
            return self._given(source, drop_unknown=True)

    def start(self, earlier: Given) -> Start:
        try:
            routes, new, moved = repaired(self.operation.fleet, by_vehicle(earlier, self.operation))
            self.reasons.valid_cost(routes)
        except (BrokenRule, InvalidRoutes) as error:
            why = error.explain(self.names.quoted) if isinstance(error, InvalidRoutes) else error
            return Start(warnings=[f"The search did not start from the earlier plan: {why}."])
        words = self.operation.blank.words
        changes = [
            f"{wording.counted(len(nodes), words.stop, words.stops)} {what}"
            for nodes, what in ((new, "put in"), (moved, "moved to keep the limits"))
            if nodes
        ]
        return Start(routes, [*earlier.notes, checking.started_note(changes)])

    def assess(self, source: GivenPlan, options: SearchOptions) -> Plan:
        self.refuse_outputs(options)
        fleet = self.operation.fleet
        given, unknown = checking.known_part(lambda: self._given(source))
        routes = given_out(given, self.operation)
        evaluation = routing.evaluate(fleet, routes)
        mislabelled = label_faults(given, self.operation)
        broken = self.reasons.violations(evaluation)
        if unknown or mislabelled or broken:
            stated = unknown.stated if unknown else [Stated(fleet, routes)] * bool(broken)
            strangers = map(self._as_skipped, unknown.violations if unknown else ())
            violations = (*strangers, *mislabelled, *broken)
            raise BrokenRule(*violations, stated=stated, shown=self.presenter.showing(evaluation))
        ours = self.search(fleet, options, routes)
        solution, best, facts = self._judged(routes, evaluation.cost, ours)
        plan = self.presenter.plan(replace(solution, unserved=self.left_out(routes)), options)
        notes = [*given.notes, *moved_note(given, routes, self.operation)]
        plan = replace(plan, facts=[*facts, *plan.facts])
        given = replace(given, notes=notes)
        return checking.accepted(plan, best * self.factor, given, tells_saving=not facts)

    def _as_skipped(self, unknown: NamedViolation) -> NamedViolation:
        """Says why, if the place that is not known is that of a skipped row."""
        if reason := self._skipped.get(unknown.id or ""):
            return unknown._replace(text=f"{quoted(unknown.id or '')} is skipped, as {reason}")
        return unknown

    @cached_property
    def _skipped(self) -> dict[str, str]:
        return {each.id: each.reason for each in self.operation.blank.skipped if each.id}

    def _judged(
        self, routes: list[list[int]], cost: float, ours: routing.Solution
    ) -> tuple[routing.Solution, float, list[tuple[str, str]]]:
        """As `checking.as_solution`, with a line for the summary if fewer vehicles would do."""
        fleet, used, fewest = self.operation.fleet, _used(routes), _used(ours.routes)
        if fleet.objective == "vehicles" and ours.cost is not None and fewest < used:
            blank = replace(self.blank_plan(), cost=ours.cost, resolution=ours.resolution)
            count = wording.counted(fewest, blank.words.vehicle, blank.words.vehicles)
            fact = "Best found", f"{count}, at {wording.amount(blank, ours.cost)}"
            worse = replace(ours, status="feasible", routes=routes, cost=cost, lower_bound=None)
            return worse, ours.cost, [fact]
        margin = sum(map(len, routes)) * solving.rounding_per_leg(fleet, ours)
        solution, best = checking.as_solution(routes, cost, ours, margin)
        if (
            fleet.objective == "vehicles"
            and ours.status != "optimal"
            and used > ours.least_vehicles
        ):
            solution = replace(solution, status="feasible")
        return solution, best, []

    def export(self) -> Export:
        fleet, ids = self.operation.fleet, self.operation.blank.places.ids
        return Export.of(fleet, ids=ids, reasons=no_tsp.REASONS, remedies=no_tsp.REMEDIES)

    def _given(self, source: GivenPlan, *, drop_unknown: bool = False) -> Given:
        vehicles = dict(enumerate(self.operation.vehicles))
        return exported.given(source, self.export(), self.names, vehicles, drop_unknown)

    def left_out(self, routes: Sequence[Sequence[int]]) -> dict[int, Cause]:
        """The stops that valid routes pass by."""
        served = {node for route in routes for node in route}
        return dict.fromkeys(self.operation.fleet.stop_at.keys() - served, Cause("it is optional"))

    def blank_plan(self) -> Plan:
        return self.presenter.blank_plan()


def _used(routes: Sequence[Sequence[int]]) -> int:
    return sum(map(bool, routes))
