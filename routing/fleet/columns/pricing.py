"""Finds routes of negative reduced cost, with an effort that suits the size and the time."""

from __future__ import annotations

import enum
import math

import numpy as np

from routing import _core
from routing.core.arrays import Integers
from routing.fleet.columns.master import Master
from routing.fleet.columns.pace import SECONDS_A_LABEL, Pace
from routing.fleet.columns.relaxation import RouteRelaxation, trips_of

_LISTED_ARCS = 10  # from each stop, and to it
_MOST_LABELS = 6_000_000
_MOST_SLOTS = 12_000_000  # buckets times stops
_MOST_BUCKETS = 2048
_LABELS_A_SLOT = 2.5
_ROUNDS_WANTED = 45  # of the full effort, in the time that there is
_FEWEST_BUCKETS = 5  # for each stop of a route
_UNROUNDED_BUCKETS = 8  # likewise, where amounts differ within a bucket
_AMPLE_BUCKETS = 100  # likewise; with more, a label would seldom share its bucket
_SECONDS_A_CALL = 1e-3
_SECONDS_A_PAIR = 8e-9  # of stops, to bound the far arcs
_FEWEST_ROUNDS = 4
_FAR_EFFORT = 3  # exact pricing takes about so many times as long as that on listed arcs
_LONGEST_CYCLE = 8


class Effort(enum.Enum):
    """Only the last gives a bound."""

    QUICK = enum.auto()
    CAREFUL = enum.auto()
    NEAR = enum.auto()
    """No label is dropped, but only listed arcs are taken."""
    EXACT = enum.auto()


def least_seconds(relaxation: RouteRelaxation, stops: float) -> float:
    """About what the coarsest bound takes, with so many stops on a route."""
    size, kinds = relaxation.size, len(relaxation.kinds)
    labels = size * 2 * stops * _FEWEST_ROUNDS
    return kinds * (labels * SECONDS_A_LABEL + size**2 * _SECONDS_A_PAIR)


class Pricing:
    """``tracked`` names the resources that labels count, and a usual route has ``stops``."""

    def __init__(
        self, relaxation: RouteRelaxation, tracked: list[str], stops: float, pace: Pace
    ) -> None:
        self.relaxation, self.tracked, self.stops, self._pace = relaxation, tracked, stops, pace
        self.seconds: dict[Effort, float] = {}
        """What the latest round of each effort took."""
        values, slots = self._size_up()
        affordable = pace.left / _ROUNDS_WANTED / SECONDS_A_LABEL / _LABELS_A_SLOT / slots
        room = affordable / min(values, _AMPLE_BUCKETS * stops)
        self.rounds_down = bool(room < 1 and values > _FEWEST_BUCKETS * stops)
        """Whether amounts are coarsened, which lets in some routes that pass a limit."""
        if self.rounds_down:
            self._buckets = 1.4 * max(affordable, _FEWEST_BUCKETS * stops)
        else:
            self._buckets = (
                values if values < _AMPLE_BUCKETS * stops else _UNROUNDED_BUCKETS * stops
            )
        self.most_remembered = 5 if room < 1 else 8 if room < 4 else 16
        remembered = 3 if room < 1 else 5 if room < 4 else 7
        self.pricer = relaxation.pricer(tracked, remembered, _LISTED_ARCS)

    @property
    def exact_seconds(self) -> float:
        """A guess, until there has been a round."""
        size, kinds = self.relaxation.size, len(self.relaxation.kinds)
        guess = _FAR_EFFORT * self.seconds.get(Effort.NEAR, 0) + kinds * size**2 * _SECONDS_A_PAIR
        return self.seconds.get(Effort.EXACT, guess)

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
        return priced

    def limits(
        self, effort: Effort, share: float, *, looks_far: bool = False
    ) -> _core.PricingEffort:
        buckets, width = {
            Effort.QUICK: (4 * self.stops, 2),
            Effort.CAREFUL: (12 * self.stops, 4),
        }.get(effort, (math.inf, 0))
        most = min(self._buckets, _MOST_BUCKETS, _MOST_SLOTS / self.relaxation.size)
        return _core.PricingEffort(
            buckets=math.ceil(min(buckets, most)),
            width=width,
            rounds_down=bool(self.rounds_down and buckets >= most),
            takes_far_arcs=looks_far or effort is Effort.EXACT,
            most_labels=int(min(_MOST_LABELS, 1000 + share * self._pace.left / SECONDS_A_LABEL)),
        )

    def coarsen(self) -> bool:
        """For when exact pricing takes too long. False if it is as coarse as it can be."""
        fewest = _FEWEST_BUCKETS * self.stops
        if self.rounds_down and self._buckets <= fewest:
            return False
        self._buckets = max(self._buckets / 3 if self.rounds_down else 3 * fewest, fewest)
        self.rounds_down, self.most_remembered = True, 0
        self.seconds.clear()
        return True

    def forbid_cycles(self, master: Master, least_value: float) -> bool:
        """Grows the ng-sets against the cycles of the routes in use. Returns whether any grew."""
        routes, _ = master.support(least_value)
        has_grown = self.pricer.forbid_cycles(
            routes, longest=_LONGEST_CYCLE, most_remembered=self.most_remembered
        )
        if has_grown:
            master.keep_routes(self.pricer.has(master.routes) > 0)
        return has_grown

    def most_broken(self, master: Master) -> tuple[float, str | None]:
        """The untracked resource that most of the routes in use pass, and their share."""
        routes, x = master.support()
        shares: list[tuple[float, str | None]] = [(0.0, None)]
        for name in self.relaxation.names:
            if name not in self.tracked and len(self.tracked) < _core.MOST_TRACKED_RESOURCES:
                is_within = self.relaxation.pricer([name], 0, 0).are_within_limits(routes)
                shares.append((float(x @ (is_within == 0) / max(x.sum(), 1)), name))
        return max(shares, key=lambda each: each[0])

    def adopted(self, routes: _core.RouteList) -> _core.RouteList:
        """Those of another pricing that this one could have found. Their arcs are listed."""
        own = self.pricer.adopt(trips_of(routes))
        is_own = self.pricer.has(own) & self.pricer.are_within_limits(own)
        return own.select(np.flatnonzero(is_own))

    def _size_up(self) -> tuple[float, float]:
        """How many values the first resource takes, and the stops that are open at each of them."""
        values, slots = 1.0, 0.0
        for kind in self.relaxation.kinds:
            first = next((kind.resources[n] for n in self.tracked if n in kind.resources), None)
            share = 1.0 if kind.cost.is_symmetric else 2.0  # of the range that labels cover, twice
            if first is not None:
                values = max(values, first.limit // first.step + 1)
                if len(first.windows) and first.limit > 0:
                    spans = np.diff(np.clip(first.windows[:, 1:], 0, first.limit))
                    share = 2 * max(float(spans.sum()) / first.limit / self.relaxation.size, 0.02)
            slots += kind.may_serve.sum() * share / 2 * 10 ** (len(self.tracked) - 1)
        return values, max(slots, 1.0)
