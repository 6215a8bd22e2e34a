"""Solves the master over all routes, by pricing or from a list of all that can still matter."""

from __future__ import annotations

import numpy as np

from routing import _core
from routing.core.arrays import Integers
from routing.fleet.columns.claims import Claims
from routing.fleet.columns.master import chosen, is_elementary
from routing.fleet.columns.pace import SECONDS_A_LABEL, Pace
from routing.fleet.columns.pricing import Effort, Pricing
from routing.fleet.columns.simplex import SimplexMaster

_TOLERANCE = 512  # steps of reduced cost, which is more than rounding the duals can explain
_SMOOTHING = 0.6  # the weight of the earlier duals
_ROUTES_KEPT = 6  # for each stop
_LISTED_AT_ONCE = 150  # routes that enter the master
_SECONDS_A_ROUTE, _PATHS_A_ROUTE = 2e-7, 10


class Generation:
    """``listed`` is None until all routes that a better plan could have are known."""

    def __init__(self, master: SimplexMaster, pricing: Pricing, claims: Claims, pace: Pace) -> None:
        self.master, self.pricing, self._claims, self._pace = master, pricing, claims, pace
        self.listed: _core.RouteList | None = None
        self._certified: tuple[_core.MasterRows, Integers, int] | None = None

    def converge(self, *, is_root: bool) -> int:
        """A bound under the master's rows. Raises ``OutOfTime`` if pricing gives up."""
        master, best = self.master, 0
        while True:
            master.solve()
            duals = master.whole(master.duals)
            master.keep_cheapest(duals, _ROUTES_KEPT * master.size)
            if self.listed is not None:
                bound, routes = self._inspect(self.listed, duals)
            elif self._add_quickly(duals := master.priceable(duals)):
                continue
            else:
                bound, routes = self._price_exactly(duals)
            best, master.centre = max(best, bound), duals.astype(float)
            if is_root:
                self._claims.offer_bound(bound)
            if best > self._claims.ceiling or not self._add(routes, duals):
                return best

    def narrow(self, most_paths: int) -> None:
        """At the root: drops the arcs that no better plan has, and tries to list the routes."""
        if self._certified is None:
            return
        (rows, duals, bound), pace, pricer = self._certified, self._pace, self.pricing.pricer
        most_paths = int(min(most_paths, pace.left / 10 / SECONDS_A_LABEL))
        limits = self.pricing.limits(Effort.EXACT, 0.2)
        gap = max(self._claims.ceiling - bound, 0)
        try:
            listed = pricer.narrow(
                rows, duals, gap, limits, most_paths, pace.budget.part(0.2).deadline
            )
        except _core.OutOfTime:
            listed = None
        pace.charge(
            SECONDS_A_LABEL * (most_paths if listed is None else _PATHS_A_ROUTE * len(listed))
        )
        routes = self.master.routes
        is_kept = pricer.has(routes) > 0
        if listed is not None:
            self.listed = chosen(listed, self.pricing.keep_all_loads(listed))
            is_kept &= is_elementary(routes) & self.pricing.keep_all_loads(routes)
        self.master.keep_routes(is_kept)

    def _add_quickly(self, duals: Integers) -> bool:
        """Duals that jump about give poor routes, so an average of the latest is priced first."""
        master = self.master
        master.centre = _SMOOTHING * master.centre + (1 - _SMOOTHING) * duals
        smoothed = master.priceable(master.whole(master.centre))
        for at, effort in (smoothed, Effort.QUICK), (duals, Effort.CAREFUL):
            if self._add(self.pricing.price(master, at, effort).routes, duals) > master.size // 20:
                return True
        return False

    def _price_exactly(self, duals: Integers) -> tuple[int, _core.RouteList]:
        master = self.master
        priced = self.pricing.price(master, duals, Effort.EXACT, share=0.3)
        if not priced.is_complete:
            raise _core.OutOfTime
        bound = master.bound(duals, priced.least)
        self._certified = master.rows, duals, bound
        return bound, priced.routes

    def _inspect(self, listed: _core.RouteList, duals: Integers) -> tuple[int, _core.RouteList]:
        master = self.master
        reduced = master.rows.reduced_costs(listed, duals)
        self._pace.charge(len(listed) * _SECONDS_A_ROUTE)
        cheap = np.flatnonzero(reduced < 0)
        routes = listed.select(cheap)
        least = np.zeros((len(master.relaxation.kinds), master.size), dtype=np.int64)
        lowest_stops = np.minimum.reduceat(routes.stops, np.cumsum(routes.sizes) - routes.sizes)
        np.minimum.at(least, (routes.kinds, lowest_stops), reduced[cheap])
        bound = master.bound(duals, least)
        is_of_use = reduced <= self._claims.ceiling - bound
        if is_of_use.sum() < 0.9 * len(listed):
            self.listed = chosen(listed, is_of_use)
        return bound, chosen(routes, np.argsort(reduced[cheap], kind="stable")[:_LISTED_AT_ONCE])

    def _add(self, routes: _core.RouteList, duals: Integers) -> int:
        is_cheap = self.master.rows.reduced_costs(routes, duals) < -_TOLERANCE
        return self.master.add_routes(chosen(routes, is_cheap)) if is_cheap.any() else 0
