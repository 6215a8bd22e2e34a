"""A fleet's rules and costs of time, for the routing solver."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from routing.core.arrays import Floats
from routing.crosscheck.fleets.layout import NO_LIMIT, STEPS, Layout, Scale, Travel
from routing.crosscheck.solvers import SPAN_WEIGHT
from routing.fleet.records import Break, Span, Stop, Vehicle

_BREAK_STEPS = 1e4  # OR-Tools may move a break along one step at a time
_GAP_STEPS = 1e7  # between all windows. OR-Tools removes them one at a time, too


class Hours:
    """The clock, which reads the start of the work at each call.

    A set-up that can be skipped depends on the leg before it. So it is counted as a part of that
    leg, and the stop's windows open later by its length. Where they are too short for that, or a
    break could come between the set-up and the service, the set-up always gets its time.
    """

    def __init__(self, layout: Layout) -> None:
        self._layout, fleet = layout, layout.fleet
        self._fleet, self._model, self._cp = fleet, layout.model, layout.cp
        has_breaks = any(vehicle.rests for vehicle in fleet.vehicles)
        self._setup = np.max([travel.setup for travel in layout.travels], axis=0)
        self._may_skip = np.any([(t.setups != t.setup).any(axis=0) for t in layout.travels], axis=0)
        shortest = layout.by_node([min(b - a for a, b in _hard_spans(s)) for s in fleet.stops])
        self._is_on_leg = self._may_skip & (shortest >= 2 * self._setup) & (not has_breaks)

        hours = [max(stop.spans[-1][0], stop.release) for stop in fleet.stops]
        hours += [vehicle.shift_start for vehicle in fleet.vehicles]
        hours += [r.spans[-1][0] + r.duration for v in fleet.vehicles for r in v.rests]
        figures = [some for t in layout.travels for some in (t.times, self._work(t), t.setup)]
        self.scale = scale = Scale(*figures, hours, steps=_BREAK_STEPS if has_breaks else STEPS)
        gaps = sum(b[0] - a[1] for stop in fleet.stops for a, b in pairwise(stop.spans))
        while gaps * scale.factor > _GAP_STEPS:
            scale.factor /= 10
        self._steps = layout.by_vehicle(lambda travel: scale.up(self.busy(travel)))
        # A ride that is too long has the solver put off its route, bit by bit, to the clock's end.
        legs = layout.by_vehicle(lambda travel: int(scale.up(_longest(self.busy(travel))).sum()))
        rests = max(sum(rest.duration for rest in vehicle.rests) for vehicle in fleet.vehicles)
        horizon = min(int(2 * scale.up(max(hours)) + scale.up(rests)) + max(legs), NO_LIMIT - 1)
        self._day = max(hours) + max(float(_longest(t.times).max()) for t in layout.travels)
        self._closing = [min(scale.down(v.shift_end), horizon) for v in fleet.vehicles]
        self._clock = layout.solver.dimension(self._steps, self._closing, slack=NO_LIMIT, free=True)
        self._keep_windows()
        self._keep_shifts()
        self._limit_driving()
        self._limit_rides()
        self._limit_shipments()
        self._wait_for_goods()

    def busy(self, travel: Travel) -> Floats:
        """By leg: the time from one reading of the clock to the next, but for waits."""
        return (
            travel.times + self._work(travel)[:, None] + np.where(self._is_on_leg, travel.setups, 0)
        )

    def dearest(self) -> float:
        """Roughly the most that a further stop can add, in waits and lateness."""
        fleet = self._fleet
        rate = float(fleet.objective == "longest-shift")
        if not fleet.is_min_max:
            rate = max(vehicle.cost_per_duration for vehicle in fleet.vehicles)
            rate += max(stop.late_cost or 0 for stop in fleet.stops)
        return rate * self._day

    def charge(self, costs: Scale) -> None:
        """For waits and for lateness. The legs' costs hold the rest of a route's duration."""
        fleet, per_step = self._fleet, costs.factor / self.scale.factor
        if fleet.objective == "longest-shift":
            # OR-Tools' global span runs from the first start, so these routes all start at 0.
            busy = self._layout.solver.dimension(self._steps, NO_LIMIT)
            busy.SetGlobalSpanCostCoefficient(max(round(SPAN_WEIGHT * per_step), 1))
        for number, vehicle in enumerate(fleet.vehicles):
            rate = vehicle.cost_per_duration
            if fleet.is_min_max:
                rate = SPAN_WEIGHT / len(fleet.vehicles) * (fleet.objective == "longest-shift")
            if rate:
                self._clock.SetSlackCostCoefficientForVehicle(round(rate * per_step), number)
        for index, stop in zip(self._layout.stops, fleet.stops, strict=True):
            if stop.late_cost and (due := self.scale.down(stop.spans[-1][1])) < NO_LIMIT:
                self._clock.SetCumulVarSoftUpperBound(index, due, round(stop.late_cost * per_step))

    def _work(self, travel: Travel) -> Floats:
        layout = self._layout
        reloads = layout.by_node([0.0] * len(layout.stops) + [time for _, time in layout.reloads])
        return travel.service + np.where(self._is_on_leg, 0, travel.setup) + reloads

    def _keep_windows(self) -> None:
        delays = self._setup * self._is_on_leg
        for index, stop, delay in zip(self._layout.stops, self._fleet.stops, delays, strict=False):
            spans = [self._in_steps(opens + delay, closes) for opens, closes in _hard_spans(stop)]
            if not (spans := [span for span in spans if span[0] <= max(self._closing)]):
                self._model.ActiveVar(index).SetValue(0)
                continue
            start = self._clock.CumulVar(index)
            start.SetRange(spans[0][0], spans[-1][1])
            for (_, closes), (opens, _) in pairwise(spans):
                if opens - closes > 1:
                    start.RemoveInterval(closes + 1, opens - 1)

    def _in_steps(self, opens: float, closes: float) -> tuple[int, int]:
        last = self.scale.down(closes)
        return min(int(self.scale.up(opens)), last), last

    def _keep_shifts(self) -> None:
        scale, travels = self.scale, self._layout.by_vehicle(lambda travel: travel)
        for number, vehicle in enumerate(self._fleet.vehicles):
            opening = min(int(scale.up(vehicle.shift_start)), self._closing[number])
            self._clock.CumulVar(self._model.Start(number)).SetMin(opening)
            if vehicle.max_duration < math.inf:
                self._clock.SetSpanUpperBoundForVehicle(scale.down(vehicle.max_duration), number)
            if vehicle.rests:
                self._take_breaks(number, vehicle.rests, travels[number])

    def _take_breaks(self, number: int, rests: Sequence[Break], travel: Travel) -> None:
        """OR-Tools may put one in the middle of a leg, where it can as well be at either end.

        That fails only for a leg that spans all the times at which the break may begin.
        """
        layout, model, cp, clock = self._layout, self._model, self._cp, self._clock
        if not (spans := _one_span_each(rests)):
            model.NextVar(model.Start(number)).SetValue(model.End(number))
            return
        places = [layout.solver.manager.IndexToNode(index) for index in range(model.Size())]
        work, longest = self.scale.up(self._work(travel)), self.scale.up(_longest(travel.times))
        pauses, sooner = [], 0
        for rest, span in zip(rests, spans, strict=True):
            (first, last), length = self._in_steps(*span), int(self.scale.up(rest.duration))
            pauses.append(cp.FixedDurationIntervalVar(first, last, length, False, "break"))
            for index, place in enumerate(places):
                # The earlier breaks may have to be taken at the end of the same leg.
                if longest[place] + sooner > last - first and not layout.drafts():
                    leaves = clock.CumulVar(index) + int(work[place])
                    arrives = clock.CumulVar(index) + clock.FixedTransitVar(index) + sooner
                    is_own = model.VehicleVar(index) == number
                    cp.Add(is_own.Var() + (leaves < first).Var() + (arrives > last).Var() <= 2)
            sooner += length
        for one, following in pairwise(pauses):
            cp.Add(following.StartsAfterEnd(one))
        clock.SetBreakIntervalsOfVehicle(pauses, number, work[places].tolist())

    def _limit_driving(self) -> None:
        limits = [vehicle.max_driving for vehicle in self._fleet.vehicles]
        if min(limits) < math.inf:
            scale = Scale(*(travel.times for travel in self._layout.travels))
            steps = self._layout.by_vehicle(lambda travel: scale.up(travel.times))
            self._layout.solver.dimension(steps, [min(scale.down(x), NO_LIMIT - 1) for x in limits])

    def _least_work(self) -> Floats:
        """By node. A ride is counted from that long after the clock's reading."""
        works = [travel.service + travel.setup * ~self._may_skip for travel in self._layout.travels]
        least: Floats = np.min(works, axis=0)
        return least

    def _limit_rides(self) -> None:
        layout, model = self._layout, self._model
        if all(stop.max_ride == math.inf for stop in self._fleet.stops) or layout.drafts():
            return
        no_waits: Any = layout.solver.dimension(self._steps, self._closing)  # fails sooner
        rides = list(zip(layout.stops, self._fleet.stops, self._least_work(), strict=False))
        for clock in (no_waits, self._clock):
            for index, stop, work in rides:
                for number in layout.vehicles if stop.max_ride < math.inf else ():
                    ride = clock.CumulVar(model.End(number)) - clock.CumulVar(index)
                    is_aboard = model.VehicleVar(index) == number
                    self._cp.Add(is_aboard * ride <= self.scale.down(stop.max_ride + work))

    def _limit_shipments(self) -> None:
        layout, work = self._layout, self._least_work()
        for shipment in self._fleet.shipments:
            if shipment.max_ride < math.inf:
                pickup, delivery = layout.place[shipment.pickup], layout.place[shipment.delivery]
                most = self.scale.down(shipment.max_ride + work[pickup])
                self._clock.AddNodePrecedence(layout.stops[delivery], layout.stops[pickup], -most)

    def _wait_for_goods(self) -> None:
        """A dimension holds the latest release of each trip, and the trip begins no sooner."""
        layout, releases = self._layout, [stop.release for stop in self._fleet.stops]
        if not any(releases):
            return
        steps = self.scale.up(releases).tolist()
        if layout.drafts():
            self._leave_in_waves(steps)
            return
        latest = layout.by_trip(layout.marks(0, 0), [max(steps)] * len(layout.vehicles), free=True)
        for index, release in zip(layout.stops, steps, strict=True):
            latest.CumulVar(index).SetMin(release)
        trips = [(self._model.Start(number), 0.0) for number in layout.vehicles]
        trips += zip(layout.copies, (time for _, time in layout.reloads), strict=True)
        for index, time in trips:
            leaves = self._clock.CumulVar(index) + self.scale.down(time)
            self._cp.Add(leaves >= layout.leaving(latest, index))

    def _leave_in_waves(self, releases: list[int]) -> None:
        """For a draft: of vehicles that are alike, each waits for a greater share of the goods."""
        vehicles, ordered = self._fleet.vehicles, sorted(releases)
        counts, seen = Counter(vehicles), Counter[Vehicle]()
        for number, vehicle in enumerate(vehicles):
            seen[vehicle] += 1
            wave = ordered[math.ceil(len(ordered) * seen[vehicle] / counts[vehicle]) - 1]
            if vehicle.reloads or wave > self._closing[number]:
                continue
            self._clock.CumulVar(self._model.Start(number)).SetMin(wave)
            for index, release in zip(self._layout.stops, releases, strict=True):
                if release > wave:
                    self._model.VehicleVar(index).RemoveValue(number)


def _longest(legs: Floats) -> Floats:
    """From each node."""
    longest: Floats = legs.max(axis=1, where=legs < np.inf, initial=0)
    return longest


def _hard_spans(stop: Stop) -> list[Span]:
    *sooner, (opens, closes) = stop.spans
    return [*sooner, (opens, closes if stop.late_cost is None else math.inf)]


def _one_span_each(rests: Sequence[Break]) -> list[Span]:
    """The longest that leaves room for the other breaks, or none at all if they cannot be taken."""
    latest = [math.inf]
    for rest in reversed(rests):
        by = latest[0] - rest.duration
        latest.insert(0, max((min(b, by) for a, b in rest.spans if a <= by), default=-math.inf))
    chosen, soonest = [], 0.0
    for rest, by in zip(rests, latest, strict=False):
        spans = [(max(opens, soonest), min(closes, by)) for opens, closes in rest.spans]
        opens, closes = max(spans, key=lambda span: span[1] - span[0])
        if opens > closes:
            return []
        chosen.append((opens, closes))
        soonest = opens + rest.duration
    return chosen
