"""How a fleet's costs, times and loads become the engine's 64-bit integers.

Amounts are rounded up and limits down, so a route that the engine finds valid is valid. Limits get
half the evaluation's tolerance first, which keeps a route that meets one exactly. Whole numbers
are not rounded at all, if they fit.

The step is as fine as the largest value allows. A value so large that this would blur the ordinary
ones is lowered instead. An amount then still passes every limit, and a limit only becomes stricter.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from routing import _core
from routing.core.arrays import Floats, Integers
from routing.core.scaling import measure
from routing.fleet.problem import Fleet
from routing.fleet.records import TOLERANCE

_COARSEST, _BESIDE_OUTLIERS = 1e-3, 1e-10  # steps, as shares of an ordinary value
_HEADROOM = 4  # between the highest limit and the ceiling on amounts
_FLOAT_NOISE = 2.0**-50
_SMALLEST_STEP = 1e-280


@dataclass(frozen=True)
class Scale:
    step: float
    ceiling: int
    """On an amount, in steps."""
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
        return np.where(given < math.inf, steps, _core.FLEET_NO_LIMIT)


@dataclass(frozen=True)
class Scales:
    cost: Scale
    time: Scale
    loads: list[Scale]
    terms: int
    """The most amounts in any sum."""

    def rounding(self, scale: Scale) -> int:
        """The most steps by which a sum is too high, or a limit too low."""
        return 0 if scale.is_exact else 2 * self.terms


def choose_scales(fleet: Fleet, *, coarse: bool = False) -> Scales:
    """With ``coarse``, no cost is lowered."""
    vehicles = list(dict.fromkeys(fleet.vehicles))
    # Each stop may have a trip of its own, with two legs, a service and a reload or a fee.
    terms = 4 * len(fleet.stops) + 4
    ceiling = 2 ** int(math.log2(_core.FLEET_MOST_SUMMED / (2 * terms)))

    typical, least, most = measure(fleet.costs)
    charges = [stop.penalty or 0.0 for stop in fleet.stops] + [v.fixed_cost for v in vehicles]
    cost = _scale(
        ceiling,
        [most, *charges],
        [vehicle.max_length for vehicle in vehicles],
        is_whole=fleet.costs.is_integral and _are_whole(charges),
        ordinary=math.inf if coarse else typical or most or math.inf,
        must_fit=-least,
    )

    hours = np.array([(s.service, s.earliest, s.latest, s.max_ride) for s in fleet.stops])
    amounts, limits = hours[:, :2].ravel().tolist(), hours[:, 2:].ravel().tolist()
    for vehicle in vehicles:
        amounts += vehicle.shift_start, vehicle.reload_time
        limits += vehicle.shift_end, vehicle.max_duration
        if rest := vehicle.rest:
            amounts += rest.duration, rest.earliest
            limits += [rest.latest]
    # A wait for a window counts against a duration, so no opening time may be lowered.
    openings = [hours[:, 1].max(), *(vehicle.shift_start for vehicle in vehicles)]
    openings += [v.rest.earliest + v.rest.duration for v in vehicles if v.rest]
    is_whole = fleet.speed == 1 and fleet.times.is_integral and _are_whole(amounts)
    time = _scale(ceiling, [], limits + openings, is_whole=is_whole, ordinary=_least(limits))

    capacities = np.array([fleet.amounts(vehicle.capacity) for vehicle in vehicles])
    loads = [
        _scale(ceiling, [carried.max()], room, is_whole=_are_whole(carried), ordinary=_least(room))
        for carried, room in zip(np.moveaxis(fleet.loads, 2, 0), capacities.T, strict=True)
    ]
    return Scales(cost, time, loads, terms)


def _scale(
    ceiling: int,
    amounts: Sequence[float],
    limits: Sequence[float] | Floats,
    *,
    is_whole: bool,
    ordinary: float,
    must_fit: float = 0.0,
) -> Scale:
    finite = np.asarray(limits)[np.isfinite(limits)]
    needed = np.concatenate([np.multiply(amounts, 2), finite * _HEADROOM]) / ceiling
    fits = needed <= max(_COARSEST * ordinary, is_whole)
    finest = max(needed.max(where=fits, initial=0), 2 * must_fit / ceiling, _SMALLEST_STEP)
    if not fits.all():
        finest = max(finest, _BESIDE_OUTLIERS * ordinary)
    is_exact = is_whole and finest <= 1
    step = 1.0 if is_exact else float(f"1e{math.ceil(math.log10(finest))}")
    kept_amounts, kept_limits = np.split(needed <= step, [len(amounts)])
    return Scale(step, ceiling, is_exact, bool(kept_amounts.all()), bool(kept_limits.all()))


def _are_whole(values: ArrayLike) -> bool:
    return bool((np.mod(values, 1) == 0).all())


def _least(limits: Sequence[float] | Floats) -> float:
    return float(np.min(limits, where=np.greater(limits, 0), initial=math.inf))
