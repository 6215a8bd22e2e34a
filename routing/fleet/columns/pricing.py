"""Finds routes of negative reduced cost, with an effort that suits the size and the time."""

from __future__ import annotations

import enum
import math
from functools import reduce

import numpy as np

from routing import _core
from routing.core.arrays import Integers, Mask
from routing.fleet.columns.master import Master
from routing.fleet.columns.pace import SECONDS_A_LABEL, Pace
from routing.fleet.columns.relaxation import RouteRelaxation, trips_of

_LISTED_ARCS = 10  # from each stop, and to it
_MOST_LABELS = 6_000_000
_MOST_SLOTS = 12_000_000  # buckets times stops
_LONGEST_CYCLE = 8  # that ng-sets grow against

# Buckets, for each stop of a usual route.
_QUICK_BUCKETS, _CAREFUL_BUCKETS = 4, 8
_FEWEST_BUCKETS = 5  # of those that amounts are rounded down to
_AMPLE_BUCKETS = 100  # with more, a label would seldom share its bucket, and 8 do as well
_HALFWAY_TO_DOUBLE = 1.4  # as their number is then rounded down by halving
_ROUGHNESS = 4  # a rough round has this many times fewer

# What exact pricing is expected to take.
_LABELS_A_SLOT = 2.5
_STOPS_A_RIVAL = 15  # a further resource multiplies the labels by one more for so many stops
_SECONDS_A_CALL = 1e-3
_SECONDS_A_PAIR = 8e-9  # of stops, to bound the far arcs
_FAR_EFFORT, _FAR_EFFORT_A_STOP = 1.7, 2e-4  # times a round on the listed arcs
_NEAR_TO_ROUGH = 3.3  # in time, once the ng-sets have grown
_TRIES = 2.4  # for a bound
_ROUNDS_WANTED = 12  # on the listed arcs, in the time that there is
_FEWEST_ROUNDS = 5
_LABELS_TO_SET_UP = 30  # take as long as listing a stop's arcs

# The first and the largest size of ng-sets, by how many times the rounds wanted there is time for.
_NG_SETS = (12, 7, 16), (3, 5, 8), (0, 3, 5)
_NG_GROWTH = 3


class Effort(enum.Enum):
    """Only the last two give a bound."""

    QUICK = enum.auto()
    CAREFUL = enum.auto()
    NEAR = enum.auto()
    """No label is dropped, but only listed arcs are taken."""
    ROUGH = enum.auto()
    """Amounts are rounded down much further."""
    EXACT = enum.auto()


def least_seconds(relaxation: RouteRelaxation, stops: float) -> float:
    """About what the coarsest bound takes, with so many stops on a route."""
    labels = (
        len(relaxation.kinds) * relaxation.size * (2 * stops * _FEWEST_ROUNDS + _LABELS_TO_SET_UP)
    )
    return labels * SECONDS_A_LABEL + _seconds_for_pairs(relaxation)


def _seconds_for_pairs(relaxation: RouteRelaxation) -> float:
    return len(relaxation.kinds) * relaxation.size**2 * _SECONDS_A_PAIR


class Pricing:
    """``tracked`` names the resources that labels count, and a usual route has ``stops``."""

    def __init__(
        self, relaxation: RouteRelaxation, tracked: list[str], stops: float, pace: Pace
    ) -> None:
        self.relaxation, self.tracked, self.stops, self._pace = relaxation, tracked, stops, pace
        self._judges: dict[str, _core.RoutePricer] = {}  # of one resource each
        self._values, slots = self._size_up()
        self._most_buckets = min(_core.MOST_BUCKETS, _MOST_SLOTS / relaxation.size)
        self._seconds_a_bucket = slots * _LABELS_A_SLOT * SECONDS_A_LABEL
        affordable = pace.left / _ROUNDS_WANTED / self._seconds_a_bucket
        unrounded = min(self._values, _AMPLE_BUCKETS * stops)
        self.seconds = {Effort.NEAR: unrounded * self._seconds_a_bucket}
        """What the latest round of each effort took, or else a guess."""
        self.rounds_down = False
        """Whether amounts are coarsened, which lets in some routes that pass a limit."""
        self._buckets = self._values if unrounded == self._values else _CAREFUL_BUCKETS * stops
        if affordable < unrounded:
            self._use_buckets(
                min(
                    _HALFWAY_TO_DOUBLE * max(affordable, _FEWEST_BUCKETS * stops),
                    self._most_buckets,
                )
            )
        sizes = next(sizes for room, *sizes in _NG_SETS if affordable >= room * unrounded)
        remembered, self._most_remembered = sizes
        self.pricer = relaxation.pricer(tracked, remembered, _LISTED_ARCS, pace.budget)

    @property
    def can_be_rough(self) -> bool:
        return self._rough_buckets >= _FEWEST_BUCKETS * self.stops / 2

    @property
    def exact_seconds(self) -> float:
        """A guess, until there has been a round."""
        factor = _FAR_EFFORT + self.relaxation.size * _FAR_EFFORT_A_STOP
        guess = factor * self.seconds[Effort.NEAR]
        return self.seconds.get(Effort.EXACT, guess)

    @property
    def seconds_for_a_bound(self) -> float:
        """With a second and perhaps a third try. The first ever also bounds the far arcs."""
        is_first = self.seconds.keys().isdisjoint({Effort.EXACT, Effort.ROUGH})
        return _TRIES * self.exact_seconds + is_first * _seconds_for_pairs(self.relaxation)

    def price(
        self,
        master: Master,
        duals: Integers,
        effort: Effort,
        *,
        looks_far: bool = False,
        share: float = 1.0,
    ) -> _core.Priced:
        """Raises ``OutOfTime`` if it takes more than a ``share`` of the time left."""
        pace, began = self._pace, self._pace.spent
        limits = self.limits(effort, share, looks_far=looks_far)
        priced = self.pricer.price(master.rows, duals, limits, pace.budget.part(share).deadline)
        pace.charge(_SECONDS_A_CALL + priced.labels * SECONDS_A_LABEL * (1 + looks_far))
        if not looks_far:
            self.seconds[effort] = pace.spent - began
        if effort is Effort.ROUGH:
            self.seconds[Effort.NEAR] = self.seconds[effort] * _NEAR_TO_ROUGH
        return priced

    def limits(
        self, effort: Effort, share: float, *, looks_far: bool = False
    ) -> _core.PricingEffort:
        buckets, width = {
            Effort.QUICK: (_QUICK_BUCKETS * self.stops, 2),
            Effort.CAREFUL: (_CAREFUL_BUCKETS * self.stops, 3),
        }.get(effort, (math.inf, 0))
        buckets, values = min(buckets, self._buckets), self._buckets * self.rounds_down
        if effort is Effort.ROUGH:
            buckets = values = self._rough_buckets
        return _core.PricingEffort(
            buckets=math.ceil(min(buckets, self._most_buckets)),
            width=width,
            values=math.ceil(values),
            takes_far_arcs=looks_far or effort in (Effort.ROUGH, Effort.EXACT),
            most_labels=int(min(_MOST_LABELS, 1000 + share * self._pace.left / SECONDS_A_LABEL)),
        )

    def coarsen(self) -> bool:
        """For when exact pricing takes too long. False if it is as coarse as it can be."""
        fewest = _FEWEST_BUCKETS * self.stops
        if self._values <= fewest or (self.rounds_down and self._buckets <= fewest):
            return False
        self._use_buckets(max(self._buckets / 2, fewest))
        self._most_remembered = 0
        return True

    def remember_more(self) -> bool:
        """Lets the ng-sets grow further. False if they are as large as they get."""
        has_room = 0 < self._most_remembered < _NG_SETS[0][-1]
        self._most_remembered += _NG_GROWTH * has_room
        return has_room

    def forbid_cycles(self, master: Master, least_value: float) -> bool:
        """Grows the ng-sets against the cycles of the routes in use. Returns whether any grew."""
        routes, _ = master.support(least_value)
        has_grown = self.pricer.forbid_cycles(
            routes, longest=_LONGEST_CYCLE, most_remembered=self._most_remembered
        )
        if has_grown:
            master.keep_routes(self.pricer.has(master.routes) > 0)
        return has_grown

    def most_broken(self, master: Master) -> tuple[float, str | None]:
        """The resource to track next, after the share of the routes in use that pass it.

        A load is never the third, as listed routes can be tested for it afterwards.
        """
        routes, x = master.support()
        shares: list[tuple[float, str | None]] = [(0.0, None)]
        for name in self.relaxation.names:
            most = _core.MOST_TRACKED_RESOURCES - self.relaxation.is_load(name)
            if name not in self.tracked and len(self.tracked) < most:
                shares.append((float(x @ ~self._keep(routes, name) / max(x.sum(), 1)), name))
        return max(shares, key=lambda each: each[0])

    def keep_all_loads(self, routes: _core.RouteList) -> Mask:
        loads = filter(self.relaxation.is_load, set(self.relaxation.names).difference(self.tracked))
        return reduce(
            np.logical_and,
            (self._keep(routes, name) for name in loads),
            np.ones(len(routes), dtype=bool),
        )

    def adopted(self, routes: _core.RouteList) -> _core.RouteList:
        """Those of another pricing that this one could have found. Their arcs are listed."""
        own = self.pricer.adopt(trips_of(routes))
        is_own = self.pricer.has(own) & self.pricer.are_within_limits(own)
        return own.select(np.flatnonzero(is_own))

    def _keep(self, routes: _core.RouteList, name: str) -> Mask:
        if name not in self._judges:
            self._judges[name] = self.relaxation.pricer([name], 0, 0, self._pace.budget)
        return self._judges[name].are_within_limits(routes) > 0

    @property
    def _rough_buckets(self) -> float:
        finest = (
            self._buckets if self.rounds_down else min(self._values, _AMPLE_BUCKETS * self.stops)
        )
        return min(finest, self._most_buckets) / _ROUGHNESS

    def _use_buckets(self, count: float) -> None:
        """At most so many. A bucket's width is a power of two."""
        halvings = max(math.ceil(math.log2(self._values / count) - 1e-9), 0)
        self._buckets, self.rounds_down = self._values / 2**halvings, halvings > 0
        self.seconds = {Effort.NEAR: self._buckets * self._seconds_a_bucket}

    def _size_up(self) -> tuple[float, float]:
        """How many values the first resource takes, and the stops that are open at each of them."""
        values, slots = 1.0, 0.0
        crowding = (1 + self.relaxation.size / _STOPS_A_RIVAL) ** (len(self.tracked) - 1)
        for kind in self.relaxation.kinds:
            first = next((kind.resources[n] for n in self.tracked if n in kind.resources), None)
            share = 1.0 if kind.cost.is_symmetric else 2.0  # of the range that labels cover, twice
            if first is not None:
                values = max(values, first.limit // first.step + 1)
                if len(first.windows) and first.limit > 0:
                    spans = np.diff(np.clip(first.windows[:, 1:], 0, first.limit))
                    share = 2 * max(float(spans.sum()) / first.limit / self.relaxation.size, 0.02)
            slots += kind.may_serve.sum() * share / 2 * crowding
        return values, max(slots, 1.0)
