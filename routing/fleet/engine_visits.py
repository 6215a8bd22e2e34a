"""States a fleet's stops to the engine: each is a request, with a visit for each window."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from routing import _core
from routing.core.arrays import Integers, Mask
from routing.fleet.problem import Fleet
from routing.fleet.records import Vehicle
from routing.fleet.scaling import Scales

_MOST_COMPARED = 5000  # stops, to find those that have a place to themselves
_BLOCK_CELLS = 500_000
_NO_PARTNER = -1


def visit_counts(fleet: Fleet) -> Integers:
    """For each stop."""
    return np.array([len(stop.spans) if stop.windows else 1 for stop in fleet.stops])


def for_all_units(loads: ArrayLike) -> Integers:
    """With zeros for the units that the fleet does not use, along the last axis."""
    given = np.asarray(loads, dtype=np.int64)
    padded = np.zeros((*given.shape[:-1], _core.FLEET_UNITS), dtype=np.int64)
    padded[..., : given.shape[-1]] = given
    return padded


class Visits:
    def __init__(self, fleet: Fleet, scales: Scales) -> None:
        self._fleet, self._scales = fleet, scales
        self._stop_of = np.repeat(np.arange(len(fleet.stops)), visit_counts(fleet))
        self._is_later = np.diff(self._stop_of, prepend=-1) == 0
        earliest, latest = np.array([span for stop in fleet.stops for span in stop.spans]).T
        self._opens, self._closes, sooner = scales.window(earliest, latest)
        self._sooner = np.zeros(len(fleet.stops), dtype=np.int64)
        np.maximum.at(self._sooner, self._stop_of, sooner)

    def add_to(self, data: _core.FleetData, skills: list[int]) -> None:
        """``skills`` holds the bit that each stop asks of its vehicle."""
        fleet, scales, stop_of = self._fleet, self._scales, self._stop_of
        stops, never = fleet.stops, _core.FLEET_NO_LIMIT
        number_of = {node: number for number, node in enumerate(fleet.stop_at)}
        pairs = [(number_of[each.pickup], number_of[each.delivery]) for each in fleet.shipments]
        pickups, deliveries = np.array(pairs, dtype=np.intp).reshape(-1, 2).T

        loads = np.concatenate([fleet.loads, fleet.shipped[:, None]], axis=1)
        by_unit = zip(scales.loads, np.moveaxis(loads, 2, 0), strict=True)
        delivery, pickup, shipped = for_all_units(np.transpose([s.amounts(u) for s, u in by_unit]))
        shipped[deliveries] = -shipped[pickups]
        is_last = np.append(~self._is_later[1:], True)
        is_soft = np.array([stop.late_cost is not None for stop in stops])[stop_of]
        due = np.where(is_soft, self._closes[is_last][stop_of], never)
        late_rates = np.array([stop.late_cost or 0.0 for stop in stops])[stop_of]
        service, setup = self.work(None)
        data.set_visits(
            location=stop_of,
            request=stop_of,
            is_later_window=self._is_later.astype(np.int64),
            service=service,
            setup=setup,
            earliest=self._opens,
            latest=np.where(is_soft & is_last, never, self._closes),
            due=due,
            late_rate=scales.time_rate(late_rates * (due < never)),
            release=scales.time.amounts([stop.release for stop in stops])[stop_of],
            max_ride=self._rides([stop.max_ride for stop in stops])[stop_of],
            delivery=delivery[stop_of],
            pickup=pickup[stop_of],
            shipped=shipped[stop_of],
        )

        penalties = np.array([math.nan if s.penalty is None else s.penalty for s in stops])
        penalties[pickups] += penalties[deliveries]
        penalties[deliveries] *= 0
        partners, rides = np.full(len(stops), _NO_PARTNER), np.full(len(stops), math.inf)
        partners[pickups], partners[deliveries] = deliveries, pickups
        rides[pickups] = rides[deliveries] = [each.max_ride for each in fleet.shipments]
        data.set_requests(
            penalty=np.where(np.isnan(penalties), never, scales.money(np.nan_to_num(penalties))),
            skill=np.array(skills),
            partner=partners,
            is_pickup=np.isin(np.arange(len(stops)), pickups).astype(np.int64),
            max_ride=self._rides(rides),
        )

    def work(self, vehicle: Vehicle | None) -> tuple[Integers, Integers]:
        """The service and the set-up of each visit, as the stops give them or for one vehicle."""
        fleet, time = self._fleet, self._scales.time
        work = [
            (s.service, s.setup)
            if vehicle is None
            else (fleet.service_of(s, vehicle), fleet.setup_of(s, vehicle))
            for s in fleet.stops
        ]
        service, setup = time.amounts(work).T
        if setup.any():  # one that is never skipped is quicker to count as service
            service, setup = service + setup * self._is_alone, setup * ~self._is_alone
        return (service + self._sooner)[self._stop_of], setup[self._stop_of]

    @cached_property
    def _is_alone(self) -> Mask:
        """Whether each stop is sure to take some time to reach from every other."""
        nodes = np.array(list(self._fleet.stop_at))
        is_alone = np.full(len(nodes), len(nodes) <= _MOST_COMPARED)
        blocks = np.array_split(np.arange(len(nodes)), 1 + len(nodes) ** 2 // _BLOCK_CELLS)
        for times in self._fleet.all_times if is_alone.any() else ():
            for block in blocks:
                is_alone[block] &= (times.legs(nodes[:, None], nodes[block]) == 0).sum(axis=0) <= 1
        return is_alone

    def _rides(self, limits: ArrayLike) -> Integers:
        rides = self._scales.time_limits(limits)
        if self._scales.time.is_exact:
            return rides
        # A service that is rounded up seems to shorten the ride.
        return np.where(rides < _core.FLEET_NO_LIMIT, np.maximum(rides - 2, 0), rides)
