"""How a fleet's costs, times and loads become the engine's 64-bit integers.

Amounts are rounded up and limits down, so a route that the engine finds valid is valid. Limits get
half the evaluation's tolerance first, which keeps a route that meets one exactly. Whole numbers
are not rounded at all, if they fit.

The step is as fine as the largest value allows. A value so large that this would blur the ordinary
ones is lowered instead. An amount then still passes every limit, and a limit only becomes stricter.
A limit that no route can reach, such as 1e18 written for "none", is dropped first.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from routing import _core
from routing.core.arrays import Floats, Integers
from routing.core.costs import Matrix, Points
from routing.core.scaling import measure
from routing.fleet.prices import Prices
from routing.fleet.problem import Fleet
from routing.fleet.records import TOLERANCE, Vehicle

_COARSEST, _COARSEST_TO_ENUMERATE = 1e-3, 1e-7  # steps, as shares of an ordinary value
# A value is kept up to this size, and a lowered one is so many times an ordinary one if it can be.
_OUTLYING = 1e6
_SAMPLED_ROWS = 100
_HEADROOM = 4  # between the highest limit and the ceiling on amounts
_FLOAT_NOISE = 2.0**-50
_SMALLEST_STEP = 1e-280


@dataclass(frozen=True)
class Scale:
    step: float
    ceiling: int
    """On an amount, in steps."""
    reach: float
    """No sum of amounts comes to this, in the user's numbers."""
    is_exact: bool
    """Whether the integers are the user's amounts, unrounded."""
    keeps_amounts: bool
    """False if an amount was lowered."""
    keeps_limits: bool
    """False if a limit was lowered, so that the engine may rule out a valid route."""

    @property
    def noise(self) -> float:
        """The share by which a decimal's float may pass a whole step, and still count as it."""
        return _FLOAT_NOISE if self.step < 1 else 0.0

    def amounts(self, values: ArrayLike) -> Integers:
        steps = np.minimum(values, self.ceiling * self.step) / self.step
        return np.asarray(np.ceil(steps * (1 - self.noise)), dtype=np.int64)

    def limits(self, values: ArrayLike, tolerance: float = TOLERANCE, size: float = 1) -> Integers:
        """The tolerance is a share of the limit, or of ``size`` if that is larger."""
        given = np.asarray(values, dtype=np.float64)
        capped = np.minimum(given, self.ceiling * self.step / _HEADROOM)
        steps = np.floor((capped + tolerance / 2 * np.maximum(capped, size)) / self.step)
        steps = np.minimum(steps, self.ceiling / 2).astype(np.int64)
        return np.where(given <= self.reach, steps, _core.FLEET_NO_LIMIT)


@dataclass(frozen=True)
class Scales:
    cost: Scale
    time: Scale
    loads: list[Scale]
    terms: int
    """The most amounts in any sum."""
    prices: Prices
    clock: float
    """The tolerance on times grows with the clock, and no route ends before this."""

    @property
    def money_step(self) -> float:
        return self.cost.step * self.prices.per_length

    @property
    def vehicle_fee(self) -> float:
        """As far as the integers can hold it."""
        return min(self.prices.vehicle_fee, self.money_step * (self.cost.ceiling // 2))

    def money(self, amounts: ArrayLike) -> Integers:
        return self.cost.amounts(np.divide(amounts, self.prices.per_length))

    def time_rate(self, rates: ArrayLike) -> Floats:
        """In steps of money for each step of time."""
        return np.multiply(rates, self.time.step / self.money_step)

    def time_limits(self, limits: ArrayLike) -> Integers:
        return self.time.limits(limits, size=self.clock)

    def window(self, earliest: ArrayLike, latest: ArrayLike) -> tuple[Integers, Integers, Integers]:
        """One that rounding would close opens sooner. The work must take that much longer."""
        opens, closes = self.time.amounts(earliest), self.time_limits(latest)
        sooner = np.maximum(opens - closes, 0)
        return opens - sooner, closes, sooner

    def rounding(self, scale: Scale) -> int:
        """The most steps by which a sum is too high, or a limit too low."""
        return 0 if scale.is_exact else 2 * self.terms


def choose_scales(fleet: Fleet, *, coarse: bool = False) -> Scales:
    """With ``coarse``, no cost is lowered."""
    vehicles = list(dict.fromkeys(fleet.vehicles))
    # Each stop may have a trip of its own, with two legs, a service and a reload or a fee.
    terms = 4 * len(fleet.stops) + 4
    ceiling = 2 ** int(math.log2(_core.FLEET_MOST_SUMMED / (2 * terms)))

    typicals, leasts, mosts = zip(*map(measure, fleet.all_costs), strict=True)
    most, prices = max(mosts), Prices(fleet)
    charges = [stop.penalty or 0.0 for stop in fleet.stops] + [v.fixed_cost for v in vehicles]
    charges.append(2 * prices.vehicle_fee)
    if fleet.shipments:  # the pickup bears the penalties of both ends
        charges.append(2 * max(stop.penalty or 0.0 for stop in fleet.stops))
    if prices.has_rates:
        charges = [charge / prices.per_length for charge in (*charges, prices.dearest_stop)]
    is_enumerable = len(fleet.stops) <= _core.MOST_ENUMERATED_STOPS
    ordinary = min(typicals[0] or most or math.inf, _median_leg(fleet.all_costs[0], fleet.nodes))
    cost = _scale(
        ceiling,
        [most, *charges],
        [vehicle.max_length for vehicle in vehicles],
        reach=terms * most,
        is_whole=prices.are_whole and _are_whole(charges),
        ordinary=math.inf if coarse else ordinary,
        must_fit=-min(leasts),
        coarsest=_COARSEST_TO_ENUMERATE if is_enumerable else _COARSEST,
    )

    is_alike = fleet.all_times == fleet.all_costs or not fleet.is_timed
    slowest = fleet.speed * min(vehicle.speed for vehicle in vehicles)
    longest_leg = most / slowest if is_alike else prices.slowest_leg
    # Where time is paid for, one huge leg must not blur the others.
    usual_leg = math.inf
    if prices.counts_time and not coarse:
        times = fleet.all_times[0]
        usual_leg = min(measure(times)[0] or math.inf, _median_leg(times, fleet.nodes)) / slowest
        usual_leg *= _COARSEST_TO_ENUMERATE / _COARSEST if is_enumerable else 1
    time = _time_scale(fleet, vehicles, ceiling, terms, longest_leg, usual_leg, prices.counts_time)

    capacities = np.array([fleet.amounts(vehicle.capacity) for vehicle in vehicles])
    all_loads = np.concatenate([fleet.loads, fleet.shipped[:, None]], axis=1)
    loads = [
        _scale(
            ceiling, [carried.max()], room, reach=2 * carried.sum(), is_whole=_are_whole(carried)
        )
        for carried, room in zip(np.moveaxis(all_loads, 2, 0), capacities.T, strict=True)
    ]
    opening = min(vehicle.shift_start for vehicle in vehicles)
    opening = max(opening, min(stop.earliest for stop in fleet.stops))
    return Scales(cost, time, loads, terms, prices, max(1.0, min(opening, fleet.horizon)))


def _time_scale(
    fleet: Fleet,
    vehicles: list[Vehicle],
    ceiling: int,
    terms: int,
    longest_leg: float,
    usual_leg: float,
    is_paid_for: bool,
) -> Scale:
    durations = [time for stop in fleet.stops for time in (stop.service, stop.setup)]
    openings = [stop.release for stop in fleet.stops]
    openings += [opens for stop in fleet.stops for opens, _ in stop.spans]
    for profile in {vehicle.profile for vehicle in vehicles if vehicle.profile}:
        durations += *profile.service.values(), *profile.setup.values()
    for vehicle in vehicles:
        durations += vehicle.reload_time, sum(rest.duration for rest in vehicle.rests)
        openings.append(vehicle.shift_start)
        for rest in vehicle.rests:
            durations.append(rest.duration)
            openings += [opens + after for opens, _ in rest.spans for after in (0, rest.duration)]
    longest = max(longest_leg, *durations)
    is_whole = all(times.is_integral for times in fleet.all_times) and all(
        vehicle.speed * fleet.speed == 1 for vehicle in vehicles
    )
    if is_paid_for:  # a limit's fraction may then decide when a vehicle leaves
        is_whole &= _are_whole(fleet.time_limits[fleet.time_limits < math.inf])
    return _scale(
        ceiling,
        [longest] if is_paid_for else [],
        fleet.time_limits,
        reach=2 * (max(openings) + terms * longest),
        is_whole=is_whole and _are_whole(durations + openings),
        ordinary=float(fleet.time_limits.min(where=fleet.time_limits > 0, initial=usual_leg))
        if usual_leg < math.inf
        else None,
        must_fit=TOLERANCE,
        opening=max(openings),
    )


def _scale(
    ceiling: int,
    amounts: Sequence[float],
    limits: Sequence[float] | Floats,
    *,
    reach: float,
    is_whole: bool,
    ordinary: float | None = None,
    must_fit: float = 0.0,
    opening: float = 0.0,
    coarsest: float = _COARSEST,
) -> Scale:
    """The tightest limit is ``ordinary`` by default.

    The last ``opening`` time counts as a limit, since a wait for it counts against a duration.
    """
    binding = np.asarray(limits)[np.less_equal(limits, reach)]
    if ordinary is None:
        ordinary = float(binding.min(where=binding > 0, initial=math.inf))
    sizes = np.concatenate([np.multiply(amounts, 2), np.append(binding, opening) * _HEADROOM])
    needed = sizes / ceiling
    fits = (needed <= max(coarsest * ordinary, is_whole)) | (sizes <= _HEADROOM * _OUTLYING)
    finest = max(needed.max(where=fits, initial=0), 2 * must_fit / ceiling, _SMALLEST_STEP)
    if not fits.all():
        finest = max(finest, min(_OUTLYING / ceiling, coarsest) * ordinary)
    is_exact = is_whole and finest <= 1
    step = 1.0 if is_exact else float(f"1e{math.ceil(math.log10(finest))}")
    kept_amounts, kept_limits = np.split(needed <= step, [len(amounts)])
    return Scale(step, ceiling, reach, is_exact, bool(kept_amounts.all()), bool(kept_limits.all()))


def _median_leg(costs: Points | Matrix, nodes: list[int]) -> float:
    """Of the cheapest from each node, so that one with only huge costs does not set the step."""
    if not isinstance(costs, Matrix):
        return math.inf
    rows = nodes[:: 1 + len(nodes) // _SAMPLED_ROWS]
    legs = np.abs(costs.values[np.ix_(rows, nodes)])
    cheapest = np.sort(legs.min(axis=1, where=legs > 0, initial=math.inf))
    return float(cheapest[(len(rows) - 1) // 2])


def _are_whole(values: ArrayLike) -> bool:
    return bool((np.mod(values, 1) == 0).all())
