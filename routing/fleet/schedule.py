"""The best times for a row of events whose order is fixed. Shares no code with the engines.

Every rule on time either bounds the difference of two times or confines one time to some windows.
So of all valid timetables that leave no sooner than some moment, one is the earliest at every
event, and it has the first finish and the least lateness. While it keeps to the same windows,
leaving at ``s`` starts each event at ``max(s + work before it, its earliest start)``, which makes
the cost convex in ``s``. We take the best ``s``, move on to the next window, and repeat.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise
from typing import Literal, NamedTuple

from routing.fleet.records import TOLERANCE

Activity = Literal["start", "stop", "reload", "break", "end"]
Kink = tuple[float, float]
"""A time of leaving past which an event grows later, and what each unit of time then costs."""

_ROUNDING = 1e-13  # of a time on the clock


class Event(NamedTuple):
    place: int
    """In the route."""
    kind: Activity
    travel: float
    service: float = 0.0
    earliest: float = 0.0
    latest: float = math.inf
    gaps: tuple[tuple[float, float], ...] = ()
    """Between its windows: when one closes, and when the next opens."""
    due: float = math.inf
    """A start after this has the ``late_cost``."""
    late_cost: float = 0.0
    release: float = 0.0
    """The travel to it begins no sooner."""


class Ride(NamedTuple):
    """A limit on the time from the end of the work at one place to its start at another."""

    limit: str
    allowed: float
    first: int | None
    """None: from the start of the route."""
    last: int | None = None
    """None: to its finish."""


class Schedule(NamedTuple):
    events: list[Event]
    opens: float
    closes: float
    rides: list[Ride]
    rate: float
    """The cost of each unit of time from the start to the finish."""
    horizon: float


class Overrun(NamedTuple):
    limit: str
    place: int
    needed: float
    allowed: float


class Score(NamedTuple):
    cost: float
    finish: float
    start: float

    def beats(self, other: Score, rate: float) -> bool:
        """By less cost, an earlier finish or a later start, in that order, and not by rounding."""
        noise = _ROUNDING * max(self.finish, other.finish, 1000)
        if abs(self.cost - other.cost) > noise * rate + _ROUNDING * self.cost:
            return self.cost < other.cost
        if abs(self.finish - other.finish) > noise:
            return self.finish < other.finish
        return self.start > other.start + noise


class Timing(NamedTuple):
    schedule: Schedule
    starts: list[float]
    overruns: list[Overrun]

    @property
    def finish(self) -> float:
        return self.starts[-1] + self.schedule.events[-1].service

    @property
    def duration(self) -> float:
        return self.finish - self.starts[0]

    @property
    def late_cost(self) -> float:
        timed = zip(self.schedule.events, self.starts, strict=True)
        return math.fsum(
            e.late_cost * (start - e.due) for e, start in timed if e.late_cost and start > e.due
        )

    @property
    def score(self) -> Score:
        cost = self.schedule.rate * self.duration + self.late_cost
        return Score(cost, self.finish, self.starts[0])


class Stretch(NamedTuple):
    """A ride, from one event to another by their numbers."""

    ride: Ride
    first: int
    last: int
    offset: float
    """What the ride takes beyond the time between the starts of the two."""
    busy: float
    """What it takes with no wait."""


def is_over(amount: float, limit: float, size: float = 0.0) -> bool:
    """Whether by more than the rounding in numbers like the limit, or of some ``size``."""
    return amount > limit + TOLERANCE * max(limit, size, 1)


def best_timing(schedule: Schedule) -> Timing:
    """That with the best ``Score``, or one that shows the overruns if there must be some."""
    earliest = earliest_timing(schedule)
    if earliest.finish == math.inf:
        return earliest
    best = _put_off(earliest)
    if not any(event.gaps for event in schedule.events):
        return best
    if earliest.overruns:
        return _shortest(earliest) or best
    work = work_before(schedule.events)
    least_pay = schedule.rate * (work[-1] + schedule.events[-1].service)
    while (floors := _in_next_window(earliest, work)) is not None:
        earliest = earliest_timing(schedule, floors)
        hope = Score(least_pay + earliest.late_cost, earliest.finish, math.inf)
        if earliest.overruns or not hope.beats(best.score, schedule.rate):
            break
        if (timing := _put_off(earliest)).score.beats(best.score, schedule.rate):
            best = timing
    return best


def earliest_timing(schedule: Schedule, floors: Sequence[float] | None = None) -> Timing:
    """Each event as early as it can be, and none before its floor.

    A ride is never kept at the price of a window or of the shift: it takes the blame itself.
    """
    events = schedule.events
    starts = forward(events, schedule.opens, floors)
    finish = starts[-1] + events[-1].service
    size = min(finish, schedule.horizon)
    overruns = [
        Overrun("rest" if event.kind == "break" else "latest", event.place, start, event.latest)
        for event, start in zip(events, starts, strict=True)
        if start > event.latest and is_over(start, event.latest, size)
    ]
    first_stop = next((event.place for event in events if event.kind == "stop"), 0)
    if is_over(finish, schedule.closes, size):
        overruns.append(Overrun("shift_end", first_stop, finish, schedule.closes))
    if schedule.rides:
        stretches = stretches_of(schedule)
        starts, needs = _with_rides_kept(schedule, stretches, starts)
        for ride, needed in zip(schedule.rides, needs, strict=True):
            if is_over(needed, ride.allowed, size):
                place = first_stop if ride.first is None else ride.first
                overruns.append(Overrun(ride.limit, place, needed, ride.allowed))
    return Timing(schedule, starts, overruns)


def forward(events: list[Event], now: float, floors: Sequence[float] | None = None) -> list[float]:
    """The earliest starts. An event that misses its last window starts on arrival."""
    starts = []
    for event, floor in zip(events, floors or [0.0] * len(events), strict=True):
        start = max(max(now, event.release) + event.travel, event.earliest, floor)
        for closes, opens in event.gaps:
            if start < opens and is_over(start, closes):
                start = opens
        starts.append(start)
        now = start + event.service
    return starts


def work_before(events: list[Event]) -> list[float]:
    """For each event, the time from the start of the first to its own, with no wait."""
    steps = (before.service + e.travel for before, e in pairwise(events))
    return list(accumulate(steps, initial=0.0))


def stretches_of(schedule: Schedule) -> list[Stretch]:
    events = schedule.events
    at = {event.place: number for number, event in enumerate(events) if event.kind != "break"}
    # Work is summed by itself, as a late clock or a long leg elsewhere would take its digits.
    work = [event.travel + event.service for event in events]
    to_go = list(accumulate(reversed(work), initial=0.0))[::-1]
    stretches = []
    for ride in schedule.rides:
        first = 0 if ride.first is None else at[ride.first]
        head = 0.0 if ride.first is None else events[first].service
        if ride.last is None:
            last, tail = len(events) - 1, events[-1].service
            busy = to_go[0 if ride.first is None else first + 1]
        else:
            last, tail = at[ride.last], 0.0
            busy = sum(work[first + 1 : last]) + events[last].travel
        stretches.append(Stretch(ride, first, last, tail - head, busy))
    return stretches


def worth_waiting_until(kinks: Iterable[Kink], rate: float) -> float:
    """The time of leaving past which lateness costs more than a shorter route saves."""
    slope = 0.0
    for moment, late_cost in sorted(kinks):
        slope += late_cost
        if slope > rate * (1 + TOLERANCE):
            return moment
    return math.inf


def _with_rides_kept(
    schedule: Schedule, stretches: list[Stretch], starts: list[float]
) -> tuple[list[float], list[float]]:
    """The starts with that of each ride put off as far as it needs and can, and each ride's need.

    No ride is asked to be shorter than its work, so they cannot push each other on for ever.
    """
    events = schedule.events
    if starts[-1] == math.inf or all(
        starts[last] + offset - starts[first] <= ride.allowed
        for ride, first, last, offset, _ in stretches
    ):
        return starts, [stretch.busy for stretch in stretches]
    latest = _backward(events, starts, schedule.closes, [event.latest for event in events])
    while True:
        floors = list(starts)
        for ride, first, last, offset, busy in stretches:
            needed = min(latest[first], floors[last] + offset - max(ride.allowed, busy))
            if needed > floors[first] + TOLERANCE / 10 * floors[last]:
                floors[first] = needed
        if floors == starts:
            return starts, [
                max(busy, starts[last] + offset - latest[first])
                for _, first, last, offset, busy in stretches
            ]
        starts = forward(events, schedule.opens, floors)


def _backward(
    events: list[Event], starts: list[float], leave_by: float, closes: list[float]
) -> list[float]:
    """The latest starts that pass no close and no finish, or none by more than ``starts`` do."""
    latest = []
    for event, start, close in zip(events[::-1], starts[::-1], closes[::-1], strict=True):
        moment = min(close, leave_by - event.service)
        for shuts, opens in event.gaps:
            if shuts < moment and is_over(opens, moment):
                moment = shuts
        latest.append(max(start, moment))
        leave_by = latest[-1] - event.travel
    return latest[::-1]


def _window_ends(timing: Timing) -> list[float]:
    """The close of the window in which each event starts."""
    return [
        next((closes for closes, opens in e.gaps if start < opens), e.latest)
        if e.gaps
        else e.latest
        for e, start in zip(timing.schedule.events, timing.starts, strict=True)
    ]


def _put_off(earliest: Timing) -> Timing:
    """The best timing with the same windows and the same finish."""
    schedule, starts, overruns = earliest
    events, closes = schedule.events, _window_ends(earliest)
    leaves = _backward(events, starts, earliest.finish, closes)[0]
    if any(event.late_cost for event in events):
        timed = zip(events, starts, work_before(events), strict=True)
        kinks = [(max(start, e.due) - work, e.late_cost) for e, start, work in timed if e.late_cost]
        leaves = max(starts[0], min(leaves, worth_waiting_until(kinks, schedule.rate)))
    timing = Timing(schedule, forward(events, leaves, starts), overruns)
    limits = {ride.limit for ride in schedule.rides}
    if "max_ride" in limits and "shipment_ride" not in limits:
        # All ride to the end, so all gain if the waiting is done first.
        closes = [min(close, event.due) for close, event in zip(closes, events, strict=True)]
        return timing._replace(starts=_backward(events, timing.starts, earliest.finish, closes))
    return timing


def _in_next_window(earliest: Timing, work: list[float]) -> list[float] | None:
    """Floors for leaving so late that some event misses its window, if it has another."""
    closes = _window_ends(earliest)
    leaves, first = min((close - work[at], at) for at, close in enumerate(closes))
    floors = list(earliest.starts)
    later = [opens for _, opens in earliest.schedule.events[first].gaps if opens > floors[first]]
    if not later:
        return None
    floors[first] = later[0]
    floors[0] = max(floors[0], leaves)
    return floors


def _shortest(earliest: Timing) -> Timing | None:
    """For a route that is only too long: the timing in the windows that make it least so."""
    schedule, (overrun, *others) = earliest.schedule, earliest.overruns
    if others or overrun.limit != "max_duration":
        return None
    events = [event._replace(late_cost=0.0) for event in schedule.events]
    rides = [ride for ride in schedule.rides if ride.limit != "max_duration"]
    timing = best_timing(schedule._replace(events=events, rides=rides, rate=1.0))
    if not timing.duration < overrun.needed or is_over(overrun.allowed, timing.duration):
        return None
    return Timing(schedule, timing.starts, [overrun._replace(needed=timing.duration)])
