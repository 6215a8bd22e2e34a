"""A cost matrix written as a square or a triangle."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from adapters.io import limits
from adapters.io.matrix import COST_REMEDY, Matrix, first_unusable
from adapters.io.matrix_shapes import Shape
from adapters.io.numerals import (
    DECIMAL_REMEDY,
    doubtful_mark,
    parse_numbers,
    reads_either_way,
    shown_decimal,
)
from adapters.io.records import Floats, Grid, ReadOptions, label_key, quoted

_TO_BEFORE_FROM = re.compile(r"(?i)(?:to|nach|destination)\W+(?:from|von|origin)\b")


def matrix_from_shape(grid: Grid, shape: Shape, options: ReadOptions) -> Matrix:
    ids = _ids(grid, shape)
    limits.check_matrix(len(ids), grid.file, grid.sheet)
    place = {label_key(label): index for index, label in enumerate(ids)}
    columns = np.array([place[label_key(label)] for label in shape.top])
    decimal = options.decimal or decimal_mark(grid, shape)
    costs = np.full((len(ids), len(ids)), math.inf)
    for label, row, cells in zip(shape.side, shape.rows, shape.body, strict=True):
        if len(cells) > len(columns):
            problem = f"the row has {len(cells)} costs for {len(columns)} places"
            raise grid.error(problem, row=row, remedy="Remove the extra cells.")
        values = parse_numbers(cells, decimal)
        origin = place[label_key(label)]
        values[columns[: len(cells)] == origin] = 0
        if (at := first_unusable(cells, values)) is not None:
            problem = f"{quoted(cells[at])} is not a cost"
            raise grid.error(problem, row=row, column=shape.top[at], remedy=COST_REMEDY)
        costs[origin, columns[: len(cells)]] = np.where(np.isfinite(values), values, math.inf)
    np.fill_diagonal(costs, 0)
    notes = [
        *grid.notes,
        f"Read a cost matrix of {len(ids):,} places; rows are where a leg starts.",
    ]
    if shape.has_totals:
        notes.append("The last row and column hold totals, and were left out.")
    warnings = _label_warnings(grid, shape)
    if not _mirror_triangle(costs, notes, warnings):
        _check_complete(grid, shape, ids)
    if _TO_BEFORE_FROM.match(shape.corner) and not np.array_equal(costs, costs.T):
        warnings.append(
            f"The corner says {quoted(shape.corner)}, but rows were taken as where a leg starts. "
            "If they are where it ends, transpose the matrix."
        )
    if not shape.is_certain and len(ids) > 3 and np.array_equal(costs[0], np.arange(len(ids))):
        warnings.append(
            "The first row, 0, 1, 2 and so on, was taken as costs. If it holds labels, write "
            '"from" in its first cell.'
        )
    return Matrix(ids=ids, costs=costs, notes=notes, warnings=warnings)


def _ids(grid: Grid, shape: Shape) -> list[str]:
    for labels in (shape.side, shape.top):
        label, count = Counter(label_key(label) for label in labels).most_common(1)[0]
        if count > 1 or not all(labels):
            problem = (
                f"the label {quoted(label)} is used twice" if all(labels) else "a label is empty"
            )
            raise grid.error(problem, remedy="Give each place of the matrix a label of its own.")
    top_leads = label_key(shape.top[0]) not in {label_key(label) for label in shape.side}
    labels = shape.top + shape.side if top_leads else shape.side + shape.top
    unique: dict[str, str] = {}
    for label in labels:
        unique.setdefault(label_key(label), label)
    return list(unique.values())


def _label_warnings(grid: Grid, shape: Shape) -> list[str]:
    """Columns may be headed by abbreviations, but not by the rows' labels in another order."""
    if not shape.other_labels:
        return []
    known = {label_key(label) for label in shape.side}
    for own, other in zip(shape.top, shape.other_labels, strict=False):
        if label_key(own) != label_key(other) and label_key(other) in known:
            raise grid.error(
                f"the labels of rows and columns differ: {quoted(other)} stands for {quoted(own)}",
                remedy="Use the same labels for both.",
            )
    return ["Rows and columns have different labels; they were taken to be in the same order."]


def decimal_mark(grid: Grid, shape: Shape) -> str:
    for cells in shape.body[:20]:
        if decimal := shown_decimal(cells[:200]):
            return decimal
    # 1.200 beside 950 may well be twelve hundred.
    top = [cell for cells in shape.body[:20] for cell in cells[:200] if isinstance(cell, str)]
    has_hundreds = any(len(cell) == 3 and cell.isdecimal() for cell in top)
    marks = ",." if grid.separator == ";" or has_hundreds else ","
    for row, cells in zip(shape.rows, shape.body, strict=True):
        text = "".join(map(str, cells))
        if not any(mark in text for mark in marks):
            continue
        if doubt := next(filter(reads_either_way, cells), None):
            if decimal := shown_decimal([cell for cells in shape.body for cell in cells]):
                return decimal
            raise grid.error(doubtful_mark(doubt), row=row, remedy=DECIMAL_REMEDY)
    return "."


def _mirror_triangle(costs: Floats, notes: list[str], warnings: list[str]) -> bool:
    """If only one side of the diagonal is filled in, copy it to the other, in place."""
    above = np.triu(np.ones(costs.shape, bool), 1)
    for half in (above, above.T):
        empty, given = costs[half], costs.T[half]
        if np.isinf(empty).all():
            notes.append("Only one triangle is filled in, so each cost holds both ways.")
        elif len(costs) > 2 and not empty.any() and given.all():
            warnings.append("One triangle is all zeros; the other was taken to hold both ways.")
        else:
            continue
        costs[half] = given
        return True
    return False


def _check_complete(grid: Grid, shape: Shape, ids: Sequence[str]) -> None:
    """A full matrix has a row and a column for every place, and does not stop in mid-row."""
    for kind, labels in (("row", shape.side), ("column", shape.top)):
        present = {label_key(label) for label in labels}
        if missing := [label for label in ids if label_key(label) not in present]:
            raise grid.error(
                f"the matrix has no {kind} for {quoted(missing[0])}",
                remedy="Add it, and check that the file is not cut short.",
            )
    widths = set(map(len, grid.cells[-len(ids) : -1]))
    if grid.ends_abruptly and len(widths) == 1 and len(grid.cells[-1]) < min(widths) - 1:
        raise grid.error(
            "the file seems cut short in the matrix's last row",
            row=shape.rows[-1],
            remedy="Copy it again or, if the row is complete, end it with a line break.",
        )
