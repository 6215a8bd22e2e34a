"""A plan as plain data: routes in the user's own words, with their guarantee.

A plan is held in columns, one table of `Places` that each `Route` indexes into, so a million stops
cost a few arrays. The reports read nothing else: a domain adds to them through `PlanData.words`,
`extra`, `facts`, `sheets`, `formats` and `before`, and `Route.fields`, `extra` and `geometry`.
"""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, BinaryIO, NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from adapters.io.intake import Ignored, InputTypes
from adapters.io.records import Skipped

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from adapters.report.export import Export
    from routing.core import ReductionName

Values: TypeAlias = Sequence[Any] | NDArray[Any]
Writer: TypeAlias = Callable[["PlanData", BinaryIO], object]


@dataclass(frozen=True, kw_only=True, eq=False)
class Places:
    """Everything that can be visited, one entry per place in each column.

    Give `lat` and `lon`, or `x` and `y`, or neither; NaN marks a place whose position is unknown.
    `ids` may be numbers, such as a `range`; they are reported as text. `rows` are the row numbers
    in the user's file, and `columns` its other columns, by their own headers.
    """

    ids: Values
    names: Values | None = None
    lat: NDArray[np.float64] | None = None
    lon: NDArray[np.float64] | None = None
    x: NDArray[np.float64] | None = None
    y: NDArray[np.float64] | None = None
    rows: Values | None = None
    columns: Mapping[str, Values] = field(default_factory=dict)

    def __post_init__(self) -> None:
        given = [self.names, self.lat, self.lon, self.x, self.y, self.rows, *self.columns.values()]
        if any(column is not None and len(column) != len(self) for column in given):
            raise ValueError(f"every column needs one entry for each of the {len(self)} ids")

    def __len__(self) -> int:
        return len(self.ids)

    @property
    def geographic(self) -> bool:
        return self.lat is not None and self.lon is not None

    def positions(self) -> NDArray[np.float64] | None:
        """One row of (lon, lat) or (x, y) for each place, or None without coordinates."""
        across, up = (self.lon, self.lat) if self.geographic else (self.x, self.y)
        return None if across is None or up is None else np.column_stack([across, up]).astype(float)


@dataclass(frozen=True, kw_only=True, eq=False)
class Route:
    """One vehicle's stops in travel order. A closed route repeats its first stop last.

    `visits` index the plan's places, and `legs[i]` is the cost from visit i to visit i + 1.
    `fields` hold a value, or None, for each visit (`arrival`, `board`); the fields `x2` and `y2`
    say where a stop is left, if not where it is entered. `extra` are JSON keys of the route;
    of these the page draws `diameter` (of every stop) and `paths` (lists of points worked along),
    and `walks` (pairs of points: from a home to its stop).
    `geometry[i]` is None or the (lon, lat) or (x, y) points that leg i passes between its ends.
    """

    vehicle: str
    cost: float
    visits: NDArray[np.integer[Any]]
    legs: NDArray[Any]
    fields: Mapping[str, Values] = field(default_factory=dict)
    extra: Mapping[str, Any] = field(default_factory=dict)
    geometry: Sequence[NDArray[np.float64] | None] | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "visits", np.asarray(self.visits, dtype=np.intp))
        object.__setattr__(self, "legs", np.asarray(self.legs))
        leg_count = max(len(self.visits) - 1, 0)
        if any(len(each) != leg_count for each in (self.legs, self.geometry) if each is not None):
            raise ValueError(f"a route of {len(self.visits)} visits has {leg_count} legs")
        if any(len(column) != len(self.visits) for column in self.fields.values()):
            raise ValueError(f"every field needs one entry for each of {len(self.visits)} visits")

    @property
    def closed(self) -> bool:
        return len(self.visits) > 1 and bool(self.visits[0] == self.visits[-1])


class Audit(NamedTuple):
    """OR-Tools' judgement of the plan's own routes. `valid` is None if it could not judge."""

    valid: bool | None
    cost: float | None = None
    #: What it objects to, or why it could not judge.
    detail: str | None = None
    #: The rules that are outside its model.
    unchecked: Sequence[str] = ()


class CrossCheck(NamedTuple):
    """OR-Tools' second opinion. `detail` is a sentence for the reader, such as what clashed."""

    verdict: str
    cost: float | None = None
    detail: str | None = None
    #: OR-Tools could not run at all, which is an error.
    failed: bool = False
    audit: Audit | None = None


class Words(NamedTuple):
    """What the reports call things, in lower case.

    With `depots`, the start of a route (a drill's home, a bus yard) is not counted as a stop.
    """

    stop: str = "stop"
    stops: str = "stops"
    vehicle: str = "route"
    vehicles: str = "routes"
    cost: str = "distance"
    given: str = "the file's own order"
    depots: bool = False


class Measure(NamedTuple):
    """What legs are measured by, such as "distance" in "km"."""

    word: str
    unit: str | None


class Sheet(NamedTuple):
    """A table of a domain's own, added to the workbook."""

    name: str
    columns: Mapping[str, Values]

    @classmethod
    def of_records(cls, name: str, records: Sequence[Mapping[str, Any]], *keys: str) -> Sheet:
        """A row for each record. The `keys`, by default all of the first's, head the columns."""
        headers = {key: key[0].upper() + key[1:] for key in keys or records[0]}
        return cls(name, {head: [each[key] for each in records] for key, head in headers.items()})


class OtherStreets(NamedTuple):
    """Streets that no route takes, each as its (lon, lat) or (x, y) points."""

    unused: Sequence[NDArray[np.float64]] = ()
    #: Those that were asked for, and cannot be served.
    skipped: Sequence[NDArray[np.float64]] = ()
    #: Whether they are few enough for the map to take in all of them.
    is_whole: bool = False


class Drawing(Protocol):
    """What `adapters.report.charts` offers."""

    @property
    def height(self) -> float:
        """The height that suits it, in points."""

    def draw(self, axes: Axes) -> Mapping[Any, Sequence[str]]:
        """Returns, for any collection of shapes, the text that each shows when pointed at."""


class Chart(NamedTuple):
    """A picture in the domain's own terms, which is worked out only if it is shown."""

    title: str
    drawing: Callable[[], Drawing]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PlanData:
    """All that the reports read. `adapters.plan.Plan` adds the methods that users call."""

    status: str
    places: Places
    routes: Sequence[Route] = ()
    objective: str = "total"
    cost: float | None = None
    lower_bound: float | None = None
    unit: str | None = None
    resolution: float | None = None
    method: str | None = None
    seconds: float | None = None
    stopped_by: str | None = None
    #: The names of the reductions that were applied, in order.
    reductions: Sequence[ReductionName] = ()
    reason: str | None = None
    #: What the plan does not serve. That makes it partial, unless the user accepts it.
    skipped: Sequence[Skipped] = ()
    ignored: Sequence[Ignored] = ()
    #: Only what goes with a right result. A doubt about the result is a cause for refusal.
    warnings: Sequence[str] = ()
    cross_check: CrossCheck | None = None

    title: str = "Plan"
    #: How the input was understood, such as which columns were taken.
    notes: Sequence[str] = ()
    #: What the file's own order costs, by the same objective.
    given_cost: float | None = None
    #: (seconds, cost, lower bound) as the search went; either may be None.
    history: Sequence[tuple[float, float | None, float | None]] = ()
    #: The files that were read, which `write` refuses to overwrite.
    inputs: Sequence[str | os.PathLike[str]] = ()
    input_types: InputTypes = field(default_factory=InputTypes)

    words: Words = field(default_factory=Words)
    #: What the cost is called, where `words` and the objective would not say it well.
    cost_label: str | None = None
    #: That of the legs and of each route's cost, if the plan's cost is of another kind.
    leg_measure: Measure | None = None
    is_money: bool = False
    #: JSON keys of the domain's own.
    extra: Mapping[str, Any] = field(default_factory=dict)
    #: Further summary lines, as (label, text).
    facts: Sequence[tuple[str, str]] = ()
    sheets: Sequence[Sheet] = ()
    #: The routes' fields that would crowd a driver's sheet and the page's list of stops.
    unprinted: Collection[str] = ()
    #: Likewise the user's columns. A workbook has them last, where they may be left off the paper.
    unprinted_columns: Collection[str] = ()
    #: Further file formats, by lower-case extension with its dot.
    formats: Mapping[str, Writer] = field(default_factory=dict)
    #: How to state the job as one TSP, for a file of that.
    export: Export | None = None
    #: The routes as they were given, over the same places, for the page's "before" picture.
    before: Sequence[Route] = ()
    #: Further sets of routes over the same places, by name, that the page offers to show.
    views: Mapping[str, Sequence[Route]] = field(default_factory=dict)
    #: Places that routes pass but that are not counted as stops, such as schools.
    terminals: Sequence[int] = ()
    #: All the places that are not stops, where the routes' ends would not tell.
    bases: Sequence[int] | None = None
    #: The summary's verdict, where the cost and its bound do not tell all.
    claim: str | None = None
    #: What `skipped` comes to, where a count of rows would not say it: "2 streets (0.4 km)".
    left_out: str | None = None
    #: A rule that no plan could keep for some who are served. Like `skipped`, it makes it partial.
    shortfall: str | None = None
    #: Whether an option of the domain's own accepts what is skipped, as `--no-strict` does.
    skips_accepted: bool = False
    #: Whether the places are pupils' homes or cash stops, which outputs keep private.
    private: bool = False
    #: Gives the plan as its page and its picture show it, if they are to give nobody away.
    anonymised: Callable[[PlanData], PlanData] | None = None
    #: Whether private places may be linked to outside maps all the same.
    map_links: bool = False
    #: Outlines of what stands in the way, such as racks, drawn under the routes on a plane.
    scenery: Sequence[Sequence[tuple[float, float]]] = ()
    other_streets: OtherStreets = field(default_factory=OtherStreets)
    #: Pictures in the domain's own terms, which the page shows ahead of the map. The first is
    #: the plan's picture.
    charts: Sequence[Chart] = ()

    @property
    def gap(self) -> float | None:
        """(cost - bound) / bound: 0 when optimal, else None unless the bound is above 0."""
        is_reached = self.cost is not None and self.cost == self.lower_bound
        if self.status == "optimal" or (self.status == "partial" and is_reached):
            return 0.0
        if self.cost is None or self.lower_bound is None or not self.lower_bound > 0:
            return None
        return float((self.cost - self.lower_bound) / self.lower_bound)

    @property
    def travel(self) -> Measure:
        """The measure of the legs."""
        return self.leg_measure or Measure(self.words.cost, self.unit)

    @property
    def cautions(self) -> list[str]:
        """What a program must not overlook: that the plan is partial, and the warnings."""
        return [*([self.claim] if self.status == "partial" and self.claim else []), *self.warnings]

    def for_show(self) -> PlanData:
        return self if self.anonymised is None else self.anonymised(self)

    @property
    def links_to_maps(self) -> bool:
        return self.map_links or not self.private

    @cached_property
    def depots(self) -> NDArray[np.intp]:
        """The places that are not counted as stops: ends that routes share, and see `Words`."""
        if self.bases is not None:
            visited = [route.visits for route in self.routes] or [np.empty(0, np.intp)]
            return np.intersect1d(np.array(self.bases, np.intp), np.concatenate(visited))
        ends = [route.visits[[0, -1]].tolist() for route in self.routes if len(route.visits)]
        uses = Counter(place for pair in ends for place in set(pair))
        found = {place for place, count in uses.items() if count > 1}
        found.update(start for start, _ in ends if self.words.depots)
        found.update(self.terminals)
        return np.array(sorted(found), dtype=np.intp)
