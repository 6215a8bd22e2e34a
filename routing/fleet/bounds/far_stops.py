"""A bound on the longest of m routes, from the stops that lie far from the depots.

Take any m stops or more, and cut the routes of a plan into exactly m pieces that each have one of
them. With the shortest way out and back, no piece is longer than its route. So the longest route is
at least an m-th of the shortest m routes through those stops, which is a tour through them and m
copies of the depot. Held and Karp's bound on that tour is what counts.

Leaving the near stops out loses their work, but makes all m routes pay for the long way out.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from routing.core.arrays import NO_EDGES, Floats, Indices, Nodes
from routing.core.budget import Budget
from routing.core.costs import Costs, Doubled, Matrix, Points, WithHubs
from routing.core.errors import Irreducible
from routing.core.run import Run
from routing.core.scaling import scale
from routing.tsp.bounds.held_karp import Ascent
from routing.tsp.incumbent import ScaledIncumbent
from routing.tsp.reductions.general_graph import among

_RADII, _MOST_TRIED = 32, 8
_FIRST_CLIMB, _LAST_CLIMB = (150, 0.4, 0.01), (600, 0.05, 0.001)  # steps, and their sizes
_MOST_SAMPLED = 1200
_GREEDY_TO_GOOD = 0.8  # tour
_UNDERESTIMATE = 1.1  # the most by which an estimate is taken to be too low
_MOST_HUB_CELLS = 3_000_000
# Rough guesses of what a tour takes, in seconds.
_A_STOP, _A_HUB_CELL, _A_TABLE_CELL = 2.5e-5, 4e-7, 8e-8


class FarStops:
    """``nodes`` has the stops from the farthest to the nearest, and then the depots.

    Unless ``is_metric``, those that are left out may be a short cut between two far stops.
    """

    def __init__(
        self, costs: Costs, nodes: Indices, out: Floats, back: Floats, routes: int, is_metric: bool
    ) -> None:
        self._costs, self._nodes, self._is_metric = costs, nodes, is_metric
        self._out, self._back, self._routes = out, back, routes

    def bounds(self, known: float, budget: Budget, seconds: float) -> Iterator[float]:
        """Tries the numbers of stops that promise to beat a known bound. May raise ``OutOfTime``.

        ``seconds`` is a guide to the effort.
        """
        size = len(self._out)
        counts = np.unique(np.linspace(self._routes + 1, size, _RADII).astype(int))
        hub_cells = counts * self._routes * (1 if np.array_equal(self._out, self._back) else 2)
        needs = counts * _A_STOP + hub_cells * _A_HUB_CELL
        needs += 0 if self._has_points else counts * size * _A_TABLE_CELL
        fits = np.flatnonzero((needs <= seconds) & (hub_cells <= _MOST_HUB_CELLS))
        if not len(fits):
            return
        estimates = self._estimates(budget)[counts - 1]
        best: _Tour | None = None
        for trial in fits[np.argsort(-estimates[fits], kind="stable")][:_MOST_TRIED].tolist():
            is_hopeless = estimates[trial] * _UNDERESTIMATE <= known
            if is_hopeless or budget.expired or (best and 2 * needs[trial] > seconds):
                break
            seconds -= needs[trial]
            tour = self._tour(int(counts[trial]), budget)
            tour.climb(0.5, *_FIRST_CLIMB)
            yield tour.bound
            best = tour if best is None or tour.bound > best.bound else best
        has_time = not budget.expired and (seconds > needs[fits[-1]] or not budget.repeatable)
        if best is not None and has_time:
            best.climb(0.7, *_LAST_CLIMB)
            yield best.bound

    @property
    def _has_points(self) -> bool:
        return self._is_metric and isinstance(self._costs, Points)

    def _estimates(self, budget: Budget) -> Floats:
        """Of the bound from each number of stops. A stop's work is its part of a greedy tour."""
        size = len(self._out)
        stride = -(-size // _MOST_SAMPLED)
        sample = self._nodes[:size:stride]
        if self._has_points:
            stops = among(self._costs, sample)
        else:
            table = self._costs.legs(sample[:, None], sample)
            stops = Matrix(np.minimum(table, table.T))
        order = _Tour(stops, NO_EDGES, 0, 1, budget).order
        legs = np.nan_to_num(stops.legs(order, np.roll(order, 1)), posinf=0)
        # The shorter of its two legs, as a greedy tour has some that a good one would not.
        shorter = np.minimum(legs, np.roll(legs, -1))
        shorter *= max(1, _GREEDY_TO_GOOD * legs.sum() / shorter.sum()) if shorter.any() else 1
        # On a plane, a tour grows with the root of the number of its stops.
        work = np.repeat(shorter[np.argsort(order)], stride)[:size] / np.sqrt(stride)
        return np.asarray(self._out + self._back + np.cumsum(work) / self._routes)

    def _tour(self, count: int, budget: Budget) -> _Tour:
        out, back, routes = self._out[:count], self._back[:count], self._routes
        # What every route pays is kept out of the tour, whose ascent would suffer from long legs.
        offset, out, back = float(out.min() + back.min()), out - out.min(), back - back.min()
        legs, fixed = self._legs(count), NO_EDGES
        if isinstance(legs, Matrix) and not legs.is_symmetric:
            legs, rows = Doubled(legs), np.tile(np.append(out, back), (routes, 1))
        elif np.array_equal(out, back):
            rows = np.tile(out, (routes, 1))
        else:  # each copy of the depot is an end that is tied to a start
            rows = np.tile([out, back], (routes, 1))
            fixed = np.arange(count, count + 2 * routes, dtype=np.int32).reshape(-1, 2)
        between = np.full((len(rows), len(rows)), np.inf)
        ends, starts = fixed.T - count
        between[ends, starts] = between[starts, ends] = 0
        return _Tour(WithHubs(legs, np.hstack([rows, between])), fixed, offset, routes, budget)

    def _legs(self, count: int) -> Costs:
        """Between the farthest stops. A way by other places has a first leg and a last."""
        costs, far, others = self._costs, self._nodes[:count], self._nodes[count:]
        if self._is_metric:
            return among(costs, far)
        leaving = costs.legs(far[:, None], others).min(axis=1, initial=np.inf)
        entering = costs.legs(others[:, None], far).min(axis=0, initial=np.inf)
        return Matrix(np.minimum(costs.legs(far[:, None], far), leaving[:, None] + entering))


class _Tour:
    """The ascent for one tour, whose length is shared among some routes."""

    def __init__(
        self, costs: Costs, fixed: Nodes, offset: float, routes: int, budget: Budget
    ) -> None:
        self._offset, self._routes, self._budget = offset, routes, budget
        try:
            self._best = ScaledIncumbent(scale(costs, fixed), Run(budget))
        except ValueError as error:  # whole-number distances too long for so many nodes
            raise Irreducible(str(error)) from error
        self._ascent = Ascent(self._best, budget)

    @property
    def order(self) -> Indices:
        """A greedy tour, which may lack links."""
        tour = self._ascent.core.greedy_tour(self._budget.deadline)
        return self._best.scaled.original_nodes[tour]

    @property
    def bound(self) -> float:
        return self._offset + max(self._best.true_bound or 0, 0) / self._routes

    def climb(self, share: float, steps: int, first: float, last: float) -> None:
        if not self._best.is_proven:
            self._ascent.climb(self._budget, steps, share=share, first=first, last=last)
            self._ascent.certify(self._budget)
