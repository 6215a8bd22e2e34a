"""Where a route's breaks could go, if its rides are left aside. Shares no code with the engines.

The route is cut into steps: step ``2 * p`` drives to place ``p``, and step ``2 * p + 1`` does the
work there. A break in slot ``q`` follows step ``q``. All comparisons are a little lenient, so what
is found here is a bound, and a placement that ``schedule`` has yet to judge.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from routing.fleet.records import TOLERANCE
from routing.fleet.schedule import (
    Event,
    Kink,
    Score,
    Timing,
    forward,
    is_over,
    stretches_of,
    worth_waiting_until,
)

Placement = tuple[int, ...]
"""The slot of each break, or of the first few."""
BEFORE, AFTER = -1, -2
"""In place of a slot: before the route's start, and after its finish."""

_NEVER = 1e300  # later than any time, yet sooner than the inf of a missed window


class _Label(NamedTuple):
    """One way to do the first steps, with its choice of slots and windows."""

    free: float
    """When it is done at the earliest."""
    leave_by: float
    late_cost: float
    """If the route starts as early as it can."""
    kinks: tuple[Kink, ...]
    placement: Placement

    def late_cost_at(self, start: float) -> float:
        return self.late_cost + sum(cost * (start - at) for at, cost in self.kinks if at < start)

    def is_never_later_than(self, other: _Label) -> bool:
        """Both costs are convex in the start, so it is enough to compare at the other's corners."""
        if self.leave_by < other.leave_by or self.late_cost > other.late_cost:
            return False
        corners = (other.leave_by, *(at for at, _ in other.kinks)) if self.kinks else ()
        return all(self.late_cost_at(at) <= other.late_cost_at(at) for at in corners)


def steps_of(events: list[Event]) -> list[Event]:
    steps = []
    for event in events:
        steps.append(Event(event.place, event.kind, event.travel, release=event.release))
        steps.append(event._replace(travel=0.0))
    return steps


def ends_before(breaks: Sequence[Event]) -> list[float]:
    """When none, one, two ... of the breaks can be over, for as many as can be taken at all."""
    ends = [0.0]
    for pause, start in zip(breaks, forward(list(breaks), 0.0), strict=True):
        if is_over(start, pause.latest):
            break
        ends.append(start + pause.service)
    return ends


def starts_after(breaks: Sequence[Event]) -> list[float]:
    """By when a route must be over, to leave all the breaks until then, all but one, and so on."""
    starts = [math.inf]
    for pause in reversed(breaks):
        starts.append(_free_by(pause, starts[-1], TOLERANCE * max(pause.earliest, 1)))
    return starts[::-1]


class BreakSearch:
    def __init__(self, earliest: Timing, breaks: Sequence[Event]) -> None:
        """``earliest`` is the route's timing with no break, which no break can bring forward."""
        self._schedule = schedule = earliest.schedule
        timed = zip(schedule.events, earliest.starts, strict=True)
        self._steps = steps_of([event._replace(earliest=start) for event, start in timed])
        self._breaks = breaks
        self._opens = [max(earliest.starts[0], end) for end in ends_before(breaks)]
        self._closes = starts_after(breaks)
        clock = 1 + earliest.finish + self._opens[-1] + sum(pause.service for pause in breaks)
        self._margin = 4 * TOLERANCE * clock
        self._room = self._room_in_slots()

    def earliest(self) -> Score | None:
        """The first finish of any placement and its latest start, at no cost."""
        free = self._opens + [math.inf] * (len(self._closes) - len(self._opens))
        for step, room in zip(self._steps, self._room, strict=True):
            free = [self._end_of(step, now) for now in free]
            for taken, pause in enumerate(self._breaks):
                if pause.service <= room:
                    free[taken + 1] = min(free[taken + 1], self._end_of(pause, free[taken]))
        closes = (min(each, self._schedule.closes, _NEVER) for each in self._closes)
        ends = [end for end, by in zip(free, closes, strict=True) if end <= by + self._margin]
        if not ends:
            return None
        leaving = zip(self._opens, self._deadlines(min(ends)), strict=False)
        starts = (max(opens, by[0]) for opens, by in leaving if opens <= by[0] + self._margin)
        return Score(0.0, min(ends), max(starts, default=math.inf))

    def cheapest(self, longest: float, rival: Score | None) -> tuple[Score, Placement] | None:
        """The best placement that lasts no longer than that, if it beats the rival."""
        found, rate = None, self._schedule.rate
        deadlines = self._deadlines(self._schedule.closes)
        for before in reversed(range(len(self._opens))):
            for label, work in self._labels(before, deadlines, longest, rival):
                start = min(label.free - work, worth_waiting_until(label.kinks, rate))
                start = min(label.leave_by, max(start, label.free - longest))
                cost = rate * (label.free - start) + label.late_cost_at(start)
                score = Score(cost, label.free, start)
                if rival is None or score.beats(rival, rate):
                    rival, found = score, (score, self._completed(label.placement))
        return found

    def placements(
        self, start: float, finish: float, is_hopeful: Callable[[Placement], bool] | None = None
    ) -> Iterator[Placement]:
        """All that fit between these times, in the order of preference among equals.

        That is no break at all, then the earliest place, and there after the work if it can be.
        """
        deadlines = self._deadlines(min(finish, self._schedule.closes))

        def extend(placed: Placement, first: int, now: float) -> Iterator[Placement]:
            taken, options = len(placed), []
            if taken == len(self._breaks):
                if now <= deadlines[taken][first] + self._margin:
                    yield placed
                return
            pause = self._breaks[taken]
            for slot in range(first, len(self._steps)):
                now = now if slot == first else self._end_of(self._steps[slot], now)
                if now > deadlines[taken][slot] + self._margin:
                    break
                end, by = self._end_of(pause, now), deadlines[taken + 1][slot]
                if pause.service <= self._room[slot] and end <= by + self._margin:
                    options.append((preference(slot), slot, end))
            else:
                yield self._completed(placed)
            for _, slot, end in sorted(options):
                if is_hopeful is None or is_hopeful((*placed, slot)):
                    yield from extend((*placed, slot), slot, end)

        for before, opens in enumerate(self._opens):
            yield from extend((BEFORE,) * before, 0, max(opens, start))

    def _completed(self, placement: Placement) -> Placement:
        return placement + (AFTER,) * (len(self._breaks) - len(placement))

    def _room_in_slots(self) -> list[float]:
        """The longest break that each slot can take without making a ride too long by itself."""
        room = np.array([math.inf if s.kind in ("stop", "reload") else -1.0 for s in self._steps])
        room[[0, -1]] = -1.0  # there, a break is better taken outside the route
        for ride, first, last, _, busy in stretches_of(self._schedule):
            inside = room[0 if ride.first is None else 2 * first + 1 : 2 * last + 1]
            np.minimum(inside, ride.allowed - busy + self._margin, out=inside)
        return [float(each) for each in room]

    def _end_of(self, step: Event, now: float) -> float:
        """At the earliest, or inf if its windows are missed."""
        start = max(max(now, step.release) + step.travel, step.earliest)
        for closes, opens in step.gaps:
            if closes + self._margin < start < opens:
                start = opens
        return start + step.service if start <= step.latest + self._margin else math.inf

    def _deadlines(self, finish: float) -> list[list[float]]:
        """By the number of breaks taken and by slot: when the vehicle must be free to go on."""
        by = [min(finish, closes, _NEVER) for closes in self._closes]
        table = []
        for step, room in zip(self._steps[::-1], self._room[::-1], strict=True):
            for taken in reversed(range(len(self._breaks))):
                if (pause := self._breaks[taken]).service <= room:
                    by[taken] = max(by[taken], _free_by(pause, by[taken + 1], self._margin))
            table.append(by)
            by = [_free_by(step, end, self._margin) for end in by]
        return [list(row) for row in zip(*table[::-1], strict=True)]

    def _labels(
        self, before: int, deadlines: list[list[float]], longest: float, rival: Score | None
    ) -> Iterator[tuple[_Label, float]]:
        """The ways through the route that no other betters, each with the time that it is busy."""
        rate, margin = self._schedule.rate, self._margin
        done = list(accumulate(step.travel + step.service for step in self._steps))
        rested = list(accumulate((pause.service for pause in self._breaks[before:]), initial=0.0))

        def is_hopeful(label: _Label, inside: int, slot: int) -> bool:
            to_go = done[-1] - done[slot]
            duration = max(done[slot] + rested[inside], label.free - label.leave_by) + to_go
            if (
                label.free > deadlines[before + inside][slot] + margin
                or duration > longest + margin
            ):
                return False
            hope = Score(label.late_cost + rate * duration, label.free + to_go, label.leave_by)
            return rival is None or hope.beats(rival, rate)

        fronts: list[list[_Label]] = [[] for _ in rested]  # by the number of breaks on the way
        fronts[0].append(_Label(self._opens[before], _NEVER, 0.0, (), (BEFORE,) * before))
        for slot, step in enumerate(self._steps):
            for inside, work in enumerate(done[slot] + each for each in rested):
                labels = list(self._extended(fronts[inside], step, work, longest))
                if (
                    inside
                    and (pause := self._breaks[before + inside - 1]).service <= self._room[slot]
                ):
                    resting = self._extended(fronts[inside - 1], pause, work, longest)
                    labels += (each._replace(placement=(*each.placement, slot)) for each in resting)
                fronts[inside] = _undominated([e for e in labels if is_hopeful(e, inside, slot)])
        for front, rest in zip(fronts, rested, strict=True):
            yield from ((label, done[-1] + rest) for label in front)

    def _extended(
        self, labels: list[_Label], step: Event, work: float, longest: float
    ) -> Iterator[_Label]:
        """Each by one step, in each of its windows. ``work`` is all up to the end of that."""
        work -= step.service
        edges = [0.0, *(edge for gap in step.gaps for edge in gap), step.latest]
        windows = list(zip(edges[::2], edges[1::2], strict=True))
        for label in labels:
            arrival = max(max(label.free, step.release) + step.travel, step.earliest)
            for opens, closes in windows:
                if (start := max(arrival, opens)) > closes + self._margin:
                    continue
                _, leave_by, cost, kinks, placement = label
                leave_by = min(leave_by, closes - work)
                if step.late_cost and step.due < math.inf:
                    cost += step.late_cost * max(0.0, start - step.due)
                    kinks += ((max(start, step.due) - work, step.late_cost),)
                    if longest == math.inf:  # only that limit could force a start that loses money
                        leave_by = min(leave_by, worth_waiting_until(kinks, self._schedule.rate))
                    kinks = tuple(kink for kink in kinks if kink[0] < leave_by)
                yield _Label(start + step.service, leave_by, cost, kinks, placement)


def preference(slot: int) -> int:
    """Sorts slots by place, and at each place the one after the work first."""
    return slot ^ 1


def _free_by(step: Event, end_by: float, margin: float) -> float:
    """When the vehicle must set out for a step to end it by then; -inf if it cannot."""
    start = min(step.latest, end_by - step.service)
    for closes, opens in step.gaps:
        if closes < start < opens - margin:
            start = closes
    is_possible = start + margin >= max(step.earliest, step.release + step.travel)
    return start - step.travel if is_possible else -math.inf


def _undominated(labels: list[_Label]) -> list[_Label]:
    kept: list[_Label] = []
    latest = -math.inf
    for label in sorted(labels, key=lambda each: (each.free, -each.leave_by, each.late_cost)):
        if label.leave_by > latest or not any(k.is_never_later_than(label) for k in reversed(kept)):
            kept.append(label)
            latest = max(latest, label.leave_by)
    return kept
