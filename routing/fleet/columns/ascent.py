"""Raises the duals without a linear programme, which is quick at any size.

Each round moves the duals by a proximal step on the routes that are known, and prices at the new
ones. Capacity cuts and larger ng-sets come in on the way. For a bound, the duals of the stops on
any route that is still too cheap are lowered, and pricing is exact.
"""

from __future__ import annotations

import numpy as np

from routing import _core
from routing.core.arrays import Integers
from routing.fleet.columns.claims import Claims
from routing.fleet.columns.first_duals import first_duals
from routing.fleet.columns.master import Master
from routing.fleet.columns.pace import Pace
from routing.fleet.columns.pricing import Effort, Pricing
from routing.fleet.columns.separation import CapacityCuts
from routing.fleet.model import Trips

# How far a stop's dual moves for each visit that it lacks, in its own legs.
_FIRST_STEP, _SHORTEST_STEP, _LONGEST_STEP = 0.3, 0.08, 3.0
_GROWTH, _SHRINK = 1.3, 0.7
_CONFIRMED = 0.2  # of the promised gain, for the step to grow
_SETTLING = 0.85  # of a climb, after which steps shrink and nothing is tightened

_SWEEPS = 32
_ROUTES_KEPT = 4  # for each stop
_STALL_ROUNDS = 16
_STALL_GAIN, _STALL_SHARE = 1e-4, 0.01  # of the cost and of the gap, in those rounds

_ROUNDS_TO_CUT, _ROUNDS_TO_GROW, _ROUNDS_TO_LOOK_FAR = 3, 5, 7
_MOST_FOR_PAIRS = 2000  # stops, for cuts and looks at far arcs, whose time grows with their square
_FEWEST_CUTS, _STOPS_A_CUT = 30, 10  # that a round may add
_LEAST_CYCLING = 0.05  # the value of a route whose cycles are forbidden
_CHEAP_EXACT = 2.5  # times pricing on the listed arcs, for it to take their place
_ROUND_SHARE, _FAR_LOOK_SHARE = 0.5, 0.05  # of the time left, at which pricing is given up

_OVERSHOOT = 1.1  # of what duals must be lowered by
_MARGIN = 0.002  # of a stop's legs, by which its dual is lowered again for each try at a bound
_MOST_TRIES = 4
_WORTH_A_TRY = 0.03  # of the gap
_LAST_CHANCE, _ONE_TRY = 0.985, 1.5  # of the duals, with time for fewer than so many tries

_SECONDS_AN_ENTRY, _SECONDS_TO_CUT = 3e-8, 3e-5  # in all sweeps, and for each stop


class Ascent:
    def __init__(
        self, master: Master, pricing: Pricing, claims: Claims, pace: Pace, plan: Trips
    ) -> None:
        """The ``plan`` has a route or more."""
        self.master, self.pricing, self._claims, self._pace = master, pricing, claims, pace
        self._rounds, self._step = 0, _FIRST_STEP
        self._cuts = CapacityCuts(master.relaxation)
        self._safe: Integers | None = None
        self._effort = Effort.QUICK
        self.estimate = self.best_estimate = -np.inf
        """About the bound that the latest duals would give, if pricing had missed no route."""
        duals, self._legs = first_duals(master.relaxation, plan, pricing.tracked[0])
        is_fresh = not len(master.routes)
        master.add_routes(pricing.pricer.adopt(plan))
        if is_fresh:
            master.centre[: master.first_cut], master.x[:] = duals, 1

    @property
    def promise(self) -> int:
        """The bound that the duals would give if no route were missing, which settles sooner."""
        return self.master.earnings(self.master.whole(self.master.centre))

    def climb(self, effort: Effort, seconds: float) -> bool:
        """Returns whether it stalled before the time was over."""
        pace, ceiling = self._pace, self._claims.ceiling
        seconds -= self.pricing.seconds.get(effort, 0) if self._safe is not None else 0
        began, progress, bests = pace.spent, 1.0, list[float]()
        while seconds > 0 and (progress := (pace.spent - began) / seconds) < 1 and pace.left > 0:
            self.step(effort, is_settling=progress > _SETTLING)
            bests.append(best := self.best_estimate)
            least_gain = max(_STALL_GAIN * ceiling, _STALL_SHARE * (ceiling - best))
            is_level = len(bests) > _STALL_ROUNDS and best - bests[-_STALL_ROUNDS] < least_gain
            if (is_level and self.estimate > best - least_gain) or self.estimate > ceiling:
                break
        return progress < 1

    def step(self, effort: Effort, *, is_settling: bool) -> None:
        """Steps grow while pricing confirms the gains that the known routes promised."""
        master = self.master
        if effort is not self._effort:  # it may find routes that the last one never saw
            self._effort, self.best_estimate = effort, -np.inf
            self._step = _FIRST_STEP
        self._rounds += 1
        if not is_settling:
            self._tighten()
        self._move()
        duals = master.whole(master.centre)
        self._price(duals, effort)
        gained = self.estimate - self.best_estimate
        promised = master.earnings(duals) - self.best_estimate
        if is_settling or gained < -abs(promised):
            self._step = max(self._step * _SHRINK, _SHORTEST_STEP)
        elif gained > _CONFIRMED * promised:
            self._step = min(self._step * _GROWTH, _LONGEST_STEP)
        self.best_estimate = max(self.best_estimate, self.estimate)

    def certify(self, share: float, effort: Effort = Effort.EXACT) -> bool:
        """Offers a bound. False if exact pricing gave up, or took more than a share of the time."""
        master, duals, has_bound = self.master, self._safe, False
        for tries in range(1, _MOST_TRIES + 1):
            if duals is None:
                break
            duals = duals.copy()
            duals[: master.size] -= (_MARGIN * (tries - 1) * self._legs).astype(np.int64)
            if not has_bound and self._pace.left < _ONE_TRY * self.pricing.exact_seconds:
                duals = master.whole(_LAST_CHANCE * duals)
            try:
                priced = self.pricing.price(master, duals, effort, share=share)
            except _core.OutOfTime:
                break
            if effort is Effort.EXACT:  # rough routes would hold the duals down
                master.add_routes(priced.routes)
            bound = master.bound(duals, priced.least)
            if not priced.is_complete:
                break
            self._claims.offer_bound(bound)
            has_bound, duals = True, self._lowered(duals, priced.routes)
            gain = master.earnings(duals) - self._claims.bound
            if gain < max(_STALL_GAIN * bound, _WORTH_A_TRY * (self._claims.ceiling - bound)):
                break
        return has_bound

    def _move(self) -> None:
        master, legs = self.master, self._legs
        # A row that many routes are in moves all their costs at once, so its own step is smaller.
        reach = self.pricing.stops * legs.mean()
        for_kinds = [reach * self.pricing.stops / master.size] * (master.first_cut - master.size)
        weights = [max(cut.weights, default=1) for cut in master.cuts]
        for_cuts = reach / np.maximum(master.lower[master.first_cut :] * weights, 1)
        master.centre, master.x = master.rows.proximal_duals(
            master.routes,
            master.x,
            sweeps=_SWEEPS,
            lower=master.lower,
            upper=master.upper,
            dearest=master.dearest,
            centre=master.centre,
            step=self._step * np.concatenate([legs, for_kinds, for_cuts]),
        )
        self._pace.charge(len(master.routes) * self.pricing.stops * _SECONDS_AN_ENTRY)
        master.keep_cheapest(master.whole(master.centre), _ROUTES_KEPT * master.size)

    def _price(self, duals: Integers, effort: Effort) -> None:
        master = self.master
        is_turn = self._rounds % _ROUNDS_TO_LOOK_FAR == 0 and master.size <= _MOST_FOR_PAIRS
        seconds = self.pricing.seconds
        if effort is Effort.NEAR and Effort.EXACT in seconds:
            is_cheap = seconds[Effort.EXACT] < _CHEAP_EXACT * seconds[effort]
            effort = Effort.EXACT if is_cheap or is_turn else effort
        is_calm = self._rounds > _STALL_ROUNDS  # before that, far arcs are seldom ruled out
        looks_far = is_turn and is_calm and effort in (Effort.QUICK, Effort.CAREFUL)
        share = _FAR_LOOK_SHARE if looks_far else _ROUND_SHARE
        try:
            priced = self.pricing.price(master, duals, effort, looks_far=looks_far, share=share)
        except _core.OutOfTime:
            self._safe = self._lowered(duals, master.routes)
            return
        if priced.is_complete:
            self._claims.offer_bound(master.bound(duals, priced.least))
        master.add_routes(priced.routes)
        self._safe = self._lowered(self._lowered(duals, master.routes), priced.routes)
        self.estimate = master.earnings(self._safe)

    def _tighten(self) -> None:
        master = self.master
        if self._rounds % _ROUNDS_TO_GROW == 0:
            self.pricing.forbid_cycles(master, _LEAST_CYCLING)
        if self._rounds % _ROUNDS_TO_CUT == 0 and master.size <= _MOST_FOR_PAIRS:
            master.keep_cuts(master.centre[master.first_cut :] != 0)
            master.add_cuts(
                self._cuts.separate(master, max(_FEWEST_CUTS, master.size // _STOPS_A_CUT))
            )
            self._pace.charge(master.size * _SECONDS_TO_CUT)

    def _lowered(self, duals: Integers, routes: _core.RouteList) -> Integers:
        """So that none of the routes has a negative reduced cost."""
        reduced = self.master.rows.reduced_costs(routes, duals)
        cheap = routes.select(np.flatnonzero(reduced < 0))
        by_stop, sizes = np.zeros(len(duals)), cheap.sizes
        np.maximum.at(by_stop, cheap.stops, np.repeat(-reduced[reduced < 0] / sizes, sizes))
        return self.master.whole(duals - _OVERSHOOT * by_stop)
