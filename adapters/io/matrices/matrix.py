"""A table of costs between places."""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from adapters.errors import InputError
from adapters.io import intake
from adapters.io.cells.clock import clocked_seconds, spelled_seconds
from adapters.io.cells.numerals import is_blank, is_number
from adapters.io.records import Cell, Floats, cell_text, quoted

LARGEST_COST = 2.0**53
"""Up to here every integer is exact as a float."""

ONE_PAIR = 2  # cells

_MOST_FREE_LINKS = 0.2
_ROWS_COMPARED = 200
_NO_LINK = {"x", "×", "inf", "+inf", "infinity", "∞", "no"}


@dataclass(kw_only=True)
class LabelledMatrix:
    """`costs[i, j]` is the cost from i to j: inf for no link, and 0 on the diagonal unless kept."""

    ids: list[str]
    costs: Floats
    unit: str | None = None
    """Minutes, as "min", if the cells are times."""
    notes: list[str] = field(default_factory=list)
    is_bare: bool = False
    """Whether the sheet has no labels, so that the ids merely count its rows."""

    def __len__(self) -> int:
        return len(self.ids)


class CostCells:
    """Reads the costs of one matrix, which are all numbers or all lengths of time."""

    def __init__(self) -> None:
        self._has_times = False
        self._bare_number: InputError | None = None

    def read(
        self, cells: Sequence[Cell], values: Floats, error: Callable[[str, int, str], InputError]
    ) -> Floats:
        """The cells' numeric `values`, with minutes for times and inf for no link.

        `error` takes a problem, the index of its cell, and the remedy.
        """
        bare = np.flatnonzero(np.isfinite(values) & (values != 0))
        if bare.size and self._bare_number is None:
            problem = f"{quoted(cells[bare[0]])} has no unit, and other cells hold times"
            self._bare_number = error(problem, bare[0], 'Write it as they are, or as in "9 min".')
        self._has_times |= fill_in_times(cells, values)
        if self._has_times and self._bare_number:
            intake.refuse(self._bare_number)
        for at in np.flatnonzero(~(np.abs(values) < LARGEST_COST)).tolist():
            if cells[at] != "" and not means_no_link(cells[at]):
                remedy = "Enter a number of at most 15 digits, or leave the cell blank for no link."
                intake.refuse(error(f"{quoted(cells[at])} is not a cost", at, remedy))
                break
        return np.where(np.isfinite(values), values, math.inf)

    def matrix(self, ids: list[str], costs: Floats, notes: list[str]) -> LabelledMatrix:
        np.fill_diagonal(costs, np.nan_to_num(costs.diagonal(), posinf=0))
        if not self._has_times:
            return LabelledMatrix(ids=ids, costs=costs, notes=notes)
        note = "The costs are times, and are given in minutes; 1:30 is an hour and a half."
        return LabelledMatrix(ids=ids, costs=costs, unit="min", notes=[*notes, note])


def means_no_link(cell: Cell) -> bool:
    return is_blank(cell) or cell == math.inf or cell_text(cell).lower() in _NO_LINK


def minutes(cell: Cell) -> float:
    """A length of time such as 0:09, "1 h 30 min" or a spreadsheet's own; else nan."""
    if isinstance(cell, dt.time):
        return 60 * cell.hour + cell.minute + (cell.second + cell.microsecond / 1e6) / 60
    if not isinstance(cell, str | dt.timedelta) or is_number(cell):
        return math.nan
    seconds = spelled_seconds(cell)
    return (seconds if seconds >= 0 else clocked_seconds(cell)) / 60


def is_time(cell: Cell) -> bool:
    return minutes(cell) >= 0


def fill_in_times(cells: Sequence[Cell], values: Floats) -> bool:
    """Puts minutes in place of nan, and says whether there are any."""
    unread = [at for at in np.flatnonzero(np.isnan(values)).tolist() if cells[at] != ""]
    known = {cell: minutes(cell) for cell in {cells[at] for at in unread}}
    values[unread] = [known[cells[at]] for at in unread]
    return any(value >= 0 for value in known.values())


def mirror_triangle(costs: Floats) -> str | None:
    """If only one side of the diagonal is filled in, copies it to the other and returns a note."""
    above = np.triu(np.ones(costs.shape, bool), 1)
    for half in (above, above.T):
        empty, given = costs[half], costs.T[half]
        if np.isinf(empty).all():
            note = "Only one triangle is filled in, so each cost holds both ways."
        elif len(costs) > 2 and not empty.any() and 2 * np.count_nonzero(given) > len(given):
            note = "One triangle is all zeros, so each cost of the other holds both ways."
        else:
            continue
        costs[half] = given
        return note
    return None


def has_many_zeros(costs: Floats) -> bool:
    """Whether so many cells are 0 that they may stand for missing links.

    A 0 is a real cost if blanks mark the missing links, between places that coincide, and all
    along a row or a column: that is a free way home, without which there would be no tour.
    """
    is_free = cells_of(costs, 0)
    is_free[~costs.any(axis=1)] = is_free[:, ~costs.any(axis=0)] = False
    most = max(_MOST_FREE_LINKS * len(costs) * (len(costs) - 1), ONE_PAIR)
    if np.count_nonzero(is_free) <= most or np.isinf(costs).any():
        return False
    pairs = np.argwhere(is_free)
    sample = pairs[:: len(pairs) // _ROWS_COMPARED + 1]
    differ = (costs[sample[:, 0]] != costs[sample[:, 1]]).any(axis=1)
    return bool(differ.mean() * len(pairs) > most)


def cells_of(costs: Floats, value: float) -> np.ndarray:
    cells = np.asarray(costs == value)
    np.fill_diagonal(cells, False)
    return cells
