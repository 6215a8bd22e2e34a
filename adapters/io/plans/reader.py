"""A plan made by anyone, as lists of ids: JSON, a TSPLIB tour, a table or a plain list."""

from __future__ import annotations

import csv
import io
import json
import math
import re
from contextlib import suppress
from itertools import chain
from typing import Any

from adapters.errors import InputError
from adapters.io.plans import OWN_ID, own, values
from adapters.io.plans.tables import IsKnown, WrittenPlan, WrittenRoute, from_grids, share_known
from adapters.io.records import GivenPlan, Grid, ReadOptions, Source, cell_text, file_name
from adapters.io.research.tsplib import read_tour
from adapters.io.tables.delimited import split_text
from adapters.io.tables.sheets import open_file, open_sheets
from adapters.io.text import Text

_SAMPLE = 400
_TOUR_LABEL = re.compile(r'^COMMENT : Route \d+ is (".*")\r?$', re.MULTILINE)
_NO_TOUR = re.compile(r"^TOUR_SECTION\s+-1\s+EOF\s*\Z", re.MULTILINE)
_JSON_LISTS = ("routes", "route", "tours", "tour", "stops", "order", "path")
_LABELLED = re.compile(r"((?:route|vehicle|salesman|tour)\b[^:]{0,40}):(.*)", re.IGNORECASE)
_COST_LINE = re.compile(r"cost:?\s+(\d+(?:\.\d+)?)", re.IGNORECASE)
_SEPARATORS = (r"\s*(?:->|→|>)\s*", r"\s*[,;\t]\s*", r"\s+-\s+", r"\s+", "-")
_REMEDY = "Give the ids in travel order: one on each line, or in a column headed id."


def read_given_plan(source: GivenPlan, is_known: IsKnown) -> WrittenPlan:
    """`is_known` says whether a text names a place, which tells ids from all else in a table."""
    file = file_name(source)
    if (document := values.document_of(source)) is not None:
        plan = _from_json(document, None, is_known)
    elif values.is_lists(source):
        plan = values.listed_plan(source)
    else:
        plan = _from_source(values.as_source(source), is_known)
    plan.driven = [bool(route.ids) for route in plan.routes]
    plan.routes = [route for route in plan.routes if route.ids]
    if not plan.routes and not plan.is_ours and not (plan.is_listed and len(plan.driven) > 1):
        remedy = values.REMEDY if plan.is_listed else _REMEDY
        raise InputError("found no route through the input's places", file=file, remedy=remedy)
    return plan


def _from_source(source: Source, is_known: IsKnown) -> WrittenPlan:
    file, options = file_name(source), ReadOptions()
    content = open_sheets(source, options) if file is None else open_file(file, options)
    if isinstance(content, Text):
        return _from_text(content, str(file), is_known)
    return from_grids([sheet.read() for sheet in content.values()], is_known)


def _from_text(content: Text, file: str, is_known: IsKnown) -> WrittenPlan:
    text = content.text
    if text.startswith("vehicle,order,id,"):  # ours, so there is no dialect to find out
        with suppress(csv.Error):
            cells: list[Any] = [row for row in csv.reader(io.StringIO(text, "")) if any(row)]
            grid = Grid(file=file, cells=cells, rows=list(range(1, len(cells) + 1)))
            return from_grids([grid], is_known)
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    if lines and not is_known(lines[0]) and (data := own.as_json(text, file)) is not None:
        return _from_json(data, file, is_known)
    if re.search(r"^[ \t]*TOUR_SECTION", text, re.MULTILINE | re.IGNORECASE):
        return _from_tour(text, file)
    if lines and _LABELLED.match(lines[0]) and not is_known(lines[0]):
        return _from_labelled(lines, is_known)
    is_a_list = lines and is_known(lines[0]) and share_known(lines, is_known) > 0.5
    if is_a_list or all(map(str.isdecimal, lines)):
        return WrittenPlan([WrittenRoute("", lines)])
    routes = [_tokens(line, is_known) for line in lines[:_SAMPLE]]
    is_one_route = len(lines) == 1 and (
        share_known(routes[0], is_known) > 0.5 or all(map(str.isdecimal, routes[0]))
    )
    # Two to a line are more likely a table, such as of order and id, unless they are plain words.
    are_words = all(token.isalpha() for line in lines[:_SAMPLE] for token in line.split(" "))
    may_be_routes = max(map(len, routes)) > 2 or are_words
    if is_one_route or (may_be_routes and all(map(is_known, chain(*routes)))):
        return WrittenPlan([WrittenRoute("", _tokens(line, is_known)) for line in lines])
    return from_grids([split_text(content, file)], is_known)


def _tokens(line: str, is_known: IsKnown) -> list[str]:
    """The line, split by whichever separator gives the most ids."""
    line = " ".join(re.split(" +", line))
    splits = [
        [token for part in re.split(separator, line) if (token := part.strip().strip('"'))]
        for separator in _SEPARATORS
    ]

    def rank(parts: list[str]) -> tuple[int, float, int]:
        share = share_known(parts, is_known)
        return round(len(parts) * share), share, len(parts)

    return max(splits, key=rank)


def _from_labelled(lines: list[str], is_known: IsKnown) -> WrittenPlan:
    """Lines such as "Route 1: A B C". With "#1" it is a CVRPLIB solution, whose depot is 0."""
    found = [match for line in lines if (match := _LABELLED.match(line))]
    routes = [WrittenRoute(m[1].replace("#", "").strip(), _tokens(m[2], is_known)) for m in found]
    costs = [float(match[1]) for line in lines if (match := _COST_LINE.fullmatch(line))]
    numeric = all(id_.isdecimal() and len(id_) < 12 for route in routes for id_ in route.ids)
    counts_from = 0 if "#" in found[0][1] and numeric else None
    return WrittenPlan(routes, costs[0] if costs else None, counts_from)


def _from_tour(text: str, file: str) -> WrittenPlan:
    if _NO_TOUR.search(text):
        return WrittenPlan([], is_ours=True)
    tours, labels = read_tour(file), []
    with suppress(ValueError):
        labels = [json.loads(label) for label in _TOUR_LABEL.findall(text)]
    is_ours = len(labels) == len(tours)
    labelled = zip(labels if is_ours else [""] * len(tours), tours, strict=True)
    routes = [WrittenRoute(label, list(map(str, tour))) for label, tour in labelled]
    return WrittenPlan(routes, counts_from=1, is_ours=is_ours)


def _from_json(data: Any, file: str | None, is_known: IsKnown) -> WrittenPlan:
    remedy = "Give a list of ids, a list of such lists, or a plan written with --json."
    with own.expecting_shape("this JSON holds no routes", file, remedy):
        head = data if isinstance(data, dict) else {}
        if "code" in head and "unassigned" in head:
            routes = [_from_vroom(route, is_known) for route in head["routes"]]
            return WrittenPlan(routes, is_ours=True)
        cost = head.get("cost")
        stated = float(cost) if isinstance(cost, int | float) and math.isfinite(cost) else None
        is_ours = isinstance(head.get("format"), int) and stated is not None
        return WrittenPlan(_json_routes(data), stated, is_ours=is_ours)


def _from_vroom(route: Any, is_known: IsKnown) -> WrittenRoute:
    """A job, a pickup and a delivery may share an id, and the latter are then known by both."""
    ids = []
    for step in route["steps"]:
        if step["type"] in ("job", "pickup", "delivery"):
            typed = f"{step['type']} {step['id']}"
            ids.append(str(step.get(OWN_ID) or (typed if is_known(typed) else step["id"])))
    return WrittenRoute(str(route.get(OWN_ID) or route["vehicle"]), ids)


def _json_routes(data: Any, label: str = "") -> list[WrittenRoute]:
    if isinstance(data, dict):
        lists = [data[key] for key in _JSON_LISTS if isinstance(data.get(key), list)]
        return _json_routes(lists[0] if lists else None, cell_text(data.get("vehicle") or ""))
    if not isinstance(data, list):
        raise TypeError(data)
    if any(isinstance(each, list) or _holds_list(each) for each in data):
        return [route for each in data for route in _json_routes(each)]
    ids = [each["id"] if isinstance(each, dict) else each for each in data]
    return [WrittenRoute(label, [cell_text(id_) for id_ in ids])]


def _holds_list(item: Any) -> bool:
    return isinstance(item, dict) and any(isinstance(item.get(key), list) for key in _JSON_LISTS)
