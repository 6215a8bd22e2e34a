"""A line of numbers for each node, as Solomon's files and Li and Lim's have."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from adapters.errors import InputError
from adapters.io import limits
from adapters.io.records import Floats, quoted
from adapters.io.research.tsplib_sections import ends_in_short_number, finite_numbers

Line = tuple[int, str]


def filled_lines(text: str) -> list[Line]:
    """Each with its number."""
    lines = enumerate(text.split("\n"), 1)
    return [(number, line) for number, line in lines if line.strip().upper() not in ("", "EOF")]


def numbers_in(line: Line, file: str, count: int, what: str) -> list[float]:
    number, text = line
    if (values := finite_numbers(text)) is None or len(values) != count:
        remedy = f"Give {what}, with spaces between them."
        raise InputError(f"{quoted(text)} cannot be used", file=file, line=number, remedy=remedy)
    return list(map(float, values))


def fleet_size(vehicles: float, line: Line, file: str) -> int:
    if vehicles < 1 or vehicles % 1:
        problem = f"the number of vehicles is {vehicles:g}"
        raise InputError(problem, file=file, line=line[0], remedy="Give 1 or more.")
    return int(vehicles)


def node_table(lines: Sequence[Line], file: str, width: int, what: str) -> Floats:
    """The first seven columns are the number, x, y, demand, ready time, due date and service."""
    if len(lines) < 2:
        raise InputError("there are no customers", file=file, remedy="The file may be cut short.")
    limits.check(len(lines), limits.ROWS, "nodes", file)
    rows = [numbers_in(line, file, width, what) for line in lines]
    seen: set[float] = set()
    for (line, _), (id_, _, _, _, ready, due, service, *_) in zip(lines, rows, strict=True):
        for is_wrong, problem in (
            (id_ in seen, f"customer {id_:g} is listed twice"),
            (min(ready, service) < 0, "a time is below 0"),
            (due < ready, f"the due date {due:g} is before the ready time {ready:g}"),
        ):
            if is_wrong:
                raise InputError(problem, file=file, line=line, remedy="Correct the line.")
        seen.add(id_)
    return np.array(rows)


def refuse_if_cut(text: str, lines: Sequence[Line], file: str) -> None:
    if text[-1].isdigit() and ends_in_short_number("\n".join(line for _, line in lines)):
        problem = "the file ends without a line break, so its last number may be cut short"
        remedy = "Copy it again or, if it is complete, end it with a line break."
        raise InputError(problem, file=file, line=lines[-1][0], remedy=remedy)


def hours_in(columns: Floats) -> dict[str, list[float]]:
    """From the columns of the ready time, the due date and the service time."""
    return dict(zip(("earliest", "latest", "service"), columns.T.tolist(), strict=True))
