"""A user's own distances and durations, each as a square or as a list of pairs."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from adapters.errors import InputError
from adapters.io import intake
from adapters.io.cells.columns import Column, words
from adapters.io.cells.units import KM_IN, SECONDS_IN, unit_in
from adapters.io.cells.vocabulary import COST, LINK_COLUMNS
from adapters.io.matrices.layout import find_square
from adapters.io.matrices.links import link_columns, matrix_from_links
from adapters.io.matrices.matrix import LabelledMatrix, has_many_zeros
from adapters.io.matrices.squares import matrix_from_square
from adapters.io.records import Grid, ReadOptions, Sheets, cell_text, quoted
from adapters.io.tables.layout import lay_out
from adapters.io.tables.merges import with_costs_spread
from adapters.io.tables.rival_sheets import rivals_error
from adapters.io.tables.sheet_choice import SheetChoice
from adapters.io.tables.table import Table

DISTANCES = Column(
    "distances",
    "distance|dist|km|kilometres|kilometers|miles|mileage|metres|meters|entfernung|entfernungen|"
    "distanz|distanzen|distancia|distancias|afstand|afstanden",
)
DURATIONS = Column(
    "durations",
    "duration|time|times|minutes|min|mins|seconds|hours|dauer|fahrzeit|fahrzeiten|duree|durees|"
    "tiempo|tiempos|reistijd|reistijden",
)
# What else a name may say, and the sheet still be one of travel. "Service times" is none.
_OF_TRAVEL = Column("matrix", "matrices|travel|drive|driving|road|od|links|arcs|edges")
_FILLERS = Column("table", "tbl|in|m|s|h|sec|mi|own|and|data|csv")
_KM_IN = {unit: KM_IN[unit] for unit in ("km", "m", "miles", "ft", "yd")}
_MINUTES_IN = {unit: SECONDS_IN[unit] / 60 for unit in ("min", "s", "h")}
_SIZES = {DISTANCES: _KM_IN, DURATIONS: _MINUTES_IN}
_HOW_TO_FILL = (
    "Give a square with the places' ids above and beside it, or rows of from, to and the figure."
)


def read_travel_tables(
    sheets: Sheets, options: ReadOptions
) -> tuple[dict[Column, LabelledMatrix], Sheets]:
    """The `DISTANCES` in km and `DURATIONS` in minutes that there are, and the other sheets."""
    found: dict[Column, LabelledMatrix] = {}
    names: dict[Column, str] = {}
    for name in filter(_is_named_as_travel, SheetChoice(sheets).unread(())):
        if len((grid := sheets[name].read()).cells) < 2:
            continue
        for kind, matrix in _matrices(with_costs_spread(grid), name, options).items():
            if kind in names:
                both = [names[kind], name]
                intake.refuse(rivals_error(both, kind.key, grid.file, needs_no_flag=both))
            found[kind], names[kind] = matrix, name
    return found, {name: sheet for name, sheet in sheets.items() if name not in names.values()}


def refuse_empty(sheets: Sheets) -> None:
    """For a job that needs its own travel. `sheets` are those which gave none."""
    for name in filter(_is_named_as_travel, SheetChoice(sheets).unread(())):
        if len((grid := sheets[name].read()).cells) < 2:
            raise grid.error(
                "this sheet has no figures, and the places have no coordinates",
                remedy=f"{_HOW_TO_FILL} Or give each place a lat and a lon.",
            )


def labelled(matrix: LabelledMatrix, sheets: Sequence[Sequence[str]]) -> LabelledMatrix:
    """Gives a bare matrix the ids of these sheets of places, if it is plain in which order."""
    if not matrix.is_bare:
        return matrix
    ids = [each for sheet in sheets for each in sheet]
    for first in (0, 1):
        if sorted(ids) == sorted(counted := [str(first + n) for n in range(len(matrix))]):
            return replace(matrix, ids=counted)
    if len(sheets) == 1 and len(set(ids)) == len(ids) == len(matrix):
        return replace(matrix, ids=ids)
    raise InputError(
        "it is not clear which place each row of your own distances or durations is",
        remedy="Write the places' ids above and beside the figures.",
    )


def _is_named_as_travel(name: str) -> bool:
    known = (DISTANCES, DURATIONS, _OF_TRAVEL)
    parts = [word for word in words(name) if not word.isdecimal() and not _FILLERS.match(word)]
    return bool(parts) and all(any(each.match(word) for each in known) for word in parts)


def _matrices(grid: Grid, name: str, options: ReadOptions) -> dict[Column, LabelledMatrix]:
    """Nothing, if the sheet does not say which of the two it holds."""
    kinds = [kind for kind in _SIZES if kind.match(name)]
    options = replace(options, columns={})
    square = find_square(grid)
    if square is None or not square.is_certain:
        table = lay_out(grid, LINK_COLUMNS, options).as_input()
        if columns := link_columns(table):
            return _from_links(grid, table, columns, kinds)
    if square is None:
        if Column(DISTANCES.key, DURATIONS.key).is_named_by(name):
            raise grid.error(f"found no table of {kinds[0].key}", remedy=_HOW_TO_FILL)
        return {}
    top = grid.cells[: grid.rows.index(square.rows[0])]
    headings = [cell_text(record[0]) for record in reversed(top)]  # the corner, then titles
    headings = [text for text in headings if text not in (*square.top, *square.side)]
    kinds = kinds or [kind for kind in _SIZES if any(map(kind.match, headings))]
    if len(kinds) != 1:
        return {}
    matrix = matrix_from_square(grid, square, options)
    first = grid.cells[len(top)]
    is_counted = matrix.ids == [str(n + 1) for n in range(len(matrix))] and not square.is_certain
    matrix.is_bare = is_counted and not (first[0] in ("1", 1) and len(first) > len(matrix))
    return {kinds[0]: _in_our_unit(grid, matrix, kinds[0], [*headings, name])}


def _from_links(
    grid: Grid, table: Table, columns: tuple[int, int, int], kinds: list[Column]
) -> dict[Column, LabelledMatrix]:
    """One list may have a column of distances and one of durations."""
    start, end, cost = columns
    found = {}
    for kind in _SIZES:
        named = [i for i in table.matches(kind) if i not in (start, end) and table.sample(i)]
        if len(named) > 1:
            remedy = "Keep one, or leave the others aside with --ignore."
            raise table.error(f"{table.quoted(*named)} could each be the {kind.key}", remedy=remedy)
        if named:
            found[kind] = named[0]
    return {
        kind: _in_our_unit(
            grid,
            matrix_from_links(table.with_choice(COST, table.headers[index]), start, end, index),
            kind,
            [table.headers[index], grid.sheet or ""],
        )
        for kind, index in (found or dict.fromkeys(kinds[:1], cost)).items()
    }


def _in_our_unit(
    grid: Grid, matrix: LabelledMatrix, kind: Column, headings: list[str]
) -> LabelledMatrix:
    sizes, costs = _SIZES[kind], matrix.costs
    if matrix.unit and kind is DISTANCES:
        raise grid.error("these distances are times", remedy='Call the sheet "durations".')
    if len(costs) > 1 and np.count_nonzero(np.isfinite(costs)) <= len(costs):
        raise grid.error("this sheet has no figures", remedy=_HOW_TO_FILL)
    remedy = "Leave a cell blank where there is no way."
    for start, end in np.argwhere(costs < 0)[:1].tolist():
        pair = f"from {quoted(matrix.ids[start])} to {quoted(matrix.ids[end])}"
        raise grid.error(f"the figure {pair} is negative", remedy=remedy)
    if has_many_zeros(costs):
        problem = "so many figures are 0 that they may stand for missing links"
        raise grid.error(problem, remedy=f"{remedy} For a very short leg, write 0.001.")
    stated = (unit_in(re.sub(r"(?i)\bsecond(?= +\w)", "", text), sizes) for text in headings)
    unit = matrix.unit or next(filter(None, stated), next(iter(sizes)))
    notes = [note for note in matrix.notes if not note.startswith("Read a cost matrix")]
    notes.insert(0, f"The {kind.key} are from sheet {quoted(grid.sheet or '')}, in {unit}.")
    return replace(matrix, costs=costs * sizes[unit], notes=notes)
