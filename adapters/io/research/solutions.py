"""The published solutions of vehicle routing files: a numbered line for each route."""

from __future__ import annotations

import re
from collections.abc import Collection
from typing import NamedTuple

from adapters.io.records import GivenPlan, extension_of
from adapters.io.tables.sheets import peek_text

_ROUTE = re.compile(r"(?im)^[ \t]*route[ \t]*(#?)[ \t]*(\d{1,9})[ \t]*:(.*)$")
_ANY_ROUTE = re.compile(r"(?im)^[ \t]*route\b")
_COST = re.compile(r"(?im)^[ \t]*cost[ \t:]+(\d+(?:\.\d+)?)[ \t]*$")


class PublishedSolution(NamedTuple):
    #: Each route's number, and its nodes by their position from 0, without its ends.
    routes: list[tuple[int, list[int]]]
    #: As stated, which is often in tenths or thousandths.
    cost: float | None


def read_solution(
    source: GivenPlan, ids: list[str], stops: Collection[int]
) -> PublishedSolution | None:
    """None for any other plan, and for one that names a node that there is not.

    Without a # before each route's number, the numbers could also be the file's `ids`. They are
    positions if that is the same, or if a file like a solver's lists just the `stops` by them.
    """
    text = peek_text(source)
    found = _ROUTE.findall(text)
    words = [word for _, _, line in found for word in line.split()]
    are_nodes = all(word.isdecimal() and len(word) < 10 and int(word) < len(ids) for word in words)
    if not (words and are_nodes) or len(found) != len(_ANY_ROUTE.findall(text)):
        return None
    cost = _COST.search(text)
    is_a_solvers = cost is not None or extension_of(source) == ".sol"
    if not (
        all(mark for mark, _, _ in found)
        or all(ids[int(word)] == word for word in words)
        or (is_a_solvers and sorted(map(int, words)) == sorted(stops))
    ):
        return None
    routes = [(int(number), list(map(int, line.split()))) for _, number, line in found]
    return PublishedSolution([each for each in routes if each[1]], float(cost[1]) if cost else None)
