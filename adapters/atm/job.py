"""The courier's problem, for one day or for several that must differ."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import routing
from adapters.atm import cross_check, days
from adapters.atm.days import Routes
from adapters.atm.options import AtmOptions
from adapters.atm.vault import with_cash
from adapters.domain import checking, solving
from adapters.domain.auditing import Stated
from adapters.domain.checking import Start
from adapters.domain.options import SearchOptions
from adapters.fleet import summary
from adapters.fleet.given import given_out, label_faults
from adapters.fleet.job import FleetJob
from adapters.fleet.operation import Operation
from adapters.io.records import GivenPlan, listed, quoted
from adapters.plan import Plan, Route, Sheet
from adapters.report import wording
from adapters.report.export import Export

_BUDGETS: dict[str | None, str] = {"time": "--time-limit", "iterations": "--iterations"}


class AtmJob(FleetJob):
    def __init__(self, operation: Operation, security: AtmOptions) -> None:
        super().__init__(operation)
        self._count, self._percent = security.days, security.max_shared
        if self._count > 1:
            self.formats = ()

    def solve(self, options: SearchOptions) -> Plan:
        self.refuse_outputs(options)
        initial = options.initial
        earlier = [] if initial is None else days.earlier_days(self.earlier_plan(initial))
        starts = [self.start(day) for day in earlier[: self._count]] or [Start()]
        if self._count == 1:
            solution = self.search(self.operation.fleet, options, starts[0].routes)
            plan = self.presenter.plan(solution, options)
        else:
            plan = self._vary([start.routes for start in starts], options)
        # The days have the same stops, so mostly the same is to be said of each.
        warnings = dict.fromkeys(warning for start in starts for warning in start.warnings)
        start = starts[0]._replace(warnings=list(warnings))
        return with_cash(start.added_to(plan, initial), self.operation)

    def assess(self, source: GivenPlan, options: SearchOptions) -> Plan:
        found = (super().assess if self._count == 1 else self._assess_days)(source, options)
        return with_cash(found, self.operation)

    def export(self) -> Export:
        if self._count == 1:
            return super().export()
        return Export.refused("the routes of several days must differ", "Leave out --days")

    def _assess_days(self, source: GivenPlan, options: SearchOptions) -> Plan:
        fleet = self.operation.fleet
        given, unknown = checking.known_part(lambda: checking.read(source, self.names))
        planned = self._as_written(given)
        evaluations = [routing.evaluate(fleet, routes) for routes in planned]
        if violations := [*(unknown.violations if unknown else ()), *self._violations(given)]:
            stated: Sequence[Stated] = cross_check.stated(fleet, planned, self._percent)
            is_by_name_alone = all(each.is_valid for each in evaluations) and not any(
                self._too_alike(planned)
            )
            stated = unknown.stated if unknown else [] if is_by_name_alone else stated
            shown = self._showing_days(self.blank_plan(), evaluations)
            raise checking.BrokenRule(*violations, stated=stated, shown=shown)
        best = self.search(fleet, options, planned[0])
        plan = self._combined(best, planned, options)
        return checking.accepted(plan, plan.cost or 0, given)

    def _violations(self, given: checking.Given) -> Iterator[checking.NamedViolation]:
        """Every rule that any day breaks."""
        try:
            written = days.by_day(given, self._count)
        except checking.BrokenRule as broken:
            yield from broken.violations
            return
        planned = [given_out(own, self.operation) for own in written]
        for day, (own, routes) in enumerate(zip(written, planned, strict=True), 1):
            evaluation = routing.evaluate(self.operation.fleet, routes)
            for each in (*label_faults(own, self.operation), *self.reasons.violations(evaluation)):
                yield each._replace(vehicle=each.vehicle and days.label(day, each.vehicle))
        yield from self._too_alike(planned)

    def _showing_days(self, plan: Plan, evaluations: list[routing.Evaluation]) -> Plan:
        routes, journeys = list[Route](), []
        for day, evaluation in enumerate(evaluations, 1):
            journeys += (own := self.presenter.journeys(evaluation))
            routes += (days.on_day(day, route) for route in self.presenter.routes(evaluation, own))
        plan = replace(plan, routes=routes)
        return replace(
            plan,
            sheets=[*self.presenter.cost_sheet(plan, journeys), *self.operation.blank.sheets],
            words=plan.words._replace(vehicles="routes"),
            extra={**plan.extra, **self.presenter.totals(routes, evaluations)},
            formats={},
        )

    def _as_written(self, given: checking.Given) -> list[Routes]:
        """The days of a plan that is not valid. One that it leaves out has no routes."""
        written = days.labelled_days(given) or {1: given}
        planned = {day: given_out(own, self.operation) for day, own in written.items()}
        ours = [planned.pop(day, []) for day in range(1, self._count + 1)]
        # No van works on any other day, so its routes are more than there are vans for.
        idle: Routes = [[] for _ in self.operation.vehicles]
        return ours + [idle + list(filter(None, routes)) for routes in planned.values()]

    def _search(
        self, starts: list[Routes | None], options: SearchOptions
    ) -> list[routing.Solution]:
        """Each day is the best found that is unlike all those before it."""
        budget = solving.budget(options)
        solutions: list[routing.Solution] = []
        for day in range(self._count):
            share = replace(options, time_limit=budget.remaining / (self._count - day))
            if day:
                share = replace(share, progress=None)  # its figures are for the first day
            before = [solution.routes for solution in solutions]
            fleet = days.unlike(self.operation.fleet, before, self._percent)
            start = starts[day] if day < len(starts) else None
            if start and any(self._too_alike([*before, start])):
                start = None
            solutions.append(self.search(fleet, share, start))
            if not solutions[-1].routes or solutions[-1].stopped_by == "interrupt":
                break
        return solutions

    def _vary(self, starts: list[Routes | None], options: SearchOptions) -> Plan:
        count, percent = self._count, self._percent
        solutions = self._search(starts, options)
        if not solutions[0].routes:
            return self.presenter.plan(solutions[0], options)
        planned = [solution.routes for solution in solutions if solution.routes]
        if alike := next(self._too_alike(planned), None):
            raise routing.SolverFault(f"the days that were found are not valid: {alike.text}")
        # A better first day can make the others dearer than they were in the earlier plan.
        earlier = [routes for routes in starts if routes]
        if earlier and self._rank(earlier) < self._rank(planned):
            planned = earlier
        first = replace(solutions[0], stopped_by=solutions[-1].stopped_by)
        seconds = sum(solution.seconds for solution in solutions)
        plan = replace(self._combined(first, planned, options), seconds=seconds)
        if len(planned) == count:
            return plan
        reason = (
            f"no routes were found for day {len(planned) + 1} that share at most {percent:g}% of "
            "the legs of each day before; a higher --max-shared or fewer --days may do"
        )
        if first.stopped_by in _BUDGETS:
            reason = (
                f"the search ended before it found routes for day {len(planned) + 1} that differ "
                f"enough from each day before; give it a higher {_BUDGETS[first.stopped_by]}, "
                "and if that does not help, a higher --max-shared"
            )
        if first.stopped_by == "interrupt":
            reason = f"the search was interrupted after day {len(planned)}"
        return replace(plan, status="unknown", cost=None, lower_bound=None, reason=reason)

    def _rank(self, planned: list[Routes]) -> tuple[float, float]:
        """Of days that are each valid. It is infinite if they are too few, or too much alike."""
        if len(planned) < self._count or any(self._too_alike(planned)):
            return math.inf, math.inf
        cost = math.fsum(routing.verify(self.operation.fleet, routes) for routes in planned)
        return days.vehicles_that_count(self.operation.fleet, planned), cost

    def _too_alike(self, planned: list[Routes]) -> Iterator[checking.NamedViolation]:
        for day, routes in enumerate(planned):
            for before, earlier in enumerate(planned[:day]):
                shared = days.shared_legs(routes, earlier)
                if shared > (most := days.most_shared(earlier, self._percent)):
                    text = f"day {day + 1} drives {shared} legs of day {before + 1}, and may {most}"
                    yield checking.NamedViolation(text, "max_shared")

    def _combined(
        self, best: routing.Solution, planned: list[Routes], options: SearchOptions
    ) -> Plan:
        """`best` is for one day with no thought of the others, so its bound holds for each."""
        plan, count = self.presenter.plan(best, replace(options, cross_check=False)), len(planned)
        fleet, least = self.operation.fleet, plan.extra.get("least_vehicles", 0)
        evaluations = [routing.evaluate(fleet, routes) for routes in planned]
        costs = [each.verified_cost() * self.factor for each in evaluations]
        cost, cheapest = math.fsum(costs), min(*costs, plan.cost or 0)
        # Where vehicles count first, a bound on the cost says nothing of a plan with too many.
        has_fewest = days.vehicles_that_count(fleet, planned) <= count * least
        is_best = best.status == "optimal" and max(costs) <= cheapest and has_fewest
        has_lost_proof = plan.stopped_by == "proof" and not is_best
        bound = plan.lower_bound if has_fewest else None
        bound = None if bound is None else min(count * bound, cost)
        price = cost - count * cheapest
        variety = f"{wording.amount(plan, price)} ({100 * price / (count * cheapest or 1):.1f}%)"
        facts = [("Variety", f"costs {variety} more than the best day's routes every day")]
        unserved, summaries = [], []
        for day, (nodes, own) in enumerate(zip(planned, costs, strict=True), 1):
            unserved += [
                atm | {"day": day} for atm in self.presenter.unserved(self.left_out(nodes))
            ]
            shared = max((days.shared_legs(nodes, each) for each in planned[: day - 1]), default=0)
            summaries.append({"day": day, "cost": own, "shared_legs": shared})
            legs = len(days.legs_of(nodes))
            repeats = f"; at most {shared} of its {legs} legs as on an earlier day"
            facts.append((f"Day {day}", wording.amount(plan, own) + repeats * (day > 1)))
        left = [f"{quoted(atm['id'])} on day {atm['day']}" for atm in unserved]
        facts += [("Not served", listed(left))] if left else []
        keys = ("day", "id", "row", "reason")
        plan, blank = self._showing_days(plan, evaluations), self.operation.blank
        plan = replace(
            plan,
            status="optimal" if is_best else "feasible",
            claim=None,
            cost_label="Longest shifts, added up" if fleet.objective == "longest-shift" else None,
            stopped_by="converged" if has_lost_proof else plan.stopped_by,
            cost=cost,
            lower_bound=cost if is_best else bound,
            history=(),
            sheets=[
                *([Sheet.of_records("Unserved", unserved, *keys)] if unserved else []),
                *plan.sheets,
            ],
            extra={**plan.extra, "unserved": unserved, "days": summaries, "cost_of_variety": price},
        )
        facts = [*summary.cost_facts(plan), *facts, *blank.facts]
        plan = replace(plan, facts=facts)
        rules = self._count, self._percent, options, self.factor
        return cross_check.added_to(plan, self.operation.fleet, best, planned, *rules)
