"""Where a route runs, and the colour that it has in every report."""

from __future__ import annotations

import colorsys
import math

import numpy as np
from numpy.typing import NDArray

from adapters.report.plan_data import PlanData, Route

# Any two differ under each kind of colour blindness, and each is dark enough for white digits.
_COLOURS = (
    *("#2563eb", "#d9560b", "#0d8a62", "#c0268c", "#704018", "#9888d0"),
    *("#989050", "#006078", "#f06080", "#702898", "#0090f8", "#882838"),
)
#: The values of the field "action", for the street that leads to a junction.
SERVE, PASS = "serve", "pass through"
_GOLDEN_TURN = 0.381966
_END_DECIMALS = 4


def colour(number: int) -> str:
    """The colour of the route at this position in the plan, as #rrggbb."""
    if number < len(_COLOURS):
        return _COLOURS[number]
    channels = colorsys.hls_to_rgb(number * _GOLDEN_TURN % 1, 0.34 + 0.05 * (number % 3), 0.62)
    return "#" + "".join(f"{round(channel * 255):02x}" for channel in channels)


def exits(route: Route) -> NDArray[np.float64] | None:
    """Where each visit is left: NaN where that is where it was entered, None if all are."""
    if "x2" not in route.fields or "y2" not in route.fields:
        return None
    return np.column_stack([np.array(route.fields[key], dtype=float) for key in ("x2", "y2")])


def line(positions: NDArray[np.float64], route: Route) -> NDArray[np.float64]:
    """Every known point that the route passes, in order."""
    points = positions[route.visits]
    after: list[NDArray[np.intp]] = []
    between: list[NDArray[np.float64]] = []
    if (left_at := exits(route)) is not None:
        after.append(np.arange(len(points)))
        between.append(left_at)
    for leg, via in enumerate(() if route.geometry is None else route.geometry):
        if via is not None and len(via):
            after.append(np.full(len(via), leg))
            between.append(via)
    if after:
        points = np.insert(points, np.concatenate(after) + 1, np.concatenate(between), axis=0)
    return np.compress(np.isfinite(points).all(axis=1), points, axis=0)


def travel_line(positions: NDArray[np.float64], route: Route) -> NDArray[np.float64]:
    """As `line`, but with a row of NaN for the way from where a stop is entered to its exit."""
    if (left_at := exits(route)) is None:
        return line(positions, route)
    entered = positions[route.visits]
    has_exit = np.isfinite(left_at).all(axis=1)
    points = np.stack([entered, entered * np.nan, left_at], axis=1)
    return np.asarray(points[np.column_stack([np.ones_like(has_exit), has_exit, has_exit])])


def worked_lines(positions: NDArray[np.float64], route: Route) -> list[NDArray[np.float64]]:
    """A machine's paths, and a straight slot for each stop with an exit that no path leads to."""

    def ends(points: NDArray[np.float64]) -> frozenset[tuple[float, ...]]:
        return frozenset(map(tuple, points[[0, -1]].round(_END_DECIMALS).tolist()))

    paths = [np.array(path, dtype=float) for path in route.extra.get("paths", ())]
    if (left_at := exits(route)) is None:
        return paths
    joined = set(map(ends, paths))
    slots = np.stack([positions[route.visits], left_at], axis=1)[np.isfinite(left_at).all(axis=1)]
    return paths + [slot for slot in slots if ends(slot) not in joined]


def serves_streets(route: Route) -> bool:
    """A fleet's route has actions too, but they are at its stops."""
    return not {SERVE, PASS}.isdisjoint(route.fields.get("action", ()))


def street_lines(plan: PlanData, route: Route, action: str) -> list[NDArray[np.float64]]:
    """The streets that the route serves, or passes through, each from junction to junction."""
    if route.geometry is None or not serves_streets(route):
        return []
    points = np.asarray(plan.places.positions())[route.visits]
    lines = (
        np.vstack([points[leg], *([] if via is None else via), points[leg + 1]])
        for leg, via in enumerate(route.geometry)
        if route.fields["action"][leg + 1] == action
    )
    return [line for line in lines if np.isfinite(line).all()]


def longitude(degrees: float) -> float:
    """The same meridian, from -180 to 180."""
    return degrees if -180 <= degrees <= 180 else (degrees + 180) % 360 - 180


def cut_at_antimeridian(points: NDArray[np.float64]) -> list[list[list[float]]]:
    """A (lon, lat) line in parts that go the short way and never cross 180 (RFC 7946, 3.1.9)."""
    parts: list[list[list[float]]] = [[]]
    for degrees, lat in points.tolist():
        lon = longitude(degrees)
        if parts[-1] and abs(lon - parts[-1][-1][0]) > 180:
            last_lon, last_lat = parts[-1][-1]
            edge = math.copysign(180.0, last_lon)
            if lon == -edge:  # on the meridian itself, which has both signs
                lon = edge
            else:
                share = (edge - last_lon) / (lon + 2 * edge - last_lon)
                crossing = last_lat + share * (lat - last_lat)
                if last_lon != edge:
                    parts[-1].append([edge, crossing])
                parts.append([[-edge, crossing]])
        parts[-1].append([lon, lat])
    return [part for part in parts if len(part) > 1]
