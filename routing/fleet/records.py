"""The parts of a fleet problem. All times are in one unit, counted from one moment."""

from __future__ import annotations

import math
import numbers
from collections.abc import Collection, Hashable, Sequence
from dataclasses import KW_ONLY, dataclass

from routing.core.problem import as_count
from routing.fleet.profile import Profile

Amount = float | Sequence[float]
"""One number, or one for each unit of load."""
Span = tuple[float, float]
"""From when until when something may start."""

LARGEST_NUMBER = 1e18
TOLERANCE = 1e-11
"""The share by which a sum of fractions may pass its limit. Whole loads get none."""
SLOWEST = 1e-18
"""Any lower speed could make a travel time overflow."""
_LOADS = ("deliver", "collect", "capacity", "load")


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
    setup: float = 0
    """Adds to the service, unless the vehicle comes from another stop in no travel time."""
    earliest: float = 0
    """A vehicle that comes sooner waits."""
    latest: float = math.inf
    """The latest start of service, and so of any set-up."""
    windows: Sequence[Span] = ()
    """Pairs of an earliest and a latest start, of which any one will do."""
    late_cost: float | None = None
    """Lets service start after the last latest time, at this cost for each unit of time."""
    release: float = 0
    """The trip that serves the stop leaves its depot no sooner."""
    max_ride: float = math.inf
    """The longest time from the end of service here to the end of the route."""
    penalty: float | None = None
    """The cost of leaving the stop out. None: it must be served."""
    vehicles: Collection[int] | None = None
    """The numbers of the vehicles that may serve it. None: any."""
    skills: Collection[Hashable] = ()
    """The vehicle must have them all."""
    priority: float = 0
    """If not all stops fit, the incomplete plan serves those with higher numbers first."""

    def __post_init__(self) -> None:
        as_count(self.node, "a stop's node")
        owner = f"the stop at node {self.node}"
        _check_numbers(self, owner, "deliver", "collect", "service", "setup", "earliest", "release")
        _check_numbers(self, owner, "latest", "max_ride", unlimited=True)
        _check_order(self, owner, "earliest", "latest")
        if self.penalty is not None:
            _check_numbers(self, owner, "penalty")
        if self.late_cost is not None:
            _check_numbers(self, owner, "late_cost")
        if not (
            isinstance(self.priority, int | float | numbers.Real) and math.isfinite(self.priority)
        ):
            raise ValueError(f"priority of {owner} must be a number, not {self.priority!r}")
        _check_windows(self, owner)
        _check_skills(self, owner)
        if self.vehicles is not None:
            if not isinstance(self.vehicles, Collection):
                raise ValueError(f"vehicles of {owner} must be a list of vehicle numbers")
            object.__setattr__(self, "vehicles", frozenset(self.vehicles))

    @property
    def spans(self) -> tuple[Span, ...]:
        """When service may start on time, by ``earliest``, ``latest`` and ``windows`` together."""
        return _spans_of(self)

    @property
    def time_limits(self) -> tuple[float, ...]:
        if self.windows:
            return *(latest for _, latest in self.spans), self.max_ride
        return self.latest, self.max_ride


@dataclass(frozen=True)
class Shipment:
    """One vehicle serves the stop at the node ``pickup``, and later the one at ``delivery``.

    If both stops have a penalty they may be left out together, at the sum of the two.
    """

    pickup: int
    delivery: int
    _: KW_ONLY
    load: Amount = 0
    """Aboard from the one to the other, through any reload."""
    max_ride: float = math.inf
    """The longest time from the end of service at the pickup to its start at the delivery."""

    def __post_init__(self) -> None:
        as_count(self.pickup, "a shipment's pickup")
        as_count(self.delivery, "a shipment's delivery")
        owner = f"the shipment from node {self.pickup}"
        _check_numbers(self, owner, "load")
        _check_numbers(self, owner, "max_ride", unlimited=True)


@dataclass(frozen=True)
class Break:
    """A rest that begins between ``earliest`` and ``latest``, just before or after a visit.

    A route needs none if it is over by ``latest``, or starts ``duration`` after ``earliest``.
    """

    duration: float
    _: KW_ONLY
    earliest: float
    latest: float
    windows: Sequence[Span] = ()
    """Narrow those hours down to any one of these."""

    def __post_init__(self) -> None:
        _check_numbers(self, "a break", "duration", "earliest", "latest")
        _check_order(self, "a break", "earliest", "latest")
        _check_windows(self, "a break")

    @property
    def spans(self) -> tuple[Span, ...]:
        return _spans_of(self)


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
    """Paid if it has a stop."""
    cost_per_length: float = 1
    """Turns its travel costs into the unit of the objective, such as km into money."""
    cost_per_duration: float = 0
    """For each unit of time from leaving to the end. The vehicle leaves when that costs least."""
    cost_per_driving: float = 0
    """For each unit of travel time."""
    cost_per_service: float = 0
    """For each unit of service and set-up time."""
    profile: Profile | None = None
    """Its own travel, in place of the fleet's."""
    speed: float = 1
    """Divides its travel times, as the fleet's speed does too."""
    skills: Collection[Hashable] = ()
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
    breaks: Sequence[Break] = ()
    """Several rests, which are taken in this order and after ``rest``."""
    reloads: int = 0
    """How often it may come back to unload and load."""
    reload_at: int | None = None
    """The node at which it does, if that is not its start."""
    reload_time: float = 0

    def __post_init__(self) -> None:
        owner = "a vehicle"
        for name in ("start", "end", "reload_at"):
            if getattr(self, name) is not None:
                as_count(getattr(self, name), f"a vehicle's {name}")
        if self.open and self.end is not None:
            raise ValueError("an open route has no end; leave out open, or end")
        if not self.open and self.end is None:
            object.__setattr__(self, "end", self.start)
        _check_numbers(self, owner, "fixed_cost", "shift_start", "reload_time", "speed")
        _check_numbers(self, owner, "cost_per_length", "cost_per_duration")
        _check_numbers(self, owner, "cost_per_driving", "cost_per_service")
        _check_numbers(self, owner, "capacity", "max_length", "max_exposure", unlimited=True)
        _check_numbers(self, owner, "shift_end", "max_duration", "max_driving", unlimited=True)
        _check_order(self, owner, "shift_start", "shift_end")
        as_count(self.reloads, "reloads")
        as_count(self.min_stops, "min_stops", 1)
        if self.max_stops is not None:
            as_count(self.max_stops, "max_stops", self.min_stops)
        if self.reloads and self.reload_depot is None:
            raise ValueError("a vehicle reloads at its start, so it needs one")
        if not isinstance(self.rest, Break | None):
            raise ValueError(f"rest must be a routing.Break, not {self.rest!r}")
        if not isinstance(self.breaks, Sequence) or set(map(type, self.breaks)) - {Break}:
            raise ValueError("breaks must be a list of routing.Break")
        object.__setattr__(self, "breaks", tuple(self.breaks))
        if not isinstance(self.profile, Profile | None):
            raise ValueError(f"profile must be a routing.Profile, not {self.profile!r}")
        if self.speed < SLOWEST:
            raise ValueError(f"speed of a vehicle must be above {SLOWEST:g}, not {self.speed!r}")
        _check_skills(self, owner)

    @property
    def rests(self) -> tuple[Break, ...]:
        """All its breaks, in order."""
        return (self.rest, *self.breaks) if self.rest else tuple(self.breaks)

    @property
    def reload_depot(self) -> int | None:
        return self.start if self.reload_at is None else self.reload_at

    @property
    def pays_for_time(self) -> bool:
        return max(self.cost_per_duration, self.cost_per_driving, self.cost_per_service) > 0

    def may_serve(self, stop: Stop, number: int) -> bool:
        """``number`` is the vehicle's own."""
        is_named = stop.vehicles is None or number in stop.vehicles
        return is_named and all(skill in self.skills for skill in stop.skills)

    @property
    def time_limits(self) -> tuple[float, ...]:
        rests = (latest for rest in self.rests for _, latest in rest.spans)
        return self.shift_end, self.max_duration, self.max_driving, *rests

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


def _check_skills(record: Stop | Vehicle, owner: str) -> None:
    skills = record.skills
    if skills == ():
        return
    is_list = isinstance(skills, Collection) and not isinstance(skills, str)
    if not (is_list and all(isinstance(skill, Hashable) for skill in skills)):
        raise ValueError(f"skills of {owner} must be a list of names or numbers, not {skills!r}")
    object.__setattr__(record, "skills", frozenset(skills) or ())


def _check_windows(record: Stop | Break, owner: str) -> None:
    """Stores them in order, with those that overlap joined."""
    if isinstance(record.windows, tuple) and not record.windows:
        return
    try:
        pairs = [(opens, closes) for opens, closes in record.windows]
    except (TypeError, ValueError):
        raise ValueError(f"windows of {owner} must be a list of pairs of times") from None
    joined: list[Span] = []
    for opens, closes in sorted(
        (_as_number(opens, "a window", owner, False), _as_number(closes, "a window", owner, True))
        for opens, closes in pairs
    ):
        if opens > closes:
            raise ValueError(f"a window of {owner} opens at {opens:g}, after its end, {closes:g}")
        if joined and opens <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(closes, joined[-1][1])
        else:
            joined.append((opens, closes))
    object.__setattr__(record, "windows", tuple(joined))
    if not record.spans:
        raise ValueError(f"no window of {owner} lies between its earliest and its latest")


def _spans_of(record: Stop | Break) -> tuple[Span, ...]:
    if not record.windows:
        return ((record.earliest, record.latest),)
    spans = ((max(a, record.earliest), min(b, record.latest)) for a, b in record.windows)
    return tuple((opens, closes) for opens, closes in spans if opens <= closes)


def _check_order(record: object, owner: str, first: str, last: str) -> None:
    early, late = getattr(record, first), getattr(record, last)
    if early > late:
        raise ValueError(f"{first} of {owner} is {early:g}, after its {last}, {late:g}")
