"""Numbers that stand for a missing link, as -1 and 0 often do, where they could be costs too."""

from __future__ import annotations

import math
import re

import numpy as np

from adapters.errors import InputError
from adapters.io import intake
from adapters.io.cells.numerals import number
from adapters.io.matrices.matrix import (
    ONE_PAIR,
    LabelledMatrix,
    cells_of,
    has_many_zeros,
    mirror_triangle,
)
from adapters.io.records import quoted

_PLACEHOLDER = re.compile(r"-(?:1|99+|100+)")


def mark_missing_links(
    matrix: LabelledMatrix, no_link: str | float | None, file: str | None
) -> None:
    """Takes out the links that cost `no_link`. Without it, refuses a cost that may mean that."""
    if no_link is None:
        _refuse_placeholders(matrix, file)
    elif str(no_link).strip().lower() != "none":
        if not math.isfinite(value := number(no_link)):
            remedy = "Give a number such as -1, or none."
            raise InputError(f"--no-link cannot use {quoted(no_link)}", remedy=remedy)
        is_missing = cells_of(matrix.costs, value)
        matrix.costs[is_missing] = math.inf
        matrix.notes.append(f"A cost of {value:g} means that there is no link.")
        if is_missing.any() and (note := mirror_triangle(matrix.costs)):
            matrix.notes.append(note)


def _refuse_placeholders(matrix: LabelledMatrix, file: str | None) -> None:
    costs = matrix.costs
    lowest = costs.min()
    if lowest < 0:
        count = np.count_nonzero(costs == lowest)
        is_only = lowest % 1 == 0 and count == np.count_nonzero(costs < 0)
        if is_only and (count > ONE_PAIR or _PLACEHOLDER.fullmatch(f"{lowest:.0f}")):
            _refuse(matrix, lowest, file)
        matrix.notes.append("Some costs are negative.")
    elif has_many_zeros(costs):
        _refuse(matrix, 0, file)


def _refuse(matrix: LabelledMatrix, value: float, file: str | None) -> None:
    cells = cells_of(matrix.costs, value)
    start, end = (quoted(matrix.ids[at]) for at in divmod(int(cells.argmax()), len(matrix)))
    intake.refuse(
        InputError(
            f"{value:.0f}, as from {start} to {end}, could be a cost or stand for a missing link",
            file=file,
            remedy=f"If there is no link, give --no-link {value:.0f} or leave such cells blank; "
            "if it is a cost, give --no-link none.",
        )
    )
