"""Warnings and refusals for an office's sheets that may not mean what they would be read to."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from adapters.io import places as io
from adapters.io.columns import Column, words
from adapters.io.records import cell_text, listed, quoted
from adapters.io.table import Table

_ONLY_RIDERS = "delete the rows of pupils who do not ride"
#: Headers under which offices keep a rule that is not read, each with what to do about it.
OF_PUPILS = {
    Column("lift", "special needs|equipment|mobility|accommodation|accommodations"): (
        'mark those who need a wheelchair place in a column "wheelchair"'
    ),
    Column(
        "eligible", "eligibility|status|active|rider|rides|walker|=transport|=transportation"
    ): _ONLY_RIDERS,
}
OF_SINGLE_PUPILS = {
    Column(
        "head count", "=count|=pupils|=students|=children|number of students|number of pupils"
    ): ('give each pupil a row, or put head counts on a sheet "stops" in place of this one')
}
OF_BUSES = {
    Column("status", "in service|out of service|active|available|spare"): (
        "delete the rows of buses that cannot be used"
    ),
    Column("lift", "ramp|accessible"): 'give the number of places in a column "wheelchairs"',
}
OF_APPROVED_STOPS = {
    Column("school", "=school|=school id|=school name|=assigned school"): (
        "plan each school by itself, as every stop is open to all"
    )
}


def unread_rules(
    table: Table, remedies: Mapping[Column, str], read: Iterable[Column], what: str
) -> list[str]:
    """A column that is the same all the way down tells no row from another."""
    taken = {table.find(column) for column in read}
    return [
        f"The column {quoted(table.headers[at])} of the {what} is not read. "
        f"If it holds a rule, {remedy}."
        for column, remedy in remedies.items()
        for at in table.matches(column)
        if at not in taken and len(set(map(cell_text, table.columns[at]))) > 1
    ]


def repeats(places: io.Places) -> dict[int, int]:
    """The records whose id had to be told apart by its row, each with the first that has it."""
    first = {id_: at for at, id_ in enumerate(places.ids)}
    written = (
        id_.removesuffix(f" (row {row})") for id_, row in zip(places.ids, places.rows, strict=True)
    )
    return {at: first[id_] for at, id_ in enumerate(written) if first.get(id_, at) != at}


def repeated_pupils(homes: io.Places) -> list[str]:
    """Exports often have a row for the morning and one for the afternoon."""
    rows = [homes.rows[at] for at in repeats(homes)]
    text = f"Row {listed(rows, 5)}: the id of an earlier pupil. Each row gets a seat of its own."
    return [text] * bool(rows)


def refuse_unit(table: Table, column: Column, foreign: Iterable[str], remedy: str) -> None:
    """As minutes in a column of lengths."""
    at = table.find(column)
    if at is not None and (named := set(foreign).intersection(words(table.headers[at]))):
        problem = f"{column.key} cannot be given as {quoted(min(named))}"
        raise table.error(problem, column=at, remedy=remedy)


def refuse_shared(table: Table, one: Column, other: Column) -> None:
    if (at := table.find(one)) is not None and at == table.find(other):
        raise table.error(
            f"one column would be both {one.key} and {other.key}",
            column=at,
            remedy=f'Head a column "{one.key}".',
        )
