"""A plan as GPX 1.1: each route's stops as a `rte`, and the way between them as a `trk`."""

from __future__ import annotations

import json
from collections.abc import Iterator
from html import escape
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from adapters.io.plans import FORMAT, GPX_NAMESPACE
from adapters.report import shapes, wording
from adapters.report.columns import labels, plain, take
from adapters.report.plan_data import PlanData, Route

_FIELDS = ("trip", "arrival", "board", "alight", "aboard")  # what `check` reads besides the id


def write(plan: PlanData, stream: BinaryIO) -> None:
    stream.writelines(f"{line}\n".encode() for line in _lines(plan))


def _lines(plan: PlanData) -> Iterator[str]:
    positions = plan.places.positions()
    assert positions is not None
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield '<gpx version="1.1" creator="Tourwright" xmlns="http://www.topografix.com/GPX/1/1">'
    description = _text("desc", "\n".join(wording.brief(plan)))
    head = _extension({"format": FORMAT, "cost": plain(plan.cost)})
    yield f"<metadata>{_text('name', plan.title)}{description}{head}</metadata>"
    for route in plan.routes:
        yield from _route(plan, route, positions)
    for route in plan.routes:  # the schema wants every rte before the first trk
        if route.geometry is not None:
            yield f"<trk>{_text('name', wording.route_name(plan, route))}<trkseg>"
            for lon, lat in shapes.line(positions, route).tolist():
                yield f"<trkpt {_position(lon, lat)}/>"
            yield "</trkseg></trk>"
    yield "</gpx>"


def _route(plan: PlanData, route: Route, positions: NDArray[np.float64]) -> Iterator[str]:
    yield f"<rte>{_text('name', wording.route_name(plan, route))}"
    yield _text("desc", wording.travel_amount(plan, route.cost))
    points = positions[route.visits]
    is_placed = np.isfinite(points).all(axis=1)
    steps, stops = np.flatnonzero(is_placed), _stops(plan, route)
    unplaced = [[step, stops[step]] for step in np.flatnonzero(~is_placed).tolist()]
    yield _extension({"vehicle": str(route.vehicle), "unplaced": unplaced})
    shown = [route.fields[key] for key in ("action", "arrival") if key in route.fields]
    for step, label in zip(steps, labels(plan, route.visits[steps]), strict=True):
        name = _text("name", f"{step + 1}. {label}")
        if what := ", ".join(filter(None, (column[int(step)] for column in shown))):
            name += _text("desc", what)
        yield f"<rtept {_position(*points[step])}>{name}{_extension(stops[step])}</rtept>"
    yield "</rte>"


def _stops(plan: PlanData, route: Route) -> list[dict[str, Any]]:
    table = {"id": list(map(str, take(plan.places.ids, route.visits)))}
    table |= {key: take(route.fields[key]) for key in _FIELDS if key in route.fields}
    return [dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True)]


def _extension(data: dict[str, Any]) -> str:
    """What a navigator has no use for, but we need to read the plan back."""
    content = escape(json.dumps(data), quote=False)
    return f'<extensions><data xmlns="{GPX_NAMESPACE}">{content}</data></extensions>'


def _position(lon: float, lat: float) -> str:
    """Decimals with no exponent, and a longitude below 180, as the schema demands."""
    lon = shapes.longitude(lon)
    lat_text, lon_text = (
        np.format_float_positional(degrees, trim="0")
        for degrees in (lat, -180.0 if lon == 180 else lon)
    )
    return f'lat="{lat_text}" lon="{lon_text}"'


def _text(tag: str, text: str) -> str:
    content = escape(wording.printable(text, keep="\n"), quote=False)
    return f"<{tag}>{content}</{tag}>"
