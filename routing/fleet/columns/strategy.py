"""Chooses the relaxation that the time allows, and takes it as far as it pays."""

from __future__ import annotations

import math
from contextlib import suppress

import numpy as np

from routing import _core
from routing.core.budget import Budget
from routing.fleet.columns.ascent import Ascent
from routing.fleet.columns.claims import Claims
from routing.fleet.columns.generation import Generation
from routing.fleet.columns.master import Cut, Master
from routing.fleet.columns.pace import Pace
from routing.fleet.columns.pricing import Effort, Pricing, least_seconds
from routing.fleet.columns.relaxation import RouteRelaxation, can_relax
from routing.fleet.columns.resources import CLOCK, resources_of
from routing.fleet.columns.simplex import SimplexMaster
from routing.fleet.columns.tree import Tree
from routing.fleet.incumbent import FleetIncumbent

_MOST_TRIED = 3  # resources, for the first to track
_TRIAL_SHARE, _MOST_HEATS = 0.03, 2
_FAR_BEHIND = 1.5  # times the gap of the best in a trial
_MOST_FOR_SIMPLEX = 300  # stops
# The rounds of exact pricing that there must be time for ...
_CHEAP_ROUNDS = 30  # to have a first bound by it
_AMPLE_ROUNDS = 60  # to steer by it
_SIMPLEX_ROUNDS = 200  # to go on to the simplex, or one for each stop
_MOST_FOR_A_BOUND = 0.7  # of the time left, or amounts are rounded further
_WORTHWHILE = 0.015  # of the gap, for a climb to be followed by one with larger ng-sets
_OFTEN_BROKEN = 0.1  # of the routes in use, for the ascent to track one more resource


def suits_columns(best: FleetIncumbent) -> bool:
    """They start from a plan, and say nothing that a tour does not unless a limit can bind."""
    model = best.model
    has_limits = (resources_of(model, vehicle) for vehicle, _ in model.types)
    return bool(best.cost) and can_relax(model) and any(has_limits)


def bound_by_columns(best: FleetIncumbent, budget: Budget) -> bool:
    """For a fleet that ``suits_columns``. Returns whether it found a bound."""
    bounder = _Bounder(best, Pace(budget))
    with suppress(_core.OutOfTime):
        bounder.run()
    return bounder.claims.bound > 0


class _Bounder:
    def __init__(self, best: FleetIncumbent, pace: Pace) -> None:
        self._pace, self._best = pace, best
        self._relaxation = RouteRelaxation(best.model, best.upper_bound)
        self.claims = Claims(self._relaxation, best)
        plan = self.claims.plan
        self._stops = max(sum(len(stops) for _, stops in plan) / max(len(plan), 1), 2)

    def run(self) -> None:
        if not self.claims.plan or least_seconds(self._relaxation, self._stops) > self._pace.left:
            return
        ascent, pace = self._most_promising(), self._pace
        while self._climb(ascent) and pace.left > 0:
            share, name = ascent.pricing.most_broken(ascent.master)
            if (
                name is None
                or share < _OFTEN_BROKEN
                or not (stronger := self._tracking(name, ascent))
            ):
                break
            ascent = stronger
        if self._is_within_reach(ascent) and pace.left > 0:
            self._prove(ascent)
        else:
            self.claims.recombine(ascent.master, ascent.pricing, pace.budget.part(0.15))

    def _most_promising(self) -> Ascent:
        """Labels are quickest with one resource, so the likeliest are each given a short trial."""
        pace, trials = self._pace, []
        for name in self._likely_to_bind():
            pricing = Pricing(self._relaxation, [name], self._stops, pace)
            trials.append(Ascent(self._new_master(), pricing, self.claims, pace))
        seconds = pace.left * _TRIAL_SHARE
        for _ in range(_MOST_HEATS):
            if len(trials) == 1:
                break
            for trial in trials:
                trial.climb(Effort.QUICK, seconds)
            trials.sort(key=lambda trial: -trial.promise)
            gaps = [self.claims.ceiling - trial.promise for trial in trials]
            trials = trials[: max(sum(gap < _FAR_BEHIND * gaps[0] for gap in gaps), 1)]
        return trials[0]

    def _likely_to_bind(self) -> list[str]:
        """Those of which the plan's trips use the largest share."""
        relaxation, used = self._relaxation, dict.fromkeys(self._relaxation.names, 0.0)
        for kind, stops in self.claims.plan:
            route = relaxation.route(kind, stops)
            for name, (use, limit, _) in relaxation.kinds[kind].resources.items():
                amount = use.at_stops[stops].sum() + use.on_legs(route).sum()
                used[name] += 1 if name == CLOCK else amount / max(limit, 1e-100)
        ranked = sorted(used, key=used.__getitem__, reverse=True)[:_MOST_TRIED]
        return [name for name in ranked if used[name] >= 0.6 * used[ranked[0]]]

    def _new_master(self) -> Master:
        best, fleet = self._best, self._best.model.fleet
        most = math.inf
        if fleet.objective == "vehicles" and not any(v.reloads for v in fleet.vehicles):
            most = len(self.claims.plan)
        count = Cut(tuple(range(self._relaxation.size)), best.least_vehicles, most)
        return Master(self._relaxation, [count])

    def _climb(self, ascent: Ascent) -> bool:
        """Returns whether it reached a bound with time to spare."""
        pace, pricing = self._pace, ascent.pricing
        is_brief = self._relaxation.size <= _MOST_FOR_SIMPLEX and not pricing.rounds_down
        ascent.climb(Effort.QUICK, pace.left * (0.08 if is_brief else 0.2))
        if pricing.exact_seconds * _CHEAP_ROUNDS < pace.left:
            ascent.climb(Effort.NEAR, pace.left * 0.04)
            has_bound = ascent.certify(0.2)
            if has_bound and self._is_within_reach(ascent):
                return True
        elif pricing.can_be_rough:
            has_bound = ascent.certify(0.2, Effort.ROUGH)
        else:  # a first bound also shows which far arcs to list
            has_bound = pricing.seconds_for_a_bound > pace.left / 2 or ascent.certify(0.4)
        if not has_bound or pricing.seconds_for_a_bound > _MOST_FOR_A_BOUND * pace.left:
            pricing.coarsen()
        # Careful pricing comes near enough to steer by, where the full effort is slow.
        if pricing.exact_seconds * _AMPLE_ROUNDS > pace.left:
            ascent.climb(Effort.CAREFUL, (pace.left - pricing.seconds_for_a_bound) * 0.5)
        while True:
            before = self.claims.bound
            has_stalled = ascent.climb(Effort.NEAR, pace.left * 0.97 - pricing.seconds_for_a_bound)
            has_bound = ascent.certify(1)
            if (
                has_stalled
                and self._has_paid(before)
                and pricing.exact_seconds * _CHEAP_ROUNDS < pace.left
            ):
                has_stalled = not pricing.remember_more()
            if has_stalled or not has_bound or pace.left < 2 * pricing.seconds_for_a_bound:
                return has_bound and has_stalled

    def _has_paid(self, bound_before: int) -> bool:
        gap = self.claims.ceiling - bound_before
        return self.claims.bound - bound_before > _WORTHWHILE * gap

    def _is_within_reach(self, ascent: Ascent) -> bool:
        """Whether there is time for the many rounds of exact pricing that the simplex needs."""
        pricing = ascent.pricing
        is_quick = (
            pricing.exact_seconds * min(self._relaxation.size, _SIMPLEX_ROUNDS) < self._pace.left
        )
        return is_quick and not pricing.rounds_down and self._relaxation.size <= _MOST_FOR_SIMPLEX

    def _tracking(self, name: str, before: Ascent) -> Ascent | None:
        """None if that would take too long."""
        tracked = [*before.pricing.tracked, name]
        pricing = Pricing(self._relaxation, tracked, self._stops, self._pace)
        if pricing.rounds_down:
            return None
        master = before.master
        routes = pricing.adopted(master.routes)
        master.keep_routes(np.zeros(len(master.routes), dtype=bool))
        master.add_routes(routes)
        return Ascent(master, pricing, self.claims, self._pace)

    def _prove(self, ascent: Ascent) -> None:
        claims, pace = self.claims, self._pace
        while True:
            ascent.master.keep_cheapest(
                ascent.master.whole(ascent.master.centre), 3 * ascent.master.size
            )
            master = SimplexMaster(ascent.master, claims.ceiling, pace)
            master.add_routes(ascent.pricing.pricer.adopt(claims.plan))
            tree = Tree(Generation(master, ascent.pricing, claims, pace), claims, pace)
            bound = tree.tighten()
            share, name = ascent.pricing.most_broken(master)
            if name is None or share == 0 or bound > claims.ceiling:
                break
            if not (stronger := self._tracking(name, ascent)):
                break
            ascent = stronger
        tree.branch(tree.cut(bound))
