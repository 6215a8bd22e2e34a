"""A route as the table that its driver reads."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from adapters.report import map_links, spelling, wording
from adapters.report.columns import Block, blocks, unused_header
from adapters.report.plan_data import PlanData, Route
from adapters.report.spelling import Spelled
from adapters.report.tables import Link, OutputTable

_FIRST = {"id": "ID", "name": "Name"}
_LAST = {"lat": "Latitude", "lon": "Longitude", "x": "X", "y": "Y", "row": "Input row"}
#: The headers of what a route pays, by the name of each part.
MONEY = {
    "travel": "Distance cost",
    "time": "Time cost",
    "fixed": "Fixed cost",
    "late": "Late cost",
    "all": "Total cost",
}


def stretches(plan: PlanData, route: Route, ids: Spelled) -> Iterator[dict[str, list[Any]]]:
    """The table's columns by header, a stretch of the route at a time."""
    links = {
        first: Link(f"{first + 1} to {last + 1}", url)
        for first, (last, url) in map_links.directions(plan, route).items()
    }
    for block in blocks(plan, route):
        if len(route.visits) == len(block.own["id"]) and block.own.get("name") == block.own["id"]:
            del block.own["name"]
        block.own["id"] = spelling.respelled(block.own["id"], ids)
        yield _columns(plan, block, links)


def as_table(
    plan: PlanData, title: str, headers: Sequence[str], rows: Iterable[Sequence[Any]]
) -> OutputTable:
    """A table that shows any costs and coordinates as a route's table does."""
    costs = [wording.with_unit(plan, header) for header in ("Leg", "Running")]
    decimals = dict.fromkeys(costs, wording.leg_decimals(plan)) | {"Latitude": 5, "Longitude": 5}
    decimals |= dict.fromkeys(MONEY.values() if plan.is_money else (), 2)
    return OutputTable(
        title, headers, rows, decimals, optional=[*_LAST.values(), *plan.unprinted_columns]
    )


def _columns(plan: PlanData, block: Block, links: dict[int, Link]) -> dict[str, list[Any]]:
    """What a driver reads comes first; coordinates and row numbers last."""
    own = block.own
    steps = range(block.start, block.start + len(own["id"]))
    table: dict[str, list[Any]] = {"Order": [step + 1 for step in steps]}
    table |= {header: own[key] for key, header in _FIRST.items() if key in own}
    printed = (key for key in block.fields if key not in plan.unprinted)
    fields = [(wording.field_name(key), block.fields[key]) for key in printed]
    if "arrival" in block.fields:  # on a run sheet, times and loads matter more than distances
        table, fields = table | dict(fields), []
    table |= {wording.with_unit(plan, key.title()): own[key] for key in ("leg", "running")}
    if links:
        table["Directions"] = [links.get(step) for step in steps]
    ending = {header: own[key] for key, header in _LAST.items() if key in own}
    columns = sorted(block.columns.items(), key=lambda column: column[0] in plan.unprinted_columns)
    for header, values in [*fields, *columns]:
        table[unused_header(header, table.keys() | ending.keys())] = values
    return table | ending
