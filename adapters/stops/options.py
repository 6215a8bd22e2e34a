"""The options of `solve`. Stops are called by id or name, and salesmen count from 1."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import partial
from typing import Any

from adapters.domain.options import CommonOptions
from adapters.errors import InputError
from adapters.options import Options, option, pairs
from adapters.travel.options import TravelOptions

_route = partial(option, section="Route")
_team = partial(option, section="Several salesmen")


def _salesmen(text: str, flag: str) -> int | tuple[int, int]:
    found = re.fullmatch(r"\s*(\d{1,9})\s*(?:(?:-|–|\.\.)\s*(\d{1,9})\s*)?", text)
    if not found:
        remedy = "Give a number such as 3, or a range such as 2-5."
        raise InputError(f'{flag} cannot use "{text}"', remedy=remedy)
    return int(found[1]) if found[2] is None else (int(found[1]), int(found[2]))


class RouteRules(Options):
    """What `routing.TSP` is told."""

    start: str | int | None = _route(None, "Where to begin; the first row by default.", "ID")
    end: str | int | None = _route(None, "Where to finish; back at the start by default.", "ID")
    open: bool = _route(False, "Do not return. An end that is not named is free.")
    #: None is the total, or what a research file's collection makes least.
    objective: str | None = _route(
        None,
        "What to make least: total (the default), longest-route (fair shares) or longest-leg.",
        "NAME",
    )
    revisit: bool = _route(False, "Allow passing through a stop again.")
    #: None is one salesman, or the fleet of a research file.
    salesmen: int | tuple[int, int] | None = _team(
        None, "Exactly M routes, or a range such as 2-5.", "M", parse=_salesmen, joint="-"
    )
    min_stops: int | None = _team(None, "The fewest stops each.", "N")
    max_stops: int | None = _team(None, "The most stops each.", "N")
    max_one_stop_routes: int | None = _team(None, "The most routes with a single stop.", "N")
    pinned: Mapping[Any, str | int] = _team(
        {},
        "Give a stop to a salesman, by number or name. Repeatable.",
        "ID=SALESMAN",
        key="pin",
        repeatable=True,
        parse=partial(pairs, example="Bakery=2", last=True),
    )
    pin_column: str | None = _team(None, "A column that says whose each stop is.", "HEADER")


class CostOptions(TravelOptions):
    metric: str | None = _route(
        None,
        "great-circle, euclidean, manhattan or maximum; by default, what suits the columns.",
        "NAME",
    )
    no_link: str | float | None = _route(
        None, "The cost that stands for a missing link, such as -1; or none.", "COST"
    )


class StopsOptions(RouteRules, CostOptions, CommonOptions):
    scheduler: str | None = option(
        None,
        "Split a very large tour over this Dask cluster.",
        "ADDRESS",
        section="Search",
        in_jobs=False,
        in_check=False,
    )
