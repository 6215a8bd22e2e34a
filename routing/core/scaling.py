"""The one place where the user's costs become the engines' 64-bit integers, and back.

A cost is rounded to the nearest step of ``resolution``, so the integer cost of a tour is within
half a step a leg of the true one. A cost too large for the integers is lowered to a ceiling, which
keeps every bound valid, and ``Scaled.is_capped`` tells whether a tour was affected.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from routing import _core
from routing.core.arrays import NO_EDGES, Floats, Indices, Integers, Mask, Nodes
from routing.core.costs import Costs, Doubled, Matrix, Points, WithHubs, Within
from routing.core.graph import Graph
from routing.core.metrics import EARTH_RADIUS_KM, AxisMotion, tsplib_radians

_Axis = tuple[float, float, float]

_PRECISION = 1e-6  # of a typical leg
_OUTLYING = 1000  # times the costs of the cheaper nodes
_OUTLIERS_WEIGHT = 1e-5
_FINEST_KM = 1e-10  # unit vectors place a point on the globe no better
_BLOCK_CELLS = 200_000

_ENGINE_METRICS = {
    **dict.fromkeys(("euclidean", "EUC_2D", "EUC_3D"), _core.Metric.EUCLIDEAN),
    **dict.fromkeys(("manhattan", "MAN_2D", "MAN_3D"), _core.Metric.MANHATTAN),
    **dict.fromkeys(("maximum", "MAX_2D", "MAX_3D"), _core.Metric.MAXIMUM),
    "CEIL_2D": _core.Metric.ROUNDED_UP,
    "ATT": _core.Metric.ATT,
    "great-circle": _core.Metric.SPHERE,
    "GEO": _core.Metric.GEO,
}


@dataclass(frozen=True)
class Scaled:
    """An instance for the engines, with the way back to the user's nodes and numbers."""

    instance: _core.Instance
    costs: Costs
    resolution: float
    is_exact: bool
    """Whether the integers are the user's costs, unrounded."""
    original_nodes: Nodes
    """The user's number for each node. Points are renumbered to keep neighbours close in memory."""
    has_capped_costs: bool

    def engine_nodes(self, nodes: Indices) -> Nodes:
        return _inverse(self.original_nodes)[nodes]

    def cost_at_most(self, steps: int) -> float:
        """A limit on the true cost of a tour that is not capped, from its rounded cost."""
        return float(steps) if self.is_exact else (steps + self.instance.size) * self.resolution

    def bound(self, steps: int) -> float:
        """A bound on the true costs, from a bound on the rounded ones."""
        if self.is_exact:
            return _float_at_most(steps)
        # A whole step a leg, as half a step would leave nothing for the floats' own rounding.
        return (steps - self.instance.size) * self.resolution

    def is_capped(self, route: Indices | list[int]) -> bool:
        """Whether a leg of a route through the user's nodes was lowered to the ceiling."""
        if not self.has_capped_costs:
            return False
        dearest = self.costs.along(route).max()
        return bool(dearest > _ceiling(self.instance.size) * self.resolution)


def scale(
    costs: Costs, fixed: Nodes = NO_EDGES, forbidden: Nodes = NO_EDGES, *, coarse: bool = False
) -> Scaled:
    """Build the engines' instance from symmetric costs on three nodes or more.

    With ``coarse`` the step is made large enough that no cost meets the ceiling.
    """
    no_hubs = np.empty((0, costs.size))
    base, hubs = (costs.base, costs.rows) if isinstance(costs, WithHubs) else (costs, no_hubs)
    base, within = (base.points, base) if isinstance(base, Within) else (base, None)
    ceiling = _ceiling(costs.size)
    nodes = np.arange(costs.size, dtype=np.int32)

    if isinstance(base, Points):
        vectors = engine_vectors(base)
        order = nodes[: base.size] = _core.curve_order(vectors)
        typical, least, most = _measure_points(base, order)
    elif isinstance(base, Graph) and base.is_symmetric:
        typical, least, most = _measure_graph(base)
    else:
        table = _table_of(base)
        typical, least, most = _measure_table(table)
    finite_hubs = hubs[np.isfinite(hubs)]
    least = min(least, finite_hubs.min(initial=0))
    most = max(most, finite_hubs.max(initial=0))

    # Only a matrix's dear cells may be lowered: raising a cheap one would spoil the bounds.
    must_fit = max(-least, most if coarse or isinstance(base, Points) else 0)
    resolution = _choose_resolution(base, typical or most, must_fit / ceiling, costs.is_integral)
    if within is not None:
        resolution = within.resolution
    is_exact = costs.is_integral and resolution == 1
    renumbered = _inverse(nodes)
    hub_steps = _to_steps(hubs[:, nodes], resolution, ceiling)
    amendments = hub_steps, renumbered[fixed], renumbered[forbidden]
    if isinstance(base, Points):
        instance = _core.Instance.from_points(
            vectors[order],
            *engine_rule(base, resolution),
            *amendments,
            None if within is None else _steps_within(within.limit / resolution, is_exact),
            0 if within is None else within.toll,
        )
    elif isinstance(base, Graph):
        once = base.arcs[:, 0] < base.arcs[:, 1]
        steps = _to_steps(base.values[once, None], resolution, ceiling).ravel()
        instance = _core.Instance.from_links(base.size, base.arcs[once], steps, *amendments)
    else:
        steps = _to_steps(table, resolution, ceiling)
        instance = _core.Instance.from_table(steps, isinstance(base, Doubled), *amendments)
    return Scaled(instance, costs, resolution, is_exact, nodes, most > ceiling * resolution)


def resolution_of(points: Points) -> float:
    """The engines' step for points, with room for helper nodes."""
    typical, _, most = measure(points)
    finest = most / _ceiling(2 * points.size)
    return _choose_resolution(points, typical or most, finest, points.is_integral)


def measure(costs: Points | Matrix) -> tuple[float, float, float]:
    """A typical leg of a good tour, and limits below and above on all legs."""
    if isinstance(costs, Matrix):
        return _measure_table(costs.values)
    return _measure_points(costs, _core.curve_order(engine_vectors(costs)))


def engine_vectors(points: Points) -> Floats:
    """The points in three dimensions or more; places on a globe become unit vectors."""
    coordinates = points.coordinates
    if isinstance(points.metric, AxisMotion):
        return _motion_in_time(coordinates, points.metric)[0]
    if points.metric not in ("great-circle", "GEO"):
        return np.pad(coordinates, ((0, 0), (0, 3 - coordinates.shape[1])))
    radians = tsplib_radians if points.metric == "GEO" else np.radians
    lat, lon = radians(coordinates).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def _motion_in_time(coordinates: Floats, motion: AxisMotion) -> tuple[Floats, list[_Axis]]:
    """Each axis in units of time, so that near points are quick to reach.

    The axes that take longest come first, as neighbours are looked up by the first three.
    """
    columns, axes = [], []
    for column, (speed, acceleration, period) in zip(coordinates.T, motion.axes, strict=True):
        if period < math.inf:  # the seam goes where the points are furthest apart
            around = np.sort(column % period)
            first = around[np.diff(around, prepend=around[-1] - period).argmax()]
            column = (column % period - first) % period
        columns.append((column - column.min()) / speed)
        axes.append((1.0, acceleration / speed, period / speed))
    order = np.argsort([-column.std() for column in columns], kind="stable")
    spare = max(3 - len(axes), 0)
    vectors = np.pad(np.column_stack([columns[k] for k in order]), ((0, 0), (0, spare)))
    return vectors, [axes[k] for k in order] + [(1.0, math.inf, math.inf)] * spare


def engine_rule(points: Points, resolution: float) -> tuple[_core.Metric, float, list[_Axis]]:
    metric = points.metric
    if isinstance(metric, AxisMotion):
        _, axes = _motion_in_time(points.coordinates, metric)
        return _core.Metric.AXIS_MOTION, 1 / resolution, axes
    if metric.isupper() and resolution != 1:
        raise ValueError(f"the points lie too far apart for whole-number {metric} distances")
    radius = EARTH_RADIUS_KM if metric == "great-circle" else 1
    return _ENGINE_METRICS[metric], radius / resolution, []


def _table_of(costs: Costs) -> Floats:
    if isinstance(costs, Doubled):
        return costs.directed.values
    if isinstance(costs, Matrix) and costs.is_symmetric:
        return costs.values
    raise ValueError("the engines need symmetric costs")


def _measure_points(points: Points, curve: Nodes) -> tuple[float, float, float]:
    """A typical leg, and limits below and above on all legs."""
    typical = float(points.legs(curve, np.roll(curve, -1)).mean())
    # By the triangle inequality, and with room for the corners of the box round the points.
    return typical, 0.0, 6 * float(points.legs(0, curve).max())


def _measure_table(table: Floats) -> tuple[float, float, float]:
    """A typical leg of a good tour, and the least and the greatest cost."""
    cheapest, is_free, least, most = [], [], 0.0, 0.0
    for block in np.array_split(table, 1 + table.size // _BLOCK_CELLS):
        cheapest.append(np.abs(block).min(axis=1, where=block != 0, initial=np.inf))
        is_free.append((block == 0).sum(axis=1) > 1)  # one is on the diagonal
        least = min(least, block.min(initial=0))
        most = max(most, block.max(where=block < np.inf, initial=0))
    return _typical_leg(np.concatenate(cheapest), np.concatenate(is_free)), least, most


def _measure_graph(graph: Graph) -> tuple[float, float, float]:
    """As for a table."""
    cheapest = np.full(graph.size, np.inf)
    costly = graph.values != 0
    np.minimum.at(cheapest, graph.arcs[costly, 0], np.abs(graph.values[costly]))
    typical = _typical_leg(cheapest, np.isin(np.arange(graph.size), graph.arcs[~costly, 0]))
    return typical, graph.values.min(initial=0), graph.values.max(initial=0)


def _typical_leg(cheapest: Floats, is_free: Mask) -> float:
    """From each node's least cost other than 0, and whether it also has a link for nothing.

    People write a huge number for "no link", and that must not drown the real costs. It counts a
    little where a tour has to pay it, so that the integers can hold that tour.
    """
    linked = cheapest < np.inf
    if not linked.any():
        return 0.0
    cheapest, is_free = cheapest[linked], is_free[linked]
    low = float(np.sort(cheapest)[len(cheapest) // 10])
    ordinary = np.minimum(cheapest, _OUTLYING * low).mean()
    unavoidable = (cheapest[~is_free] / len(cheapest)).sum()
    return float(max(ordinary, _OUTLIERS_WEIGHT * unavoidable))


def _steps_within(limit: float, is_exact: bool) -> int:
    """The most steps at which a leg is sure to be within a limit, whichever way it was rounded."""
    return math.floor(limit if is_exact else limit - 0.501)


def _choose_resolution(costs: Costs, typical: float, finest: float, integral: bool) -> float:
    if isinstance(costs, Points) and costs.metric == "great-circle":
        finest = max(finest, _FINEST_KM)
    if integral or typical == 0:
        exponent = 0
    else:
        exponent = max(round(math.log10(typical) + math.log10(_PRECISION)), -300)
    if finest > 0:
        exponent = max(exponent, math.ceil(math.log10(finest)))
    return float(f"1e{exponent}")


def _ceiling(size: int) -> int:
    return min(_core.MAX_COST, _core.MAX_TOTAL // size) - 2


def _to_steps(values: Floats, resolution: float, ceiling: int) -> Integers:
    steps = np.empty(values.shape, dtype=np.int64)
    rows = max(1, _BLOCK_CELLS // values.shape[1])
    for first in range(0, len(values), rows):
        block = values[first : first + rows]
        capped = np.minimum(block, ceiling * resolution) / resolution
        steps[first : first + rows] = np.where(block < np.inf, np.rint(capped), _core.NO_LINK)
    return steps


def _inverse(permutation: Nodes) -> Nodes:
    inverse = np.empty_like(permutation)
    inverse[permutation] = np.arange(len(permutation), dtype=np.int32)
    return inverse


def _float_at_most(whole: int) -> float:
    nearest = float(whole)
    return nearest if nearest <= whole else math.nextafter(nearest, -math.inf)
