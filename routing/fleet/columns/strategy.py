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
from routing.fleet.model import Trips

_MOST_FOR_SIMPLEX = 300  # stops
_ROUTES_FOR_SIMPLEX = 3  # for each stop

# Choosing the resources to track.
_MOST_TRIED, _MOST_HEATS = 3, 2
_NEARLY_AS_FULL = 0.6  # as the fullest, for a resource to be tried
_FAR_BEHIND = 1.5  # times the gap of the best in a heat
_OFTEN_BROKEN = 0.1  # of the routes in use, for the ascent to track one more

# Shares of the time that is left, in the order of the stages.
_TRIAL = 0.03
_QUICK, _QUICK_IF_SMALL = 0.2, 0.08
_FIRST_NEAR, _FIRST_BOUND = 0.04, 0.2
_MOST_FOR_A_BOUND = 0.7  # or amounts are rounded further
_CAREFUL, _NEAR = 0.5, 0.97
_RECOMBINING = 0.15
_LONGEST_TRIAL, _LONGEST_QUICK = 2.0, 6.0  # seconds, so that a long run has a bound early too

# The rounds of exact pricing that there must be time for ...
_LATER_TRIES, _LATER_CLIMB = 1.6, 3.1  # to better a bound, and to climb before that
_CHEAP_ROUNDS = 30  # to have a first bound by it
_AMPLE_ROUNDS = 60  # to steer by it
_SIMPLEX_ROUNDS = 200  # to go on to the simplex, or one for each stop

_WORTHWHILE = 0.015  # of the gap, for a climb to be followed by one with larger ng-sets


def suits_columns(best: FleetIncumbent) -> bool:
    """They start from a plan, and say nothing that a tour does not unless a limit can bind."""
    model = best.model
    has_limits = (resources_of(model, vehicle) for vehicle, _ in model.types)
    return bool(best.cost) and can_relax(model) and any(has_limits)


def bound_by_columns(best: FleetIncumbent, budget: Budget) -> bool:
    """For a fleet that ``suits_columns``. Returns whether it found a bound."""
    if not (cost := best.cost):  # the search may have brought it down to 0 since
        return False
    relaxation = RouteRelaxation(best.model, cost)
    claims = Claims(relaxation, best)
    with suppress(_core.OutOfTime):
        if plan := claims.plan:
            _Bounder(relaxation, claims, plan, Pace(budget)).run()
    return claims.bound > 0


class _Bounder:
    def __init__(
        self, relaxation: RouteRelaxation, claims: Claims, plan: Trips, pace: Pace
    ) -> None:
        self._relaxation, self._claims, self._plan, self._pace = relaxation, claims, plan, pace
        self._stops = max(sum(len(stops) for _, stops in plan) / len(plan), 2)

    def run(self) -> None:
        pace = self._pace
        if least_seconds(self._relaxation, self._stops) > pace.left:
            return
        ascent = self._most_promising()
        while self._climb(ascent) and pace.left > 0:
            share, name = ascent.pricing.most_broken(ascent.master)
            stronger = self._tracking(name, ascent) if name and share > _OFTEN_BROKEN else None
            if stronger is None:
                break
            ascent = stronger
        if self._is_within_reach(ascent):
            self._prove(ascent)
        else:
            self._claims.recombine(ascent.master, ascent.pricing, pace.budget.part(_RECOMBINING))

    def _most_promising(self) -> Ascent:
        """Labels are quickest with one resource, so the likeliest are each given a short trial."""
        pace, trials = self._pace, list[Ascent]()
        seconds = min(pace.left * _TRIAL, _LONGEST_TRIAL)
        for name in self._likely_to_bind():
            if not trials or pace.spent < _MOST_TRIED * seconds:
                pricing = Pricing(self._relaxation, [name], self._stops, pace)
                trials.append(Ascent(self._new_master(), pricing, self._claims, pace, self._plan))
        for _ in range(_MOST_HEATS):
            if len(trials) == 1:
                break
            for trial in trials:
                trial.climb(Effort.QUICK, seconds)
            trials.sort(key=lambda trial: -trial.promise)
            gaps = [self._claims.ceiling - trial.promise for trial in trials]
            trials = trials[: max(sum(gap < _FAR_BEHIND * gaps[0] for gap in gaps), 1)]
        return trials[0]

    def _likely_to_bind(self) -> list[str]:
        """Those of which the plan's trips use the largest share. Windows always may."""
        relaxation, used = self._relaxation, dict.fromkeys(self._relaxation.names, 0.0)
        for number, kind in enumerate(relaxation.kinds):
            trips = [stops for own, stops in self._plan if own == number]
            for name, (use, limit, _) in kind.resources.items():
                shares = relaxation.totals(use, kind, trips) / max(limit, 1e-100)
                used[name] += len(trips) if name == CLOCK else np.minimum(shares, 1).sum()
        ranked = sorted(used, key=used.__getitem__, reverse=True)[:_MOST_TRIED]
        return [name for name in ranked if used[name] >= _NEARLY_AS_FULL * used[ranked[0]]]

    def _new_master(self) -> Master:
        fleet, most = self._relaxation.model.fleet, math.inf
        if fleet.objective == "vehicles" and not any(v.reloads for v in fleet.vehicles):
            most = len(self._plan)
        count = Cut(tuple(range(self._relaxation.size)), self._claims.least_vehicles, most)
        return Master(self._relaxation, [count])

    def _climb(self, ascent: Ascent) -> bool:
        """Returns whether it reached a bound with time to spare."""
        pace, pricing = self._pace, ascent.pricing
        is_small = self._relaxation.size <= _MOST_FOR_SIMPLEX and not pricing.rounds_down
        share = _QUICK_IF_SMALL if is_small else _QUICK
        ascent.climb(Effort.QUICK, min(pace.left * share, _LONGEST_QUICK))
        has_bound = self._first_bound(ascent)
        if has_bound and Effort.EXACT in pricing.seconds and self._is_within_reach(ascent):
            return True
        if not has_bound or pricing.seconds_for_a_bound > _MOST_FOR_A_BOUND * pace.left:
            pricing.coarsen()
        # Careful pricing comes near enough to steer by, where the full effort is slow.
        if not self._has_time_for(_AMPLE_ROUNDS, pricing):
            ascent.climb(Effort.CAREFUL, (pace.left - pricing.seconds_for_a_bound) * _CAREFUL)
        reserve = pricing.seconds_for_a_bound
        while True:
            before = self._claims.bound
            has_stalled = ascent.climb(Effort.NEAR, pace.left * _NEAR - reserve)
            has_bound = ascent.certify(1)
            is_cheap = self._has_time_for(_CHEAP_ROUNDS, pricing)
            if has_stalled and is_cheap and self._has_paid(before):
                has_stalled = not pricing.remember_more()
            # With a bound in hand, it is worth risking that there is time for only one more try.
            reserve = _LATER_TRIES * pricing.exact_seconds
            if has_stalled or not has_bound or not self._has_time_for(_LATER_CLIMB, pricing):
                return has_bound and has_stalled

    def _first_bound(self, ascent: Ascent) -> bool:
        """For a run that is stopped early, and to time exact pricing. False if that gave up."""
        pace, pricing = self._pace, ascent.pricing
        if self._has_time_for(_CHEAP_ROUNDS, pricing):
            ascent.climb(Effort.NEAR, min(pace.left * _FIRST_NEAR, _LONGEST_TRIAL))
            return ascent.certify(_FIRST_BOUND)
        if pricing.can_be_rough:
            return ascent.certify(_FIRST_BOUND, Effort.ROUGH)
        return pricing.seconds_for_a_bound > pace.left / 2 or ascent.certify(2 * _FIRST_BOUND)

    def _has_time_for(self, rounds: float, pricing: Pricing) -> bool:
        return rounds * pricing.exact_seconds < self._pace.left

    def _has_paid(self, bound_before: int) -> bool:
        gap = self._claims.ceiling - bound_before
        return self._claims.bound - bound_before > _WORTHWHILE * gap

    def _is_within_reach(self, ascent: Ascent) -> bool:
        """Whether there is time for the many rounds of exact pricing that the simplex needs."""
        pricing = ascent.pricing
        is_quick = self._has_time_for(min(self._relaxation.size, _SIMPLEX_ROUNDS), pricing)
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
        return Ascent(master, pricing, self._claims, self._pace, self._plan)

    def _prove(self, ascent: Ascent) -> None:
        claims, pace = self._claims, self._pace
        while True:
            pool = ascent.master
            pool.keep_cheapest(pool.whole(pool.centre), _ROUTES_FOR_SIMPLEX * pool.size)
            master = SimplexMaster(pool, claims.ceiling, pace)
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
