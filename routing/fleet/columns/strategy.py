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
_MOST_FOR_SIMPLEX = 300  # stops
_EARLY_BOUND_SHARE = 0.1  # of the time left, that exact pricing may take for a first bound
_FULL_ROUNDS = 80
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
        is_small = self._relaxation.size <= _MOST_FOR_SIMPLEX
        while self._climb(ascent, is_small) and pace.left > 0:
            share, name = ascent.pricing.most_broken(ascent.master)
            if (
                name is None
                or share < _OFTEN_BROKEN
                or not (stronger := self._tracking(name, ascent))
            ):
                break
            ascent = stronger
        if is_small and not ascent.pricing.rounds_down and pace.left > 0:
            self._prove(ascent)
        else:
            self.claims.recombine(ascent.master, ascent.pricing, pace.budget.part(0.15))

    def _most_promising(self) -> Ascent:
        """Labels are quickest with one resource, so the likeliest are each given a short trial."""
        names, trials = self._likely_to_bind(), []
        seconds = self._pace.left * 0.04
        for name in names:
            pricing = Pricing(self._relaxation, [name], self._stops, self._pace)
            trials.append(Ascent(self._new_master(), pricing, self.claims, self._pace))
            if len(names) > 1:
                trials[-1].climb(Effort.QUICK, seconds)
        return max(trials, key=lambda trial: trial.estimate)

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

    def _climb(self, ascent: Ascent, is_small: bool) -> bool:
        """Returns whether it reached a bound with time to spare."""
        pace, pricing = self._pace, ascent.pricing
        is_brief = is_small and not pricing.rounds_down
        ascent.climb(Effort.QUICK, pace.left * (0.08 if is_brief else 0.2))
        ascent.climb(Effort.NEAR, pace.left * (0.04 if is_brief else 0.1))
        if pricing.exact_seconds < _EARLY_BOUND_SHARE * pace.left:
            while not ascent.certify(0.3):
                if pace.left == 0 or not pricing.coarsen():
                    return False
                ascent.climb(Effort.NEAR, pace.left * 0.1)
            if is_brief and not pricing.rounds_down:
                return True
        # Careful pricing comes near enough to steer by, where the full effort is slow.
        if pricing.seconds.get(Effort.NEAR, 0) > pace.left / _FULL_ROUNDS:
            ascent.climb(Effort.CAREFUL, (pace.left - 3 * pricing.exact_seconds) * 0.5)
        has_stalled = ascent.climb(Effort.NEAR, pace.left * 0.97 - 3 * pricing.exact_seconds)
        return ascent.certify(1) and has_stalled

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
