"""Routes that differ from day to day: no two days have more than so many legs in common."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import routing
from adapters.domain.checking import BrokenRule, Given
from adapters.plan import Route

Routes = list[list[int]]

_DAY_LABEL = re.compile(r"(?is)day (\d{1,4})\b(?:, |\W*)(.*)")


def label(day: int, vehicle: str) -> str:
    return f"Day {day}, {vehicle}"


def on_day(day: int, route: Route) -> Route:
    return replace(route, vehicle=label(day, route.vehicle), extra={**route.extra, "day": day})


def legs_of(routes: Routes) -> list[tuple[int, int]]:
    """A leg is the same in either direction: whoever watches a street sees both."""
    return [(min(leg), max(leg)) for route in routes for leg in pairwise(route)]


def shared_legs(routes: Routes, earlier: Routes) -> int:
    known = set(legs_of(earlier))
    return sum(leg in known for leg in legs_of(routes))


def most_shared(earlier: Routes, percent: float) -> int:
    return int(len(legs_of(earlier)) * percent / 100 + 1e-9)


def vehicles_that_count(fleet: routing.Fleet, days: Sequence[Routes]) -> int:
    """The routes of all days, if plans are ranked by those before their cost; else 0."""
    return sum(bool(route) for day in days for route in day) * (fleet.objective == "vehicles")


def unlike(fleet: routing.Fleet, days: Sequence[Routes], percent: float) -> routing.Fleet:
    """The problem of the day that follows these."""
    limits = (
        routing.LegLimit(sorted(set(legs_of(day))), most=most_shared(day, percent)) for day in days
    )
    return fleet.changed(leg_limits=[*fleet.leg_limits, *limits])


def by_day(given: Given, days: int) -> list[Given]:
    """Someone's plan for several days, whose routes are labelled as ours are."""
    found = labelled_days(given)
    if given.is_ours and (found or not given.routes):  # a day may leave out all its optional ATMs
        idle = {day: replace(given, routes=[], vehicles=[]) for day in range(1, days + 1)}
        found = idle | found
    if list(found) != list(range(1, days + 1)):
        example = label(1, "Van A")
        raise BrokenRule(f'each route must name its day from 1 to {days}, as in "{example}"')
    return list(found.values())


def earlier_days(given: Given) -> list[Given]:
    """The days of a plan, which has one unless each route names its own."""
    return list(labelled_days(given).values()) or [given]


def labelled_days(given: Given) -> dict[int, Given]:
    days: dict[int, Given] = {}
    for route, text in zip(given.routes, given.vehicles, strict=True):
        if not (found := _DAY_LABEL.fullmatch(text)):
            return {}
        day = days.setdefault(int(found[1]), replace(given, routes=[], vehicles=[]))
        day.routes.append(route)
        day.vehicles.append(found[2])
    return dict(sorted(days.items()))
