"""The best places for a route's breaks. Shares no code with the engines.

Each of a few ever dearer bounds suggests placements, and the first that meets its bound is the
best. Only where rides get in the way of them all are the placements searched one by one.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import islice

from routing.fleet.break_search import (
    AFTER,
    BEFORE,
    BreakSearch,
    Placement,
    ends_before,
    preference,
    starts_after,
    steps_of,
)
from routing.fleet.schedule import Event, Schedule, Score, best_timing, earliest_timing, forward

_MOST_EVENTS_COMPARED = 3000  # to settle a tie or share out blame, or long routes would take ages


def can_rest(schedule: Schedule, breaks: Sequence[Event]) -> bool:
    """Whether the breaks can be placed so that no limit is passed."""
    return next(_Placer(schedule, breaks).improvements(), None) is not None


def with_breaks(schedule: Schedule, breaks: Sequence[Event]) -> Schedule:
    """With the breaks where they score best, or else where they pass the limits by little."""
    placer = _Placer(schedule, breaks)
    valid = list(placer.improvements())
    return placer.placed(valid[-1] if valid else placer.least_bad())


class _Placer:
    def __init__(self, schedule: Schedule, breaks: Sequence[Event]) -> None:
        self._schedule, self._breaks = schedule, breaks
        self._opens, self._closes = ends_before(breaks), starts_after(breaks)
        self._tries = 1 + _MOST_EVENTS_COMPARED // len(schedule.events)
        self._has_late_costs = any(event.late_cost for event in schedule.events)
        self._is_paid = schedule.rate > 0 or self._has_late_costs
        self._best: Score | None = None
        self._scores: dict[tuple[Placement, int], Score | None] = {}

    def improvements(self) -> Iterator[Placement]:
        """Valid placements, each better than the one before. The last is the best."""
        earliest = earliest_timing(self._schedule)
        if earliest.overruns or earliest.finish == math.inf:
            return
        search = BreakSearch(earliest, self._breaks)
        for bound, placements in self._suggestions(search):
            for placement in placements:
                if self._could_improve(score := self._score(placement)):
                    self._best = score
                    yield placement
                if not self._could_improve(bound):
                    return

    def placed(self, placement: Placement, first: int = 0) -> Schedule:
        """With the breaks from number ``first`` on in these slots, and without the others."""
        events = list(self._schedule.events)
        opens, closes = self._schedule.opens, self._schedule.closes
        for number, slot in reversed(list(enumerate(placement, first))):
            if slot == BEFORE:
                opens = max(opens, self._opens[number + 1])
            elif slot == AFTER:
                closes = min(closes, self._closes[number])
            else:
                place, is_after = divmod(slot, 2)
                pause = self._breaks[number]._replace(place=place)
                if not is_after:  # it takes over the drive there
                    after = events[place]
                    pause = pause._replace(travel=after.travel, release=after.release)
                    events[place] = after._replace(travel=0.0)
                events.insert(place + is_after, pause)
        return self._schedule._replace(events=events, opens=opens, closes=closes)

    def least_bad(self) -> Placement:
        """Each break in turn goes where it adds least to the overruns."""
        placement: Placement = ()
        while (taken := len(placement)) < len(self._breaks):
            options = [(*placement, slot) for slot in self._likeliest_slots(placement)]
            if taken + 1 < len(self._opens) and set(placement) <= {BEFORE}:
                options.append((*placement, BEFORE))
            # To be under way at a break's time is no fault: it only rules out going without.
            finish = earliest_timing(self.placed(placement)).finish
            if self._closes[taken] >= min(finish, self._schedule.closes):
                options.insert(0, placement + (AFTER,) * (len(self._breaks) - taken))
            placement = min(options, key=self._excess)
        return placement

    def _suggestions(self, search: BreakSearch) -> Iterator[tuple[Score, Iterator[Placement]]]:
        """Scores that no placement beats, each with placements that may reach it."""
        tries = 1 if self._is_paid else self._tries
        if (bound := search.earliest()) is None:
            return
        yield bound, islice(search.placements(bound.start, bound.finish), tries)

        rides = self._schedule.rides
        longest = next((r.allowed for r in rides if r.limit == "max_duration"), math.inf)
        # With late costs the search is far quicker if it may leave that limit aside.
        for limit in dict.fromkeys([math.inf, longest] if self._has_late_costs else [longest]):
            if self._is_paid or limit < math.inf:
                if (found := search.cheapest(limit, self._best)) is None:
                    return
                bound, placement = found
                preferred = islice(search.placements(bound.start, bound.finish), tries)
                yield bound, iter([*preferred, placement])

        def is_hopeful(placement: Placement) -> bool:
            """To leave breaks out can only help, so the last is tried alone first."""
            alone = self._score(placement[-1:], len(placement) - 1)
            return self._could_improve(alone) and self._could_improve(self._score(placement))

        finish = math.inf if self._is_paid or self._best is None else self._best.finish
        yield bound, search.placements(0.0, finish, is_hopeful)

    def _score(self, placement: Placement, first: int = 0) -> Score | None:
        """None if a limit is passed."""
        if (placement, first) not in self._scores:
            timing = best_timing(self.placed(placement, first))
            self._scores[placement, first] = None if timing.overruns else timing.score
        return self._scores[placement, first]

    def _could_improve(self, score: Score | None) -> bool:
        if score is None or self._best is None:
            return score is not None
        return score.beats(self._best, self._schedule.rate)

    def _excess(self, placement: Placement) -> float:
        overruns = earliest_timing(self.placed(placement)).overruns
        return sum(each.needed - each.allowed for each in overruns)

    def _likeliest_slots(self, placement: Placement) -> list[int]:
        """For the next break: those in which it is sure to run over by the least."""
        schedule, pause = self.placed(placement), self._breaks[len(placement)]
        steps, first = steps_of(self._schedule.events), max([0, *placement])
        for number, slot in reversed(list(enumerate(placement))):
            if slot != BEFORE:
                steps.insert(slot + 1, self._breaks[number])
        timed = list(zip(steps, forward(steps, schedule.opens), strict=True))
        last = 2 * len(self._schedule.events) - 1
        ranked, end_by, to_go = [], schedule.closes, 0.0
        for slot in range(last, first - 1, -1):
            step, start = timed.pop()
            if self._schedule.events[slot // 2].kind in ("stop", "reload"):
                begins = forward([pause], start + step.service)[0]
                over = max(0, begins - pause.latest) + max(0, begins + pause.service - end_by)
                ranked.append((over, begins + to_go, slot))
            end_by = min(step.latest, end_by - step.service) - step.travel
            to_go += step.service + step.travel
        slots = [slot for *_, slot in sorted(ranked)[: 2 * self._tries]]
        return sorted(slots, key=preference) or [last]
