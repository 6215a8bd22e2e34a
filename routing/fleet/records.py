"""The parts of a fleet problem. All times are in one unit, counted from one moment."""

from __future__ import annotations

import math
import numbers
from collections.abc import Collection, Sequence
from dataclasses import KW_ONLY, dataclass

from routing.core.problem import as_count

Amount = float | Sequence[float]
"""One number, or one for each unit of load."""

LARGEST_NUMBER = 1e18
TOLERANCE = 1e-11
"""The share by which a sum of fractions may pass its limit. Whole loads get none."""
_LOADS = ("deliver", "collect", "capacity")


@dataclass(frozen=True)
class Stop:
    """A node to visit, and what happens there."""

    node: int
    _: KW_ONLY
    deliver: Amount = 0
    """Carried here from the depot."""
    collect: Amount = 0
    """Carried from here to the depot, and never handed out again."""
    service: float = 0
    earliest: float = 0
    """A vehicle that comes sooner waits."""
    latest: float = math.inf
    """The latest start of service."""
    max_ride: float = math.inf
    """The longest time from the end of service here to the end of the route."""
    penalty: float | None = None
    """The cost of leaving the stop out. None: it must be served."""
    vehicles: Collection[int] | None = None
    """The numbers of the vehicles that may serve it. None: any."""

    def __post_init__(self) -> None:
        as_count(self.node, "a stop's node")
        owner = f"the stop at node {self.node}"
        _check_numbers(self, owner, "deliver", "collect", "service", "earliest")
        _check_numbers(self, owner, "latest", "max_ride", unlimited=True)
        _check_order(self, owner, "earliest", "latest")
        if self.penalty is not None:
            _check_numbers(self, owner, "penalty")
        if self.vehicles is not None:
            if not isinstance(self.vehicles, Collection):
                raise ValueError(f"vehicles of {owner} must be a list of vehicle numbers")
            object.__setattr__(self, "vehicles", frozenset(self.vehicles))

    @property
    def time_limits(self) -> tuple[float, ...]:
        return self.latest, self.max_ride


@dataclass(frozen=True)
class Break:
    """A rest that begins between ``earliest`` and ``latest``, just before or after a visit.

    A route needs none if it is over by ``latest``, or starts ``duration`` after ``earliest``.
    """

    duration: float
    _: KW_ONLY
    earliest: float
    latest: float

    def __post_init__(self) -> None:
        _check_numbers(self, "a break", "duration", "earliest", "latest")
        _check_order(self, "a break", "earliest", "latest")


@dataclass(frozen=True)
class Vehicle:
    """One vehicle, which drives one route. ``start=None`` lets that begin at its first stop."""

    start: int | None
    _: KW_ONLY
    end: int | None = None
    """``start`` by default."""
    open: bool = False
    """The route ends at its last stop."""
    capacity: Amount = math.inf
    """The most aboard at any moment."""
    fixed_cost: float = 0
    """Paid if it has a stop, in the unit of the travel costs."""
    required: bool = False
    """It must have a stop."""
    shift_start: float = 0
    shift_end: float = math.inf
    max_duration: float = math.inf
    """From leaving the start to reaching the end."""
    max_driving: float = math.inf
    """The most travel time, without service, waits or breaks."""
    max_length: float = math.inf
    """The most travel cost."""
    min_stops: int = 1
    """Unless it stays idle."""
    max_stops: int | None = None
    max_exposure: float = math.inf
    """The most that the load aboard, in its first unit, times each leg's cost may add up to."""
    rest: Break | None = None
    reloads: int = 0
    """How often it may come back to its start to unload and load."""
    reload_time: float = 0

    def __post_init__(self) -> None:
        owner = "a vehicle"
        for name in ("start", "end"):
            if getattr(self, name) is not None:
                as_count(getattr(self, name), f"a vehicle's {name}")
        if self.open and self.end is not None:
            raise ValueError("an open route has no end; leave out open, or end")
        if not self.open and self.end is None:
            object.__setattr__(self, "end", self.start)
        _check_numbers(self, owner, "fixed_cost", "shift_start", "reload_time")
        _check_numbers(self, owner, "capacity", "max_length", "max_exposure", unlimited=True)
        _check_numbers(self, owner, "shift_end", "max_duration", "max_driving", unlimited=True)
        _check_order(self, owner, "shift_start", "shift_end")
        as_count(self.reloads, "reloads")
        as_count(self.min_stops, "min_stops", 1)
        if self.max_stops is not None:
            as_count(self.max_stops, "max_stops", self.min_stops)
        if self.reloads and self.start is None:
            raise ValueError("a vehicle reloads at its start, so it needs one")
        if not isinstance(self.rest, Break | None):
            raise ValueError(f"rest must be a routing.Break, not {self.rest!r}")

    @property
    def time_limits(self) -> tuple[float, ...]:
        rest = (self.rest.latest,) if self.rest else ()
        return self.shift_end, self.max_duration, self.max_driving, *rest

    def route_through(self, nodes: Sequence[int | None]) -> list[int]:
        return [int(node) for node in (self.start, *nodes, self.end) if node is not None]


@dataclass(frozen=True)
class LegLimit:
    """How often all routes together may drive any of some legs, given as pairs of nodes."""

    legs: Sequence[Sequence[int]]
    _: KW_ONLY
    most: int | None = None
    least: int = 0
    directed: bool = False
    """Otherwise a leg counts in either direction."""

    def __post_init__(self) -> None:
        try:
            legs = tuple((origin, destination) for origin, destination in self.legs)
        except (TypeError, ValueError):
            raise ValueError("legs must be a list of pairs of nodes") from None
        for leg in legs:
            for node in leg:
                as_count(node, "a leg's node")
        object.__setattr__(self, "legs", legs)
        as_count(self.least, "least")
        if self.most is not None:
            as_count(self.most, "most", self.least)

    @property
    def arcs(self) -> set[tuple[int, int]]:
        """The legs that count, each with its direction."""
        arcs = {(int(origin), int(destination)) for origin, destination in self.legs}
        return arcs if self.directed else arcs | {(b, a) for a, b in arcs}


def _as_number(value: object, name: str, owner: str, unlimited: bool) -> float:
    if isinstance(value, int | float | numbers.Real):
        number = float(value)
        if 0 <= number <= LARGEST_NUMBER or (unlimited and number == math.inf):
            return number
    raise ValueError(
        f"{name} of {owner} must be a number from 0 to {LARGEST_NUMBER:g}, not {value!r}"
    )


def _check_numbers(record: object, owner: str, *names: str, unlimited: bool = False) -> None:
    """Stores each field as a float, or a load in several units as a tuple of them."""
    for name in names:
        value = getattr(record, name)
        if name in _LOADS and isinstance(value, Collection) and not isinstance(value, str):
            value = tuple(_as_number(part, name, owner, unlimited) for part in value)
        else:
            value = _as_number(value, name, owner, unlimited)
        object.__setattr__(record, name, value)


def _check_order(record: object, owner: str, first: str, last: str) -> None:
    early, late = getattr(record, first), getattr(record, last)
    if early > late:
        raise ValueError(f"{first} of {owner} is {early:g}, after its {last}, {late:g}")
