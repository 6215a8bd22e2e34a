"""Routes on a map or a board. Days and boards, which would cover each other, get a panel each."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection, PolyCollection
from matplotlib.transforms import Transform, offset_copy

from adapters.io.records import Floats, Indices, grouped
from adapters.report import shapes, wording
from adapters.report.columns import labels
from adapters.report.figures import GREY, RULE, shortened
from adapters.report.picture import marks
from adapters.report.picture.canvas import (
    LOOKS,
    MOST_VECTOR_POINTS,
    TEXT_SIZE,
    Legend,
    look,
    stroke,
    strung,
)
from adapters.report.picture.ground import Ground
from adapters.report.plan_data import PlanData, Route

# Sizes are in points.
_AREA, _LEAST_WIDTH, _TICK_ROOM, _PANEL_GAP, _PANEL_HEAD = 480**2, 440, 50, 0.03, 0.09
_ARROW_SPACING, _MOST_ARROWS, _MOST_LANES = 80, 140, 6
_MOST_PANELS, _MOST_NAMED, _MOST_DOTS, _MOST_HOLES, _MOST_KEY_PLACES = 36, 45, 3000, 100_000, 25
#: On a map that needs thinner lines, no single leg can be made out.
_THINNEST_ARROWED = 0.4
_THICKEST = 1.6
_DASHES = (0, (2.5, 2))
_UNUSED: dict[str, Any] = {"color": GREY, "alpha": 0.4, "linewidth": 1.2}


class _Track(NamedTuple):
    """A route, or all that have the same look, as points on the ground."""

    #: All the way, but for a machine's work and a crew's service.
    travel: Floats
    #: What is worked along: streets that are served, slots, and lines that are exposed.
    work: Floats
    stops: Floats
    diameter: float

    @property
    def lines(self) -> tuple[Floats, Floats]:
        return self.travel, self.work


class _Pen(NamedTuple):
    axes: Axes
    look: dict[str, Any]
    width: float
    #: From one arrow to the next.
    spacing: float
    transform: Transform
    is_image: bool

    def stroke(self, points: Floats, thickness: float = 1, **style: Any) -> None:
        style |= {"color": self.look["color"], "linewidth": thickness * self.width}
        stroke(self.axes, points, transform=self.transform, rasterized=self.is_image, **style)

    def arrows(self, line: Floats, scale: float = 1) -> None:
        if self.width < _THINNEST_ARROWED:
            return
        scale *= float(np.clip(self.width / 1.3, 0.7, 1))
        marks.arrows(self.axes, line, self.spacing, scale, self.look["color"], self.transform)


class _Symbol(NamedTuple):
    """Places of one kind that are no ordinary stops."""

    name: str
    places: Indices
    marker: str
    size: float
    #: Whether they are named on a map of any size.
    is_key: bool = True


class RouteMap:
    def __init__(self, plan: PlanData, positions: Floats) -> None:
        self._plan, self._ground = plan, Ground(positions, geographic=plan.places.geographic)
        self._positions = self._ground.placed(positions)
        self._panels = _panels(plan)
        self._symbols = [symbol for symbol in _symbols(plan) if len(self._known(symbol.places))]
        self._serves_streets = any(map(shapes.serves_streets, plan.routes))
        self._tracks = {route: self._track(route) for route in plan.routes}
        #: Whether stops have their route's mark. Junctions and holes do not.
        self._is_marked = not self._serves_streets and not _is_for_machine(plan)
        self._looks: dict[str, int] = {}
        for route in plan.routes:
            self._looks.setdefault(self._vehicle(route), len(self._looks))
        extents = [self._positions, *map(np.array, plan.scenery)]
        extents += [self._ground.placed(each) for t in self._tracks.values() for each in t.lines]
        others = plan.other_streets
        self._unused = self._ground.line(strung(others.unused))
        self._skipped = self._ground.line(strung(others.skipped))
        extents += [self._unused, self._skipped] if others.is_whole else []
        self._corners = self._ground.corners(np.concatenate(extents))
        self._legend = self._make_legend()

        width, height = np.diff(self._corners, axis=0)[0]
        shape = float(np.clip(width / (height * self._ground.aspect), 0.75, 2.2))
        count = min(len(self._panels), _MOST_PANELS)
        self._columns = min(math.ceil(math.sqrt(2.2 * count / shape)), count)
        self._rows = math.ceil(count / self._columns)
        self._columns = math.ceil(count / self._rows)
        shape *= self._columns / self._rows
        height = math.sqrt(_AREA * count ** (1 / 4) / shape)
        self.beside, least_height = self._legend.size
        width = max(height * shape, _LEAST_WIDTH) + _TICK_ROOM + self.beside
        self.size: tuple[float, float] = width, max(height, least_height)

    def draw(self, axes: Axes, settle: Callable[[], None]) -> None:
        self._legend.draw(axes)
        if len(self._panels) == 1:
            self._ground.frame(axes, self._corners)
            axes.grid(visible=not self._serves_streets)  # its lines would pass for streets
            settle()
            self._draw_routes(axes, self._plan.routes)
            return
        axes.set_axis_off()
        settle()
        for number, (name, routes) in enumerate(list(self._panels.items())[:_MOST_PANELS]):
            row, column = divmod(number, self._columns)
            left, bottom = column / self._columns, 1 - (row + 1) / self._rows
            size = (1 - _PANEL_GAP) / self._columns, (1 - _PANEL_HEAD) / self._rows
            panel = axes.inset_axes((left, bottom, *size), in_layout=False)
            panel.spines[:].set(visible=True, color=RULE)
            cost = wording.amount(self._plan, math.fsum(route.cost for route in routes))
            panel.set_title(f"{shortened(name, 24)}: {cost}", size=TEXT_SIZE, pad=3)
            own = strung(line for route in routes for line in self._tracks[route].lines)
            is_board = "file" in routes[0].extra
            self._ground.frame(panel, self._ground.corners(own) if is_board else self._corners)
            panel.set(xticks=[], yticks=[])
            self._draw_routes(panel, routes)

    def _vehicle(self, route: Route) -> str:
        """A vehicle keeps its look from day to day, and a tool from board to board."""
        name = wording.route_name(self._plan, route)
        return name.removeprefix(_panel_of(route)).lstrip(", ") if len(self._panels) > 1 else name

    def _known(self, places: Indices) -> Indices:
        return places[np.isfinite(self._positions[places]).all(axis=1)]

    def _track(self, route: Route) -> _Track:
        plan, ground = self._plan, self._ground
        if self._serves_streets:
            travel = strung(shapes.street_lines(plan, route, shapes.PASS))
            work = shapes.street_lines(plan, route, shapes.SERVE)
        else:
            travel = shapes.travel_line(self._positions, route)
            work = shapes.worked_lines(self._positions, route)
        is_stop = ~np.isin(route.visits, plan.depots)
        is_stop &= ~np.array(route.fields.get("passing", False), dtype=bool)
        return _Track(
            ground.line(travel),
            ground.line(strung(work)),
            self._positions[route.visits[is_stop]],
            route.extra.get("diameter") or 0,
        )

    def _make_legend(self) -> Legend:
        plan, legend = self._plan, Legend(self._plan, self._looks, marked=self._is_marked)
        if self._serves_streets:
            legend.add("Served", color=GREY, linewidth=3)
            legend.add("Passed through", color=GREY, linewidth=1.2, linestyle=_DASHES)
        if len(self._unused):
            legend.add("Not used", **_UNUSED)
        is_obvious = len(plan.routes) == len(self._symbols) == 1 and self._is_marked
        for symbol in self._symbols[is_obvious and self._symbols[0].is_key :]:
            legend.add(symbol.name, **_style(symbol))
        if plan.skipped:
            what = plan.left_out or wording.counted(len(plan.skipped), "row", "rows")
            style = _skipped() if len(self._skipped) else {"linestyle": "none"}
            legend.add(f"{what} skipped", **style)
        if (rest := len(self._panels) - _MOST_PANELS) > 0:
            legend.add(f"{rest:,} more panels not shown", linestyle="none")
        return legend

    def _draw_routes(self, axes: Axes, routes: Sequence[Route]) -> None:
        axes.get_tightbbox(bbox_extra_artists=[])  # which settles its place and its limits
        if self._plan.scenery:
            racks = PolyCollection(self._plan.scenery, facecolors=RULE, linewidths=0)
            axes.add_collection(racks, autolim=False)
        for lines, style in ((self._unused, _UNUSED), (self._skipped, _skipped())):
            stroke(axes, lines, zorder=1.8, rasterized=len(lines) > MOST_VECTOR_POINTS, **style)
        alike = grouped(
            ((self._looks[self._vehicle(route)] % LOOKS, track.diameter), track)
            for route, track in ((route, self._tracks[route]) for route in routes)
        )
        tracks = [(number, _joined(some)) for (number, _), some in alike.items()]
        count = sum(len(route.visits) for route in routes)
        is_image = sum(len(t.travel) + len(t.work) for _, t in tracks) > MOST_VECTOR_POINTS
        crowding = count * len(self._panels) ** 0.75
        widths = [_THICKEST, 1, 0.6, 0.3, 0.1]
        width = float(np.interp(math.log10(crowding + 1), [2, 3, 4, 5, 6], widths))
        length = sum(marks.leg_lengths(axes, line).sum() for _, t in tracks for line in t.lines)
        # Routes that share streets or aisles run side by side, while they are few.
        shares_ways = self._is_marked and any(route.geometry is not None for route in routes)
        lane = width * (shares_ways and len(tracks) <= _MOST_LANES)
        for rank, (number, track) in enumerate(tracks):
            shift = lane * (rank - (len(tracks) - 1) / 2)
            pen = _Pen(
                axes,
                look(number),
                width,
                spacing=max(_ARROW_SPACING, length / _MOST_ARROWS),
                transform=offset_copy(
                    axes.transData, axes.get_figure(root=True), shift, shift, "points"
                ),
                is_image=is_image,
            )
            if self._serves_streets:
                _draw_streets(pen, track)
            elif self._is_marked:
                _draw_visits(pen, track, with_stops=count <= _MOST_DOTS)
            else:
                _draw_tool(pen, track, with_holes=count <= _MOST_HOLES)
        self._draw_places(axes, routes)

    def _draw_places(self, axes: Axes, routes: Sequence[Route]) -> None:
        plan, positions = self._plan, self._positions
        visited = np.unique(np.concatenate([np.empty(0, int), *(r.visits for r in routes)]))
        key, others = [np.empty(0, int)], [visited]
        for symbol in self._symbols:
            places = self._known(symbol.places)
            if len(self._panels) > 1 and symbol.is_key:
                places = np.intersect1d(places, visited)
            (key if symbol.is_key else others).append(places)
            style = _style(symbol) | {"rasterized": len(places) > _MOST_DOTS}
            style["markersize"] *= min(1, (200 / max(len(places), 1)) ** 0.35)
            if symbol.is_key:
                style["markeredgecolor"] = axes.get_facecolor()
            stroke(axes, positions[places], zorder=5, **style)
        landmarks = np.unique(np.concatenate(key))
        stops = self._known(np.setdiff1d(np.concatenate(others), landmarks))
        is_small = len(stops) * len(self._panels) <= _MOST_NAMED
        lines = strung(line for route in routes for line in self._tracks[route].lines)
        named = np.append(landmarks, stops[: _MOST_NAMED * is_small])
        writer = marks.Labels(axes, positions[named], lines)
        if len(landmarks) <= _MOST_KEY_PLACES and len(self._panels) < 10:
            writer.write(labels(plan, landmarks), positions[landmarks], is_key=True)
        # A picture is easily passed on, so it names no pupil's stop and no cash machine.
        if is_small and not _is_for_machine(plan) and not plan.private:
            if self._serves_streets:
                dots = {"marker": "o", "markersize": 3.5, "color": rcParams["text.color"]}
                stroke(axes, positions[stops], linestyle="none", zorder=4, **dots)
            writer.write(labels(plan, stops), positions[stops])


def _draw_visits(pen: _Pen, track: _Track, *, with_stops: bool) -> None:
    pen.stroke(track.travel)
    pen.arrows(track.travel)
    if with_stops:
        dots = {"marker": pen.look["marker"], "markersize": 3.7 * pen.width, "markeredgewidth": 0}
        pen.stroke(track.stops, linestyle="none", zorder=4, **dots)


def _draw_streets(pen: _Pen, track: _Track) -> None:
    """A street that is passed through is mostly served too, so the dashes run beside it."""
    beside = marks.to_the_right(pen.axes, track.travel, 2.6 * pen.width)
    stroke(pen.axes, track.travel, zorder=1.8, rasterized=pen.is_image, **_UNUSED)
    pen.stroke(beside, 0.8, linestyle=_DASHES, zorder=2.5)
    if pen.width == _THICKEST:
        pen.arrows(beside, 0.8)
    pen.stroke(track.work, 1.8)
    pen.arrows(track.work, 1.35)


def _draw_tool(pen: _Pen, track: _Track, *, with_holes: bool) -> None:
    """Holes and slots are to scale, unless that would be too small to see."""
    axes = pen.axes
    scale = marks.leg_lengths(axes, np.array([(0, 0), (1, 0)]))[0]
    size = max(track.diameter * scale, 2 * pen.width)
    pen.stroke(track.travel, 0.6, alpha=0.8)
    pen.arrows(track.travel, 0.8)
    pen.stroke(track.work, size / pen.width)
    if with_holes:
        holes = EllipseCollection(size / scale, size / scale, 0, units="xy", offsets=track.stops)
        holes.set(offset_transform=axes.transData, color=pen.look["color"], linewidth=0)
        holes.set(rasterized=len(track.stops) > _MOST_DOTS or pen.is_image, zorder=2.5)
        axes.add_collection(holes, autolim=False)


def _is_for_machine(plan: PlanData) -> bool:
    return any("x2" in route.fields or "diameter" in route.extra for route in plan.routes)


def _panel_of(route: Route) -> str:
    return f"Day {route.extra['day']}" if "day" in route.extra else route.extra.get("file", "")


def _panels(plan: PlanData) -> dict[str, list[Route]]:
    return grouped((_panel_of(route), route) for route in plan.routes) or {"": []}


def _joined(tracks: Sequence[_Track]) -> _Track:
    travel, work, stops, diameters = zip(*tracks, strict=True)
    return _Track(strung(travel), strung(work), np.concatenate(stops), diameters[0])


def _symbols(plan: PlanData) -> list[_Symbol]:
    routes = [route for route in plan.routes if len(route.visits)]
    starts = np.unique([route.visits[0] for route in routes]).astype(int)
    ends = np.setdiff1d([route.visits[-1] for route in routes], starts).astype(int)
    if plan.bases is not None:  # a route may begin at its first stop
        starts = np.intersect1d(starts, plan.bases)
    is_machine = _is_for_machine(plan)
    is_idle = np.ones(len(plan.places), bool)
    is_idle[list(plan.terminals)] = False
    for route in routes:
        is_idle[route.visits] = False
    is_idle &= not is_machine  # the far end of a slot is a place too, but no visit
    (idle,) = np.nonzero(is_idle)
    rows, depots = plan.places.rows, np.empty(0, int)
    if plan.bases is not None:
        depots = np.setdiff1d(plan.bases, ends)
    elif plan.words.depots and rows is not None:  # a depot that no vehicle uses is from no row
        depots = np.array([place for place in idle.tolist() if rows[place] is None], int)
    starts, idle = np.union1d(starts, depots), np.setdiff1d(idle, depots)
    schools = np.setdiff1d(plan.terminals, starts).astype(int)
    is_shared = np.isin(starts, [*plan.depots, *depots]).all()
    return [
        _Symbol("Depot" if is_shared and not is_machine else "Start", starts, "s", 10),
        _Symbol("End", ends, "o", 10),
        _Symbol("School", schools, "*", 18),
        _Symbol("Not visited", idle, "x", 6, is_key=False)
        if routes
        else _Symbol(wording.capital(plan.words.stop), idle, ".", 8, is_key=False),
    ]


def _skipped() -> dict[str, Any]:
    return {"color": rcParams["text.color"], "linewidth": 1.5, "linestyle": ":"}


def _style(symbol: _Symbol) -> dict[str, Any]:
    colour = GREY if symbol.marker == "." else rcParams["text.color"]
    return {
        "marker": symbol.marker,
        "markersize": symbol.size,
        "color": colour,
        "linestyle": "none",
    }
