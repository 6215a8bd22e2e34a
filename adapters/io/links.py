"""A cost matrix written as rows of from, to and cost."""

from __future__ import annotations

import math

import numpy as np

from adapters.io import limits
from adapters.io.columns import EXACT, Column
from adapters.io.locate import header_pairs
from adapters.io.matrix import COST_REMEDY, Matrix, first_unusable
from adapters.io.numerals import is_number
from adapters.io.records import Floats, Indices, cell_text, label_key, listed, quoted
from adapters.io.table import Table
from adapters.io.vocabulary import COST, FROM, LAT, LON, ONEWAY, TO, TOTAL, X, Y


def link_columns(table: Table) -> tuple[int, int, int] | None:
    """The columns of from, to and cost, if the table is a list of links."""
    if not len(table):
        return None
    start = _best(table, FROM, ())
    end = _best(table, TO, (start,))
    if start is None or end is None:
        return (0, 1, 2) if _looks_like_links(table) else None
    cost = table.chosen(COST)
    if cost is None and table.chosen(FROM) is None and _has_one_place_a_row(table, start):
        return None
    if cost is None:
        others = [i for i in range(len(table.headers)) if i not in (start, end)]
        numeric = [i for i in others[:50] if any(map(is_number, table.sample(i)[:20]))]
        named = [i for i in table.matches(COST) if i in numeric]
        named.sort(key=lambda i: not TOTAL.match(table.headers[i]))
        only = numeric if len(others) == len(numeric) == 1 else []
        unreadable = [i for i in table.matches(COST) if i in others and table.sample(i)]
        cost = next(iter(named or only or unreadable), None)
    is_chosen = table.chosen(FROM) is not None or table.chosen(COST) is not None
    return (
        (start, end, cost)
        if cost is not None and (is_chosen or _share_places(table, start, end))
        else None
    )


def _best(table: Table, column: Column, taken: tuple[int | None, ...]) -> int | None:
    if (chosen := table.chosen(column)) is not None:
        return chosen
    fitting = (index for index in table.matches(column) if index not in taken)
    axes = (LAT, LON, X, Y)
    return next((i for i in fitting if not any(a.match(table.headers[i]) for a in axes)), None)


def _has_one_place_a_row(table: Table, start: int) -> bool:
    """Beside a single pair of coordinates, "from" and "to" are opening hours or the like."""
    pairs = max(len(header_pairs(table, LAT, LON)), len(header_pairs(table, X, Y)))
    return pairs == 1 or (pairs > 1 and FROM.match(table.headers[start]) < EXACT)


def _share_places(table: Table, start: int, end: int) -> bool:
    starts, ends = (set(map(cell_text, table.columns[index])) for index in (start, end))
    return len(table.headers) == 3 or not starts.isdisjoint(ends)


def _looks_like_links(table: Table) -> bool:
    """Three columns, of which the first two name the same few things again and again."""
    if len(table.headers) != 3 or table.matches(X) or table.matches(LAT):
        return False
    if not any(map(is_number, table.sample(2))):
        return False
    starts, ends = (set(map(cell_text, table.columns[index])) for index in (0, 1))
    repeats = len(starts) < len(table) or not any(map(is_number, starts))
    return (
        repeats
        and 2 * len(starts & ends) >= len(ends)
        and not any("." in e and is_number(e) for e in ends)
    )


def matrix_from_links(table: Table, start: int, end: int, cost: int) -> Matrix:
    table.refuse_overlong()
    ids, starts, ends = _numbered_ends(table, start, end)
    limits.check_matrix(len(ids), table.file, table.sheet)
    values = table.floats(cost)
    if (at := first_unusable(table.columns[cost], values)) is not None:
        problem = f"{quoted(table.columns[cost][at])} is not a cost"
        raise table.error(problem, at=at, column=cost, remedy=COST_REMEDY)
    values = np.where(np.isfinite(values), values, math.inf)
    costs = np.full((len(ids), len(ids)), math.nan)
    costs[starts, ends] = values
    if (clashes := np.flatnonzero((costs[starts, ends] != values) & (starts != ends))).size:
        at = int(clashes[0])
        same = np.flatnonzero((starts == starts[at]) & (ends == ends[at]))
        raise table.error(
            f"rows {listed([table.rows[i] for i in same])} give different costs from "
            f"{quoted(ids[starts[at]])} to {quoted(ids[ends[at]])}",
            column=cost,
            remedy="Keep one of them.",
        )
    notes, warnings = _add_ways_back(table, costs, starts, ends)
    costs[np.isnan(costs)] = math.inf
    np.fill_diagonal(costs, 0)
    origin, target, price = (quoted(table.headers[index]) for index in (start, end, cost))
    rivals = [quoted(table.headers[i]) for i in table.matches(COST) if i not in (start, end, cost)]
    if rivals and table.chosen(COST) is None:
        warnings.append(
            f"Costs were taken from {price}, not {listed(rivals)}; "
            "--column cost=HEADER picks another."
        )
    note = f"Links lead from {origin} to {target}, with costs from {price}."
    return Matrix(ids=ids, costs=costs, notes=[*table.notes, note, *notes], warnings=warnings)


def _numbered_ends(table: Table, start: int, end: int) -> tuple[list[str], Indices, Indices]:
    """The places in order of appearance, however they are typed, and each link's two ends."""
    numbers: dict[str, int] = {}
    ids: list[str] = []
    ends = []
    for at, pair in enumerate(zip(table.columns[start], table.columns[end], strict=True)):
        for index, text in zip((start, end), map(cell_text, pair), strict=True):
            if not text:
                raise table.error("the cell is empty", at=at, column=index, remedy="Name a place.")
            ends.append(numbers.setdefault(label_key(text), len(ids)))
            if ends[-1] == len(ids):
                ids.append(text)
    pairs = np.array(ends, np.int64)
    return ids, pairs[::2], pairs[1::2]


def _add_ways_back(
    table: Table, costs: Floats, starts: Indices, ends: Indices
) -> tuple[list[str], list[str]]:
    """Fill in the reverse of links that are listed once, unless the list is one of directions."""
    single = np.isnan(costs[ends, starts])
    paired = ~single & (starts != ends)
    notes, warnings = [], []
    if table.has(ONEWAY):
        single &= ~np.array(table.flags(ONEWAY, default=False))
    elif single.any() and not paired.any():
        notes.append("Each link is listed once, and was taken to hold both ways.")
    elif single.any():
        are_one_way = bool(paired.sum() > single.sum())
        rows = listed([table.rows[at] for at in np.flatnonzero(single)])
        warnings.append(
            f"Some links are listed both ways and some are not (row {rows}). Those were taken as "
            f'{"one-way" if are_one_way else "two-way"}; a column "oneway" would settle it.'
        )
        single &= not are_one_way
    costs[ends[single], starts[single]] = costs[starts[single], ends[single]]
    return notes, warnings
