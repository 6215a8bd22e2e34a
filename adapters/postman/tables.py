"""Streets from the sheets `streets`, `junctions` and `turns`, of which only the first is needed."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from adapters.io.numerals import is_blank
from adapters.io.records import ReadOptions, Source, listed, quoted
from adapters.io.sheets import open_sheets, read_table, read_tables
from adapters.io.table import Table
from adapters.multisheet import check_column_keys
from adapters.postman import doubts
from adapters.postman import vocabulary as v
from adapters.postman.costs import in_metres, length_column, read_costs
from adapters.postman.junctions import Junctions
from adapters.postman.streets import Streets, Turn
from routing.arrays import Mask

_OTHER_SHEETS = {"junctions": (v.JUNCTION, v.REQUIRED), "turns": (v.FROM, v.VIA, v.TO)}
_STREET_KEYS = {column.key for column in v.STREET_COLUMNS}


def read_street_tables(
    source: Source | Mapping[str, Any], options: ReadOptions, junctions: Source | None = None
) -> Streets:
    """`junctions` is a table of its own in place of that sheet."""
    check_column_keys(options, (*v.STREET_COLUMNS, v.VIA))
    expect = {"streets": v.STREET_COLUMNS, **_OTHER_SHEETS}
    if isinstance(source, Mapping):
        tables = read_tables(source, expect, options, optional=_OTHER_SHEETS)
    else:
        has_sheets = len(open_sheets(source, options)) > 1
        tables = read_tables(source, expect, options, optional=expect) if has_sheets else {}
        if "streets" not in tables or options.sheet is not None:
            tables["streets"] = read_table(source, options, expect=v.STREET_COLUMNS)
    if junctions is not None:
        own = {key: header for key, header in options.columns.items() if key not in _STREET_KEYS}
        reading = replace(options, sheet=None, columns=own)
        tables["junctions"] = read_table(junctions, reading, expect=_OTHER_SHEETS["junctions"])
    known = Junctions(tables.get("junctions") or None)
    streets = _streets(in_metres(tables["streets"]), known)
    if turns := tables.get("turns"):
        streets.banned_turns = _turns(turns, known, streets)
        streets.notes.append(f"Banned turns: {len(turns):,}.")
        streets.warnings += doubts.about_turns(turns)
    return streets


def _streets(table: Table, junctions: Junctions) -> Streets:
    if not len(table):
        raise table.error("there are no streets", remedy="Add a row for each street.")
    table.refuse_overlong()
    pairs = list(zip(junctions.read(table, v.FROM), junctions.read(table, v.TO), strict=True))
    if table.find(v.FROM) == table.find(v.TO):
        remedy = "Name them with --column from=HEADER --column to=HEADER."
        raise table.error("one column would be both from and to", column=v.FROM, remedy=remedy)
    ends = np.array([[junctions.add(id_) for id_ in pair] for pair in pairs], np.int32)
    read = _columns_read(table)
    names = table.texts(v.STREET) if "name" in read else [""] * len(table)
    if table.chosen(v.FROM) is None and not junctions.are_listed(junctions.ids):
        doubts.refuse_other_than_junctions(table, junctions.ids, names)
    doubts.refuse_negations(table)
    warnings = junctions.warnings()
    places, required_junctions, about_places = junctions.described()
    lengths, unit, forward, backward = read_costs(table, places, ends)
    taken = [f"{key} = {quoted(table.headers[at])}" for key, at in read.items()]
    streets = Streets(
        junctions=places,
        ends=np.where(forward[:, None], ends, ends[:, ::-1]),
        lengths=lengths,
        names=names,
        classes=table.texts(v.CLASS),
        required=_required(table),
        oneway=forward != backward,
        both_sides=np.array(table.flags(v.BOTH_SIDES, default=False)),
        reference_key="row",
        references=table.rows,
        required_junctions=required_junctions,
        unit=unit,
        sheet=table.sheet,
        notes=[*table.notes, f"Columns: {', '.join(taken)}."],
        warnings=[*warnings, *about_places, *doubts.about_columns(table, read)],
    )
    streets = _without_closed(streets, forward | backward, table)
    streets.warnings += doubts.about_streets(streets)
    return streets


def _columns_read(table: Table) -> dict[str, int]:
    """Each key's column, if it has one."""
    columns = (length_column(table) if c is v.LENGTH else c for c in v.STREET_COLUMNS)
    found = {c.key: table.find(c) for c in columns if c is not v.STREET}
    # "From street" and "One way street" hold no names.
    if table.chosen(v.STREET) is not None or table.matches(v.STREET).keys() - found.values():
        name = table.find(v.STREET)
        found["name"] = None if name in (found["from"], found["to"], found["oneway"]) else name
    if found["reverse_cost"] is not None:
        found["oneway"] = None
    return {key: at for key, at in found.items() if at is not None}


def _without_closed(streets: Streets, is_open: Mask, table: Table) -> Streets:
    if is_open.all():
        return streets
    if not is_open.any():
        remedy = "A cost below 0 closes its direction."
        raise table.error("every street is closed both ways", column=v.REVERSE_COST, remedy=remedy)
    rows = listed([table.rows[at] for at in np.flatnonzero(~is_open)])
    streets.warnings.append(f"Left out, as closed both ways: row {rows}.")
    return streets.only(is_open)


def _required(table: Table) -> Mask:
    """In a column of ticks a blank is no, and in a column of only "no" it is yes."""
    index = table.find(v.REQUIRED)
    flags = np.array(table.flags(v.REQUIRED, default=True))
    if index is None:
        return flags
    is_filled = np.array([not is_blank(cell) for cell in table.columns[index]])
    if not flags[is_filled].any():
        return flags
    return is_filled if flags.all() else np.array(table.flags(v.REQUIRED))


def _turns(table: Table, junctions: Junctions, streets: Streets) -> list[Turn]:
    """A row bans the turn between all the streets that join its junctions."""
    steps: dict[tuple[int | None, int | None], Turn] = defaultdict(list)
    for street, (first, second) in enumerate(streets.ends.tolist()):
        steps[first, second].append((street, True))
        steps[second, first].append((street, False))
    turns: list[Turn] = []
    columns = (junctions.read(table, column) for column in (v.FROM, v.VIA, v.TO))
    for at, ids in enumerate(zip(*columns, strict=True)):
        legs = []
        for one, other in (ids[:2], ids[1:]):
            legs.append(steps[junctions.find(one), junctions.find(other)])
            if not legs[-1]:
                problem = f"no street joins {quoted(one)} and {quoted(other)}"
                raise table.error(problem, at=at, remedy="Give three junctions in a row.")
        turns += map(list, product(*legs))
    return turns
