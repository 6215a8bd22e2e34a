"""A plan as GeoJSON (RFC 7946): a line for each route and a point for each visit."""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import Any, BinaryIO

from adapters.report import json_file, shapes, wording
from adapters.report.columns import plain, table_blocks
from adapters.report.plan_data import PlanData


def write(plan: PlanData, stream: BinaryIO) -> None:
    head = json.dumps(json_file.head(plan)).encode()
    stream.write(b'{"type": "FeatureCollection", "plan": %s, "features": [' % head)
    for number, (geometry, properties) in enumerate(_features(plan)):
        feature = {"type": "Feature", "geometry": geometry, "properties": properties}
        stream.write((b",\n" if number else b"\n") + json.dumps(feature).encode())
    stream.write(b"\n]}\n")


def _features(plan: PlanData) -> Iterator[tuple[dict[str, Any] | None, dict[str, Any]]]:
    """The geometry and the properties of each."""
    positions, caveat = plan.places.positions(), wording.caveat(plan)
    assert positions is not None
    for number, route in enumerate(plan.routes):
        own = {"vehicle": route.vehicle, "cost": route.cost, "unit": plan.travel.unit}
        own |= {"claim": caveat} if caveat else {}  # a GIS shows only the features
        parts = shapes.cut_at_antimeridian(shapes.line(positions, route))
        yield _line(parts), plain({**own, "stroke": shapes.colour(number), **route.extra})
    for table in table_blocks(plan):
        for lon, lat, *values in zip(
            table.pop("lon"), table.pop("lat"), *table.values(), strict=True
        ):
            point = None
            if lon is not None and lat is not None:
                point = {"type": "Point", "coordinates": [shapes.longitude(lon), lat]}
            yield point, dict(zip(table, values, strict=True))


def _line(parts: list[list[list[float]]]) -> dict[str, Any] | None:
    if len(parts) == 1:
        return {"type": "LineString", "coordinates": parts[0]}
    return {"type": "MultiLineString", "coordinates": parts} if parts else None
