"""Steers the ruin-and-recreate search: a first plan, fewer vehicles, and then annealing.

The method is SISR (Christiaens and Vanden Berghe, "Slack Induction by String Removals for Vehicle
Routing Problems", 2020). Its moves are in ``cpp/fleet``.
"""

from __future__ import annotations

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from routing import _core
from routing.core.budget import Budget
from routing.fleet.incumbent import FleetIncumbent
from routing.fleet.model import Sequences
from routing.fleet.search.cooling import expected_steps, heat_of, packing_heat, rounds, tidying_heat

_LONGEST_ROUND = 50_000  # steps of packing, so that progress is reported
_COOLING_STEPS = 200  # times the square of the stops, after which another cooling begins
_PACKING_STEPS = 1000  # for each stop, before the other way to a first plan has its turn
_TRIAL_SHARE = 0.3  # of the time for giving up a vehicle, after which ...
_HOPEFUL = 2  # ... it goes on only if no more requests than this were once missing
_REFINING_START = 0.5  # of the way through a whole cooling
_SQUEEZING_STEPS = 1500  # for each stop
_FIRM_PENALTY, _SOFT_PENALTY = 5.0, 0.05  # see soften in cpp/fleet/search/search.h
_TIME_BETWEEN_OFFERS = 40  # times what one takes, as a large plan is slow to check
_TIDYING_STEPS = 200  # for each stop
_FEWEST_STOPS, _FEWEST_ROUTES = 100, 3  # in a thread's region


class Sisr:
    """``budget.iterations`` counts steps of ruin and recreate, on each thread."""

    def __init__(
        self,
        best: FleetIncumbent,
        budget: Budget,
        start: Sequences | None = None,
        *,
        keeps_limits: bool = False,
    ):
        """Offers a first plan at once, of the stops that fit.

        With ``keeps_limits`` no step passes a limit, as suits vast fixed costs or penalties.
        """
        self._best, self._model = best, best.model
        self._random = np.random.default_rng(best.budget.seed)
        self.keeps_limits = keeps_limits or best.model.fleet.objective == "vehicles"
        self._has_no_vehicle_to_spare = False
        self.complete(start, budget)

    def complete(self, start: Sequences | None, budget: Budget) -> None:
        """Offer these routes with the missing stops that fit."""
        model, best = self._model, self._best
        if start is None and best.solution is None:
            search = model.search(None, self._seed())
            if search.start_from_savings():
                search.complete(True, budget.deadline)
                best.offer_best_of(search)
                if best.cost is not None and len(model.types) == 1:
                    return
            start = [[] for _ in model.numbers]
        best.offer_best_of(self._search(budget, start))

    def find_valid(self, budget: Budget, attempts: float = math.inf) -> None:
        """By turns, leave out stops to keep the limits, and pass limits to keep the stops."""
        best, steps = self._best, _PACKING_STEPS * self._model.size
        while best.cost is None and not budget.expired and attempts > 0:
            self.pack(budget.part(0.5), steps)
            if best.cost is not None:
                return
            search = self._search(budget, is_strict=False)
            search.soften(_FIRM_PENALTY)
            for turn in rounds(budget.part(0.5), steps):
                heat = heat_of(turn, self._model, search.route_count)
                search.anneal(turn.steps, heat, 1, budget.repeatable, budget.deadline)
                search.mend(heat, for_good=turn.is_late, deadline=self._best.budget.deadline)
                best.offer_best_of(search)
                if best.cost is not None:
                    return
            attempts = 0 if budget.repeatable else attempts - 1

    def pack(self, budget: Budget, steps: int) -> None:
        """Fit in more of the missing stops."""
        self._pack(self._search(budget), budget, steps)

    def shed_vehicles(self, budget: Budget, least: int) -> None:
        """Where vehicles cost more than their travel, give up one after another while all fits."""
        best, model = self._best, self._model
        if best.solution is None or best.cost is None or model.fleet.is_min_max:
            return
        used = [model.types[model.type_of[v]].vehicle for v, s in enumerate(best.solution) if s]
        fixed_costs = sum(vehicle.fixed_cost for vehicle in used)
        if model.fleet.objective == "total" and fixed_costs <= abs(best.cost - fixed_costs):
            if len(used) > least:
                self._squeeze(budget)
            return
        search = self._search(budget)
        routes, steps = len(used), 5 * _PACKING_STEPS * model.size
        steps = steps if budget.iterations is None else min(steps, budget.iterations)
        while routes > least and steps > 0 and search.retire_a_route():
            taken, fewest = self._pack(search, budget.part(_TRIAL_SHARE), steps)
            if 0 < fewest <= _HOPEFUL * (2 if model.fleet.shipments else 1):
                taken += self._pack(search, budget, steps - taken)[0]
            steps -= taken
            if not model.estimate(search.score).is_valid:
                break
            routes = search.route_count
        self._has_no_vehicle_to_spare = True
        self.keeps_limits = True  # a broken one would be mended by bringing a vehicle back

    def improve(self, budget: Budget, most_steps: float = math.inf) -> None:
        """Cool again and again from the best plan, until the budget or the steps are used up."""
        left = min(most_steps, math.inf if budget.iterations is None else budget.iterations)
        while left > 0 and not budget.expired:
            requests = self._model.size - len(self._model.fleet.shipments)
            steps = int(min(left, _COOLING_STEPS * max(requests, 10) ** 2))
            if self._has_no_vehicle_to_spare:
                self._cool_with_absences(budget.part(0.45), steps // 2)
                self._cool(budget, steps - steps // 2, _FIRM_PENALTY)
            else:
                self._cool(budget, steps, _FIRM_PENALTY)
            left -= steps

    def refine(self, budget: Budget, steps: int) -> None:
        """Cool once from the best plan, from so low a heat that it keeps its shape."""
        self._cool(budget, steps, _FIRM_PENALTY, skipped=_REFINING_START)

    def tidy(self, budget: Budget) -> None:
        """Shorten and even out the routes that are not the longest, which nothing else rewards."""
        search = self._search(budget)
        for turn in rounds(budget, _TIDYING_STEPS * self._model.size):
            search.anneal(turn.steps, tidying_heat(turn), 1, budget.repeatable, budget.deadline)
        self._best.offer_best_of(search)

    def _search(
        self,
        budget: Budget,
        sequences: Sequences | None = None,
        is_strict: bool = True,
    ) -> _core.FleetSearch:
        """From the best plan or another, completed: if strict, only with the stops that fit."""
        search = self._model.search(sequences or self._best.solution, self._seed())
        search.complete(is_strict, budget.deadline)
        return search

    def _squeeze(self, budget: Budget) -> None:
        """Low penalties merge routes, and as they grow no more are opened than must be."""
        steps = _SQUEEZING_STEPS * self._model.size
        if expected_steps(budget) >= 2 * steps:
            self._cool(budget, steps, _SOFT_PENALTY)

    def _seed(self) -> int:
        return int(self._random.integers(2**63))

    def _pack(self, search: _core.FleetSearch, budget: Budget, steps: int) -> tuple[int, int]:
        """Returns the steps that it took, and the fewest stops that were seen to be missing."""
        steps = steps if budget.iterations is None else min(steps, budget.iterations)
        taken, count = 0, min(10 * self._model.size, _LONGEST_ROUND)
        is_packed, fewest = False, search.score.missing
        while taken < steps and not is_packed and not budget.expired:
            is_packed = search.pack(min(count, steps - taken), packing_heat(), budget.deadline)
            self._best.offer_best_of(search)
            taken, fewest = taken + count, min(fewest, search.score.missing)
        return taken, fewest

    def _cool(self, budget: Budget, steps: int, penalty: float, skipped: float = 0) -> None:
        """Threads share out the routes of a large plan, and otherwise each anneals its own.

        A thread that comes free on the way joins in from the plan at hand.
        """
        is_strict = self._best.cost is None or self.keeps_limits

        def begun(sequences: Sequences | None) -> _core.FleetSearch:
            search = self._search(budget, sequences, is_strict)
            if not is_strict:
                search.soften(penalty)
            return search

        first = begun(None)
        searches, threads, regions, next_offer = [first], 0, 1, 0.0
        with ThreadPoolExecutor(budget.threads) as pool:
            for turn in rounds(budget, steps):
                if threads < budget.free_threads:
                    at_hand = self._model.stops_of(first.best_routes()) if threads else None
                    threads = budget.free_threads
                    regions = self._count_regions(threads)
                    plans = threads if regions == 1 else 1
                    self._offer_best_of(searches[plans:])
                    del searches[plans:]
                    searches += [begun(at_hand) for _ in range(len(searches), plans)]
                later = turn._replace(progress=skipped + (1 - skipped) * turn.progress)
                heat = heat_of(later, self._model, first.route_count, regions)
                arguments = turn.steps, heat, regions, budget.repeatable, budget.deadline
                running = [pool.submit(other.anneal, *arguments) for other in searches[1:]]
                first.anneal(*arguments)
                for each in running:
                    each.result()
                for search in searches:
                    search.mend(heat, for_good=turn.is_late, deadline=self._best.budget.deadline)
                    self._best.note_plan_of(search)
                if budget.repeatable or budget.elapsed >= next_offer:
                    began = budget.elapsed
                    self._offer_best_of(searches)
                    next_offer = began + _TIME_BETWEEN_OFFERS * (budget.elapsed - began)
        self._offer_best_of(searches)

    def _cool_with_absences(self, budget: Budget, steps: int) -> None:
        """Each thread anneals a plan of its own, and then fits in what that has left out."""

        def cool(search: _core.FleetSearch) -> None:
            search.excuse_absences()
            for turn in rounds(budget.part(0.8), steps):
                heat = heat_of(turn, self._model, search.route_count)
                search.anneal(turn.steps, heat, 1, budget.repeatable, budget.deadline)
            search.pack(steps // 4, packing_heat(), budget.deadline)

        searches = [self._search(budget) for _ in range(budget.free_threads)]
        with ThreadPoolExecutor(len(searches)) as pool:
            list(pool.map(cool, searches))
        self._offer_best_of(searches)

    def _offer_best_of(self, searches: list[_core.FleetSearch]) -> None:
        for search in searches:
            self._best.offer_best_of(search)

    def _count_regions(self, threads: int) -> int:
        best, fleet = self._best, self._model.fleet
        if best.cost is None or fleet.leg_limits or fleet.max_one_stop_routes is not None:
            return 1
        routes = sum(map(bool, best.solution or ()))
        return max(1, min(threads, self._model.size // _FEWEST_STOPS, routes // _FEWEST_ROUTES))
