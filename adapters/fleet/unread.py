"""Refuses the columns of a fleet's sheets that are not read and could bind the plan."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import product, zip_longest
from typing import NamedTuple

from adapters.domain.carried import Columns, other_columns
from adapters.domain.names import Names
from adapters.fleet import unsupported
from adapters.fleet.fields import Field
from adapters.fleet.measures import (
    CAPACITY,
    LIMIT,
    LOADS,
    NO_AMOUNT,
    NO_LOAD,
    NO_SIZE,
    Measured,
    could_exceed,
    could_limit,
    measured,
)
from adapters.fleet.options import FleetOptions
from adapters.fleet.unsupported import NAME_VEHICLES, NOT_READ
from adapters.io.cells.clock import yes_or_no
from adapters.io.cells.columns import EXACT, Column, squeezed
from adapters.io.cells.numerals import is_blank, is_number, number
from adapters.io.cells.vocabulary import (
    ADDRESS,
    DESCRIPTION,
    LAT,
    LON,
    NOT_AN_ID,
    PLACE_COLUMNS,
    POINT,
    TOWN,
    X,
    Y,
)
from adapters.io.records import cell_text, label_key, quoted
from adapters.io.tables import rule_columns
from adapters.io.tables.identity import identify
from adapters.io.tables.rule_columns import (
    Cells,
    Rule,
    are_amounts,
    differ,
    different_cells,
    filled,
)
from adapters.io.tables.table import Table
from adapters.plan import Places

_PAIR = Column(
    "shipment",
    "=shipment|shipment id|shipment no|shipment number|pair|paired|=request|request id|linked|"
    "=sendung",
)
_OTHER_END = Column("pickup", "pick up|collection|origin|source|from|start|sender|abholung")
_FAR_END = Column("delivery", "dropoff|drop|destination|dest|to")
_ENDS = Column("start", "end|finish|home|return|destination|origin|from|to")
_COORDINATES = (LAT, LON, X, Y, POINT)
_MONEY_PER = re.compile(r"(?i)(?:.*[€$£¢]|eur|usd|gbp|chf|kr|zł|p|ct?|cents|pence) ?/ ?(?:km|mi|h)")
_LOAD_WORDS = Column("qty", "quantity|weight|kg|litres|liters|l|gallons|=order|=ordered")
_OTHER_NUMBERS = (*PLACE_COLUMNS, NOT_AN_ID, TOWN, DESCRIPTION, NO_AMOUNT, NO_SIZE)


class Screen:
    """The columns of a sheet that are not read. Each is refused for one reason at most."""

    def __init__(
        self,
        table: Table,
        paired: Iterable[int] = (),
        home: Column | None = None,
        further: Iterable[int] = (),
    ) -> None:
        """Of the loads and capacities, the `paired` are read. `home` is, if a header names it.

        The `further` columns are read, and are carried into the plan as well.
        """
        read = [each for each in table.expected if each not in (*LOADS, CAPACITY)]
        rule_columns.refuse_rivals(table, [each for each in read if isinstance(each, Field)])
        homes = [home] if home and table.has_named(home) else []
        self.table = table
        self.settled = rule_columns.read_columns(table, [*read, *paired, *homes])
        self.further = set(further)
        self.settled |= self.further

    def unread(self) -> list[int]:
        return rule_columns.unread_columns(self.table, self.settled)

    def unknown_amounts(self, also: Column | None = None) -> list[Measured]:
        """The unread numbers whose headers say `also`, or do not say what else they are."""
        headers = self.table.headers
        return [
            measured(self.table, index)
            for index in self.unread()
            if (also and also.match(headers[index]))
            or not any(column.match(headers[index]) for column in _OTHER_NUMBERS)
            if are_amounts(different_cells(self.table, index))
        ]

    def carried(self, *, are_places: bool = False) -> Columns:
        """Of vehicles or depots, the columns that are only carried into the plan, as text.

        Rows that `are_places` show their names as any place does.
        """
        table, called = self.table, identify(self.table, ())
        shown = [called.ids, *[called.names] * are_places]
        labels = [i for i in called.columns if list(map(cell_text, table.columns[i])) in shown]
        axes = [index for axis in (LAT, LON, X, Y) for index in table.matches(axis)]
        return {
            header: ["" if cell is None else cell_text(cell) for cell in cells]
            for header, cells in other_columns(
                table, [*self.settled - self.further, *labels, *axes]
            ).items()
        }

    def refuse(self, index: int, problem: str, remedy: str = "") -> None:
        rule_columns.refuse_column(self.table, index, problem, remedy)
        self.settled.add(index)

    def refuse_as(self, index: int, column: Column, what: str) -> None:
        remedy = f"If it is, give {self.table.choice(column, [index])}."
        self.refuse(index, f"this may be {what}", remedy)

    def refuse_rules(self, *rules: Rule) -> None:
        self.settled |= rule_columns.refuse_rules(self.table, rules, self.settled)


class Unpaired(NamedTuple):
    """Loads that have no limit, or limits that have no load, and the column that they lack."""

    found: Sequence[Measured]
    lacking: Column


def refuse_unread(
    stops: Screen, fleets: Sequence[Screen], loads: Unpaired, limits: Unpaired, flags: FleetOptions
) -> None:
    """Refuses each unread column that could bind. `fleets` are the depots, then any vehicles."""
    tables = [each.table for each in fleets]
    _refuse_second_places(stops, _OTHER_END)
    _refuse_pairs(stops)
    _refuse_what_names_vehicles(stops, tables)
    stops.refuse_rules(*unsupported.of_stops(tables))
    _refuse_unknown_loads(stops, limits)
    for fleet in fleets:
        _refuse_second_places(fleet, _ENDS)
        fleet.refuse_rules(*unsupported.of_vehicles(flags))
        _refuse_rates(fleet)
        _refuse_unknown_limits(fleet, loads)
        _refuse_shared_amounts(stops, fleet)
    if len(fleets) > 1:
        _refuse_own_starts(fleets[1], tables[0])


def _refuse_rates(fleet: Screen) -> None:
    table = fleet.table
    for index in fleet.unread():
        if _MONEY_PER.match(table.headers[index]) and are_amounts(different_cells(table, index)):
            fleet.refuse(index, f"this holds {unsupported.RATES}", unsupported.NAME_RATES)


def _refuse_unknown_loads(stops: Screen, limits: Unpaired) -> None:
    """Numbers that could exceed a limit may be its loads, under a header that we do not know."""
    for load in stops.unknown_amounts(also=_LOAD_WORDS) if limits.found else ():
        if limit := next((each for each in limits.found if could_limit(each, load)), None):
            what = f"the load that {quoted(limit.header)} limits"
            stops.refuse_as(load.index, limits.lacking, what)


def _refuse_unknown_limits(fleet: Screen, loads: Unpaired) -> None:
    for limit in fleet.unknown_amounts() if loads.found else ():
        if load := next((each for each in loads.found if could_exceed([each], limit)), None):
            fleet.refuse_as(limit.index, loads.lacking, f"the limit on {quoted(load.header)}")
    keys = [each.key for each in fleet.table.expected if each.key.startswith("max")]
    remedy = f"If it is {loads.lacking.key} or one of {', '.join(keys)}, head it so."
    fleet.refuse_rules(Rule("a limit that would not be kept", LIMIT, remedy=remedy))


def _refuse_shared_amounts(stops: Screen, fleet: Screen) -> None:
    """Unread numbers under one word on both sheets, as "Trays", may be a load and its limit."""
    limits = [limit for limit in fleet.unknown_amounts() if not NO_LOAD.match(limit.header)]
    remedy = 'If it is, begin its header with "Max".' if CAPACITY in fleet.table.expected else ""
    for load, limit in product(stops.unknown_amounts() if limits else (), limits):
        is_alike = (load.dimension, load.qualifier) == (limit.dimension, limit.qualifier)
        if is_alike and not load.is_plain and could_limit(limit, load):
            problem = f"this may be the limit on the stops' {quoted(load.header)}"
            fleet.refuse(limit.index, problem, remedy)


def _refuse_own_starts(vehicles: Screen, depots: Table) -> None:
    """A place that is not read must be the vehicle's depot. It might be where it was last seen."""
    table, called = vehicles.table, identify(depots, ())
    known = Names(Places(ids=called.ids, names=called.names))
    named = [each for each in table.expected if each.key == "depot"]
    homes = [known.find(text) if text else None for each in named for text in table.texts(each)]
    for axis in (LAT, LON, X, Y):
        columns = [list(map(number, depots.columns[index])) for index in depots.matches(axis)]
        at_any = {value for column in columns for value in column}
        for index in sorted(set(_places(table, axis)) - vehicles.settled):
            if any(
                number(cell) not in (at_any if home is None else [c[home] for c in columns])
                for cell, home in zip_longest(table.columns[index], homes)
                if not is_blank(cell)
            ):
                remedy = f'If routes start there, head it "start_{axis.key}".'
                if _ENDS.match(vehicles.table.headers[index]):
                    remedy = (
                        "Give both coordinates of the start or the end or, with your own "
                        'distances, name a depot under "depot" or "end_depot".'
                    )
                vehicles.refuse(index, "this holds places other than the vehicles' depots", remedy)


def _places(table: Table, axis: Column) -> list[int]:
    """The columns of this coordinate, less those that a field reads."""
    fields = [each for each in table.expected if isinstance(each, Field)]
    read = {i for field in fields for i, fit in table.matches(field).items() if fit == EXACT}
    return [index for index in table.matches(axis) if index not in read]


def _describes(table: Table, index: int) -> bool:
    return any(column.match(table.headers[index]) for column in (DESCRIPTION, TOWN))


def _refuse_second_places(sheet: Screen, prefixes: Column) -> None:
    """As pickup_lat beside delivery_lat, or a vehicle's end_lat."""
    table, refused = sheet.table, set()
    for axes in (_COORDINATES, [ADDRESS]):
        places = [
            [
                i
                for i in _places(table, axis)
                if i not in sheet.further and table.sample(i) and not _describes(table, i)
            ]
            for axis in axes
        ]
        if any(len({tuple(table.columns[index]) for index in same}) > 1 for same in places):
            given = [index for same in places for index in same]
            second = {index for index in given if prefixes.match(table.headers[index])}
            if not second and axes is _COORDINATES:
                chosen = {table.chosen(axis) for axis in axes}
                second = {i for i in given if _FAR_END.match(table.headers[i]) and i not in chosen}
            refused |= second
    for index in sorted(refused):
        remedy = f'Give it as in "{prefixes.key}_lat" and "{prefixes.key}_lon".'
        if prefixes is _OTHER_END:
            remedy += ' Or give each end a row, with columns "shipment" and "type".'
        sheet.refuse(index, f"this holds a second place for each row, {NOT_READ}", remedy)


def _refuse_pairs(stops: Screen) -> None:
    """A shipment's number binds only if two rows share it."""
    for index in sorted(stops.table.matches(_PAIR).keys() & stops.unread()):
        uses = Counter(cell for cell in stops.table.columns[index] if not is_blank(cell))
        if max(uses.values(), default=0) == 2:
            remedy = 'Head it "shipment", and say pickup or delivery in a column "type".'
            stops.refuse(index, f"this may pair pickups with deliveries, {NOT_READ}", remedy)


def _refuse_what_names_vehicles(stops: Screen, fleets: Sequence[Table]) -> None:
    """Under any header, stops may have words that tell one vehicle or depot from another."""
    labels = [
        words
        for table in fleets
        for index, header in enumerate(table.headers)
        if not _describes(table, index)
        and differ(cells := different_cells(table, index))
        and (words := (squeezed(header), _words_in(cells)))[1]
    ]
    for index in stops.unread():
        header, own = stops.table.headers[index], _words_in(different_cells(stops.table, index))
        if _describes(stops.table, index) or not own:
            continue
        # Any two columns may share such words by chance.
        is_flag = all(len(word) == 1 or yes_or_no(word) is not None for word in own)
        if any(own <= words and (not is_flag or squeezed(header) == key) for key, words in labels):
            problem = f"this ties stops to some of the vehicles or depots, {NOT_READ}"
            stops.refuse(index, problem, NAME_VEHICLES)


def _words_in(cells: Cells) -> set[str]:
    """The labels in cells such as "fridge, tail-lift". Numbers, times and dates are none."""
    texts = (cell for cell in filled(cells) if isinstance(cell, str) and not is_number(cell))
    parts = (part for text in texts for part in cell_text(text).replace(";", ",").split(","))
    return {label_key(part) for part in parts if any(map(str.isalpha, part))}
