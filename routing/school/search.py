"""Shares the budget between saving buses and shortening routes, and cools the annealing."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from threading import Event

from routing import _core
from routing.core.budget import Budget
from routing.core.run import LazyRoutes
from routing.school.district import District
from routing.school.engine import Engine
from routing.school.records import Duty

_STEPS_AT_ONCE = 200
_WAITING_SECONDS = 0.01
_RIDERS_AT_ONCE = 2000
_MOST_STEPS_A_RIDER = 20_000  # past this, more search finds nothing
# Whether each stage saves buses or shortens routes, and its share of the budget. An attempt to
# save one more bus that is stuck does better to start again from routes that have been tidied.
_STAGES = ((True, 0.22), *((False, 0.03), (True, 0.1)) * 4, (False, 0.26))
# Temperatures, in mean legs.
_SAVING_HEAT = (0.3, 0.1)
_SHORTENING_HEAT = (0.3, 0.005)


class Search:
    """One search on each thread. Between stages, all go on from the best plan."""

    def __init__(
        self,
        district: District,
        budget: Budget,
        least_buses: Callable[[], int],
        heard: Callable[[int, float, LazyRoutes], None],
    ) -> None:
        """``heard`` gets the buses, cost and duties of each complete plan, from any thread.

        While a thread is lent to the bounds, which may raise ``least_buses``, one search waits.
        """
        self._district = district
        self._budget = budget
        self._least_buses = least_buses
        self._heard = heard
        self._engine = Engine(district)
        first_seed = budget.seed * budget.threads
        self._searches = [self._engine.search(first_seed + k) for k in range(budget.threads)]

    @property
    def _enough(self) -> int:
        return self._least_buses() if self._district.fewest_buses else len(self._district.buses)

    def run(
        self, given: Sequence[Duty] | None = None, rival: Sequence[Duty] | None = None
    ) -> list[Duty]:
        """The best plan found, which may leave riders out.

        The search starts from ``given``, or from a plan of its own. ``rival`` is another start,
        whose trips need not carry everyone.
        """
        best = self._completed(self._searches[0], given)
        self._tell(best)
        starts = []
        if rival:
            starts = [self._copy(best), self._completed(self._engine.search(0), rival)]
            best = min(starts, key=self._rank)
        left = 1.0
        for number, (saves_buses, planned) in enumerate(_STAGES):
            # Mixed loads are slow to try, so they wait unless the first plan may have some.
            if number == (0 if given else 1) and self._district.mixed_loads:
                for search in self._searches:
                    search.allow_mixed_loads()
            waiting, buses, _ = best.score
            is_last = number == len(_STAGES) - 1
            if waiting or buses > self._enough or is_last:
                share = left if is_last else planned
                budget = self._budget.part(share if self._budget.repeatable else share / left)
                if number == 0 and starts:
                    best = self._race(starts, budget, share)
                else:
                    best = self._stage(best, budget, share, saves_buses or waiting > 0)
                left -= share
        best.shorten_walks()
        return self._engine.duties(best.calls())

    def _completed(
        self, search: _core.SchoolSearch, duties: Sequence[Duty] | None
    ) -> _core.SchoolSearch:
        """With these duties, and every other rider for whom there is room."""
        if duties:
            self._engine.start(search, duties)
        # A first plan is worth more than the time limit.
        while not search.construct(_RIDERS_AT_ONCE) and self._budget.stopped_by != "interrupt":
            pass
        return search

    def _race(
        self, starts: list[_core.SchoolSearch], budget: Budget, share: float
    ) -> _core.SchoolSearch:
        """The starts share a stage, as the buses that they begin with say little about the end."""
        count, ends = len(starts), []
        for done, start in enumerate(starts):
            turn = budget.part(1 / (count if budget.repeatable else count - done))
            ends.append(self._copy(self._stage(start, turn, share / count, True)))
        return min(ends, key=self._rank)

    def _copy(self, search: _core.SchoolSearch) -> _core.SchoolSearch:
        copy = self._engine.search(0)
        copy.resume_from(search)
        return copy

    def _stage(
        self, start: _core.SchoolSearch, budget: Budget, share: float, saves_buses: bool
    ) -> _core.SchoolSearch:
        if budget.expired:
            return start
        for search in self._searches:
            search.resume_from(start)
        calls = len({tuple(row) for row in start.calls()[:, :3].tolist()})
        mean_leg = start.score[2] / max(calls + start.score[1], 1)
        most = math.ceil(share * _MOST_STEPS_A_RIDER * len(self._district.riders))
        steps = most if budget.iterations is None else budget.iterations
        hot, cold = _SAVING_HEAT if saves_buses else _SHORTENING_HEAT
        deadline = budget.deadline

        def anneal(search: _core.SchoolSearch) -> None:
            started = budget.elapsed  # one that has waited cools all the faster
            seconds = math.inf if budget.repeatable else budget.remaining
            for done in range(0, steps, _STEPS_AT_ONCE):
                if budget.expired:
                    return
                progress = max(done / steps, min((budget.elapsed - started) / seconds, 1))
                heat, is_finished = mean_leg * (hot * (cold / hot) ** progress), False
                if saves_buses:
                    is_finished = search.save_buses(_STEPS_AT_ONCE, heat, self._enough, deadline)
                else:
                    search.shorten_routes(_STEPS_AT_ONCE, heat, deadline)
                self._tell(search)
                if is_finished:
                    if not budget.repeatable:
                        budget.stop("converged")
                    return

        def take_part(search: _core.SchoolSearch) -> None:
            while self._searches.index(search) >= budget.free_threads:
                if has_ended.wait(_WAITING_SECONDS):
                    return
            try:
                anneal(search)
            finally:
                has_ended.set()

        has_ended = Event()
        with ThreadPoolExecutor(len(self._searches)) as threads:
            list(threads.map(take_part, self._searches))
        return min(self._searches, key=self._rank)

    def _rank(self, search: _core.SchoolSearch) -> tuple[int, int, int]:
        waiting, buses, distance = search.score
        return waiting, buses * self._district.fewest_buses, distance

    def _tell(self, search: _core.SchoolSearch) -> None:
        waiting, buses, distance = search.score
        if not waiting:
            duties = partial(self._engine.duties, search.calls())
            self._heard(buses, distance / self._engine.scale, duties)
