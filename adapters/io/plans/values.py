"""A plan that is given in Python: a `Plan`, or routes as lists, arrays, Series or a dict."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterable, Mapping, Set
from typing import Any, cast

from adapters.errors import InputError
from adapters.io.plans.own import expecting_shape, readable
from adapters.io.plans.tables import WrittenPlan, WrittenRoute
from adapters.io.records import Exportable, GivenPlan, Source, cell_text, file_name
from adapters.io.tables.frames import as_cell

REMEDY = "Give a list of ids, a list of such lists, or a dict from each vehicle to its list."


def document_of(given: object) -> Any:
    """A `Plan`, or what its `to_dict` gave, or VROOM's answer, as JSON. Otherwise None."""
    if isinstance(given, Exportable):
        given = given.to_dict()
    marks = (given.get("format"), given.get("code")) if isinstance(given, Mapping) else ()
    is_document = any(isinstance(each, int) for each in marks)
    return readable(given, None) if is_document else None


def is_lists(given: object) -> bool:
    """Whether a plan that is no document is other than a path or tables."""
    is_book = isinstance(given, Mapping) and given and all(map(_is_frame, given.values()))
    return file_name(given) is None and not _is_frame(given) and not is_book


def listed_plan(given: object) -> WrittenPlan:
    """The routes, idle ones too."""
    if not _is_list(given):
        problem = f"a plan cannot be given as {type(given).__name__}"
        raise InputError(problem, remedy=REMEDY)
    with expecting_shape("these are not routes", None, REMEDY):
        return _from_items(given)


def as_source(given: GivenPlan) -> Source:
    """A plan that is neither a document nor lists is a path or a table."""
    return cast("Source", given)


def _from_items(given: Any) -> WrittenPlan:
    is_labelled = isinstance(given, Mapping) or _is_pandas(given, "Series")
    pairs = list(given.items()) if is_labelled else [("", item) for item in given]
    if not pairs or (
        not isinstance(given, Mapping) and not any(_is_list(item) for _, item in pairs)
    ):
        pairs, is_labelled = [("", [item for _, item in pairs])], False
    # OR-Tools numbers its vehicles from 0.
    is_counted = is_labelled and {label for label, _ in pairs} == set(range(len(pairs)))
    if is_counted:
        pairs.sort(key=lambda pair: pair[0])
    routes = [WrittenRoute(cell_text(as_cell(label)), _ids(route)) for label, route in pairs]
    return WrittenPlan(routes, is_listed=True, is_by_vehicle=is_counted or not is_labelled)


def _ids(route: Any) -> list[str]:
    if not _is_list(route) or isinstance(route, Mapping) or _is_frame(route):
        raise TypeError(route)
    ids = []
    for item in route:
        if _is_list(item) or hasattr(item, "visits"):  # or one of `Plan.routes`, which has no ids
            raise TypeError(item)
        if not _is_blank(item):  # which pads the shorter rows of an array
            ids.append(cell_text(as_cell(item)))
    return ids


def _is_list(value: object) -> bool:
    """A set has no order."""
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Set)


def _is_blank(value: object) -> bool:
    is_nan = isinstance(value, float) and math.isnan(value)
    return value is None or is_nan or type(value).__name__ == "NAType"


def _is_frame(value: object) -> bool:
    return _is_pandas(value, "DataFrame")


def _is_pandas(value: object, kind: str) -> bool:
    """Without importing pandas, which takes long."""
    return isinstance(value, getattr(sys.modules.get("pandas"), kind, ()))
