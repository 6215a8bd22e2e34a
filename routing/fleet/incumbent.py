"""The best plan and the best bound so far, where the search, the bounds and the proof meet."""

from __future__ import annotations

import math
from collections import deque

from routing import _core
from routing.core.costs import Costs
from routing.core.evaluation import Evaluation
from routing.core.incumbent import Incumbent
from routing.core.run import LazyRoutes, Outcome, Routes, Run
from routing.fleet.evaluation import evaluate_fleet
from routing.fleet.model import FleetModel, Score, Sequences
from routing.fleet.problem import Fleet

_BEFORE_TIDYING = 0.97  # of the budget, where the longest route is the objective
MOST_PARTITIONED = 1000
"""Stops, for a plan to be made out of others' routes."""

_PASSED_STOPS = 100_000
_ROUNDING = 1e-11  # of a length, by which sums of the same fractions may differ


class FleetIncumbent(Incumbent[Sequences]):
    """While ``cost`` is None, the solution breaks rules or leaves stops out."""

    def __init__(self, model: FleetModel, run: Run) -> None:
        super().__init__(run, _BEFORE_TIDYING if model.fleet.is_min_max else 1)
        self.model = model
        self.passed: deque[Sequences] = deque(maxlen=_PASSED_STOPS // model.size)
        """The latest plans that the search passed through, valid or not."""
        self.score: Score | None = None
        self.resolution = model.resolution(0)
        self._proof_step = 0.0
        self.least_vehicles = 0
        """No plan uses fewer."""

    @property
    def has_fewest_vehicles(self) -> bool:
        """True as well where their number is not the objective."""
        score = self.score
        return score is None or not score.is_valid or score.vehicles <= self.least_vehicles

    @property
    def is_proven(self) -> bool:
        return self.has_fewest_vehicles and super().is_proven

    @property
    def is_close_enough(self) -> bool:
        return self.has_fewest_vehicles and super().is_close_enough

    def cost_of(self, solution: Sequences) -> float | None:
        return self._cost_by(self.model.score(solution))

    def routes_of(self, solution: Sequences) -> Routes:
        return self.model.routes(solution)

    @property
    def _tolerance(self) -> float:
        return self.resolution / 2

    def offer(self, solution: Sequences) -> bool:
        score = self.model.score(solution)
        with self._lock:
            if self.score is not None:
                rounding = min(_ROUNDING * abs(score.longest), self.resolution / 2)
                if abs(score.longest - self.score.longest) <= rounding:
                    score = score._replace(longest=self.score.longest)
                if self.score <= score:
                    return False
            self.solution, self.score = solution, score
            if (cost := self._cost_by(score)) is not None:
                self.resolution = max(self._proof_step, self.model.resolution(cost))
                self._keep(solution, cost)
        return True

    def offer_best_of(self, search: _core.FleetSearch) -> None:
        found, known = self.model.estimate(search.best_score), self.score
        if known is None or found._replace(longest=found.longest * (1 - _ROUNDING)) < known:
            self.offer(self.model.stops_of(search.best_routes()))

    def note_plan_of(self, search: _core.FleetSearch) -> None:
        if self.model.size <= MOST_PARTITIONED:
            self.passed.append(self.model.stops_of(search.routes()))

    def offer_bound(self, bound: float) -> None:
        if not math.isfinite(bound):
            return
        if self.model.is_integral:
            bound = float(math.ceil(bound - 1e-12 * abs(bound) - 1e-6))
        super().offer_bound(bound)

    def offer_travel_bound(self, travel: float, fixed_costs: float) -> None:
        """From bounds on the travel and on the fixed costs of all routes together."""
        if not self.model.fleet.is_min_max:
            self.offer_bound(travel + fixed_costs)
        else:
            most_routes = min(len(self.model.numbers), self.model.size)
            self.offer_bound(travel / (most_routes if travel >= 0 else 1))

    def offer_bound_within(self, cost: float, margin: float) -> None:
        """No plan is more than a margin below some cost, which proves a plan that has that cost."""
        with self._lock:
            self.offer_bound(cost - margin)
            if self.has_fewest_vehicles and self.upper_bound <= cost:
                self.prove_within(2 * margin)

    def prove_within(self, step: float) -> None:
        """Record a proof that rests on costs rounded to this step."""
        with self._lock:
            self._proof_step = max(self._proof_step, step)
            self.resolution = max(self.resolution, step)
            self.prove()

    def _cost_by(self, score: Score) -> float | None:
        if not score.is_valid:
            return None
        return score.longest if self.model.fleet.is_min_max else score.total


class PlanIncumbent(Incumbent[LazyRoutes]):
    """For plans that come from simpler problems, in the fleet's own nodes and numbers."""

    def __init__(self, fleet: Fleet, run: Run) -> None:
        super().__init__(run)
        self._fleet = fleet

    def cost_of(self, solution: LazyRoutes) -> float | None:
        evaluation = evaluate_fleet(self._fleet, solution())
        return evaluation.cost if evaluation.is_valid else None

    def routes_of(self, solution: LazyRoutes) -> Routes:
        return solution()

    def offer_plan(self, routes: Routes) -> Evaluation:
        """As ``offer``, for a caller that wants to know which rules are broken."""
        evaluation = evaluate_fleet(self._fleet, routes)
        if evaluation.is_valid:
            idle: Routes = [[] for _ in self._fleet.vehicles[len(routes) :]]
            self.offer_at(lambda: [*routes, *idle], evaluation.cost)
        return evaluation

    def step_of(self, outcome: Outcome, costs: Costs) -> float:
        """The resolution of an outcome on other costs. On whole costs, 1 means no rounding."""
        if outcome.resolution != 1 or costs.is_integral == self._fleet.costs.is_integral:
            return outcome.resolution
        return 0.0 if costs.is_integral else 2.0
