"""What the page's scripts draw from: the places in columns, and routes as indices into them."""

from __future__ import annotations

from typing import Any

import numpy as np

from adapters.io.plans import FORMAT
from adapters.report import map_links, shapes, spelling, timetable, wording
from adapters.report.columns import cell_text, plain, take
from adapters.report.plan_data import PlanData, Route, Values

_SPARE_DECIMALS = 5  # of a leg, so that the sum of a million still shows right


def page_data(plan: PlanData) -> dict[str, Any]:
    places = plan.places
    positions = places.positions()
    if positions is not None and not np.isfinite(positions).all(axis=1).any():
        positions = None
    spelled = spelling.spellings(places.ids).shown
    colours = {route.vehicle: number for number, route in enumerate(plan.routes)}
    unlisted = [*map(wording.field_name, plan.unprinted), *plan.unprinted_columns]
    return {
        "kind": "diagram" if positions is None else "earth" if places.geographic else "plane",
        "unit": _text(plan.travel.unit),
        "decimals": wording.leg_decimals(plan),
        "format": FORMAT,
        "cost": plain(plan.cost),
        "history": plain(_history(plan)),
        "ids": _texts(spelling.respelled(take(places.ids), spelled)),
        "names": None if places.names is None else _texts(places.names),
        "rows": None if places.rows is None else take(places.rows),
        "x": None if positions is None else take(_trimmed(positions[:, 0])),
        "y": None if positions is None else take(_trimmed(positions[:, 1])),
        "unlisted": list(map(_text, unlisted)),
        "columns": [[_text(key), _texts(column)] for key, column in places.columns.items()],
        "routes": [_route(plan, route, number) for number, route in enumerate(plan.routes)],
        "terminals": plain(plan.terminals),
        "bases": None if plan.bases is None else plain(plan.bases),
        "views": [
            [_text(name), [_route(plan, route, number) for number, route in enumerate(routes)]]
            for name, routes in plan.views.items()
        ],
        "scenery": plain(plan.scenery),
        "unused": plain(plan.other_streets.unused),
        "skipped": plain(plan.other_streets.skipped),
        "is_whole": plan.other_streets.is_whole,
        "before": [
            _route(plan, route, colours.get(route.vehicle, number))
            for number, route in enumerate(plan.before)
        ],
    }


def _history(plan: PlanData) -> list[tuple[float, float | None, float | None]]:
    """The search's (seconds, cost, bound), ending with the result."""
    if not plan.history or plan.cost is None:
        return []
    end = max(plan.seconds or 0, plan.history[-1][0])
    return [*plan.history, (end, plan.cost, plan.lower_bound)]


def _route(plan: PlanData, route: Route, number: int) -> dict[str, Any]:
    exits = shapes.exits(route)
    return {
        "name": _text(wording.route_name(plan, route)),
        "size": _text(wording.route_size(plan, route)),
        "colour": shapes.colour(number),
        "visits": route.visits.tolist(),
        "legs": take(_trimmed_legs(plan, route)),
        "links": map_links.directions(plan, route),
        "exits": None if exits is None else plain(exits),
        "diameter": plain(route.extra.get("diameter")),
        "paths": plain(route.extra.get("paths") or shapes.street_lines(plan, route, shapes.SERVE)),
        "walks": plain(route.extra.get("walks")) or [],
        "times": timetable.visit_times(route),
        "geometry": plain(route.geometry),
        "fields": [_field(key, column) for key, column in route.fields.items()],
    }


def _field(key: str, column: Values) -> tuple[str, list[str]]:
    if key.startswith("leg_"):  # the leg in a second unit, such as minutes
        column = [round(cost, 2) if type(cost) is float else cost for cost in take(column)]
    return _text(wording.field_name(key)), _texts(column)


def _texts(column: Values) -> list[str]:
    values = take(column)
    if set(map(type, values)) <= {int, str}:  # most columns, which are then checked all at once
        texts = list(map(str, values))
        if "".join(texts).isprintable():
            return texts
    return list(map(_text, values))


def _text(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.15g}"
    return spelling.shown(cell_text(value))


def _trimmed(coordinates: Any) -> Any:
    """Coordinates without the digits that no zoom could show."""
    extent = np.nanmax(coordinates) - np.nanmin(coordinates)
    if not 1e-9 < extent < 1e15:
        return coordinates
    return np.round(coordinates, 9 - int(np.log10(extent)))


def _trimmed_legs(plan: PlanData, route: Route) -> Any:
    """Legs without the digits that the page never shows."""
    if route.legs.dtype.kind != "f" or not 1e-9 < abs(route.legs).max(initial=0) < 1e15:
        return route.legs
    return route.legs.round(min(wording.leg_decimals(plan), 20) + _SPARE_DECIMALS)
