"""Travel that is some vehicles' own, such as a lorry's way round a low bridge."""

from __future__ import annotations

import math
import numbers
from collections.abc import Mapping

from numpy.typing import ArrayLike

from routing.core.costs import Costs, Matrix, Points
from routing.core.frames import ordered_like
from routing.core.graph import Graph

_LARGEST_COST = 1e100  # any more, and the square of a length could overflow
_LONGEST_WORK = 1e18


class Profile:
    """What takes the place of the fleet's figures, for the vehicles that are given this profile.

    Args:
        costs: Their travel costs, between the fleet's nodes and in any form that it takes.
        times: Their travel times. By default the fleet's own or, if it has none, these costs.
        service: Their service times at some stops, by node.
        setup: Their set-up times, likewise.
    """

    def __init__(
        self,
        costs: Costs | ArrayLike | None = None,
        *,
        times: Costs | ArrayLike | None = None,
        service: Mapping[int, float] | None = None,
        setup: Mapping[int, float] | None = None,
    ) -> None:
        self.costs = None if costs is None else as_costs(costs)
        self.times = None if times is None else as_costs(ordered_like(times, costs))
        self.service = _by_node(service or {}, "service")
        self.setup = _by_node(setup or {}, "setup")


def as_costs(costs: Costs | ArrayLike) -> Points | Matrix:
    if isinstance(costs, Graph):
        costs = costs.to_matrix()
    elif not isinstance(costs, Costs):
        costs = Matrix(costs)
    if not isinstance(costs, Points | Matrix):
        raise ValueError(f"a fleet takes points, a graph or a matrix, not {type(costs).__name__}")
    if isinstance(costs, Matrix) and costs.values.max() > _LARGEST_COST:
        largest = costs.values.max(where=costs.values < math.inf, initial=0)
        if largest > _LARGEST_COST:
            raise ValueError(
                f"a leg of {largest:g} is too large to add up; the most is {_LARGEST_COST:g}, "
                "and inf means no link"
            )
    return costs


def _by_node(times: Mapping[int, float], name: str) -> dict[int, float]:
    if not isinstance(times, Mapping) or not all(
        isinstance(node, numbers.Integral)
        and isinstance(time, numbers.Real)
        and 0 <= float(time) <= _LONGEST_WORK
        for node, time in times.items()
    ):
        raise ValueError(f"{name} of a profile must map nodes to times from 0 to {_LONGEST_WORK:g}")
    return {int(node): float(time) for node, time in times.items()}
