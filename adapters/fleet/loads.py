"""Demands, collections and capacities, in one unit or several.

With several, each header names its unit: demand_kg and demand_m3 go with capacity_kg and
capacity_m3. A stop's column may also be just the unit, as "volume" is for capacity_volume.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from adapters.fleet.operation import Cargo
from adapters.fleet.vocabulary import CAPACITY, COLLECT, DEMAND
from adapters.io.columns import PARTIAL, Column, squeezed, words
from adapters.io.quantities import amounts
from adapters.io.records import Floats, listed, quoted
from adapters.io.table import Table
from routing.fleet.problem import MOST_UNITS

_BRACKETED = re.compile(r"[(\[](.+?)[)\]]")
_MEASURES = {
    spelling: spellings.split()[0]
    for spellings in (
        "kg kgs kilos kilograms",
        "t ton tons tonne tonnes",
        "lb lbs pounds",
        "l litres liters",
        "gal gallons",
        "m3 cbm",
        "pallets pallet",
        "usd",
        "eur",
        "gbp",
        "thousands k 000 000s",
        "millions",
    )
    for spelling in spellings.split()
}


@dataclass(frozen=True)
class Units:
    """The columns that hold each unit of load."""

    names: list[str]
    demands: list[Column]
    collections: list[Column]
    capacities: list[Column]

    @property
    def cargo(self) -> Cargo:
        return Cargo(units=self.names)


def find_units(stops: Table, vehicles: Sequence[Table]) -> Units:
    capacities = {
        unit: column for table in vehicles for unit, column in _by_unit(table, CAPACITY).items()
    }
    if len(capacities) > MOST_UNITS:
        headers = listed([quoted(column.key) for column in capacities.values()])
        raise vehicles[0].error(
            f"{headers} are capacities in {len(capacities):,} units, and the limit is {MOST_UNITS}",
            remedy="Remove those that never bind.",
        )
    bare = {squeezed(header): _exactly(header) for header in stops.headers}
    demands = {unit: bare[unit] for unit in capacities if unit in bare}
    if len(capacities) < 2:
        is_plain = any(squeezed(header) == DEMAND.key for header in stops.headers)
        is_settled = is_plain or stops.chosen(DEMAND) is not None
        demand = DEMAND if is_settled else next(iter(demands.values()), DEMAND)
        unit = one_unit(stops, [demand, COLLECT], vehicles, CAPACITY)
        return Units([unit], [demand], [COLLECT], [CAPACITY])
    named = _by_unit(stops, DEMAND)
    demands |= {unit: column for unit, column in named.items() if column not in demands.values()}
    collections = _by_unit(stops, COLLECT)
    for unit, column in (*demands.items(), *collections.items()):
        if unit not in capacities:
            raise stops.error(
                f"{quoted(column.key)} does not say which of the capacities "
                f"{listed([quoted(each.key) for each in capacities.values()])} it counts against",
                remedy="Give both the same unit, as in demand_kg and capacity_kg.",
            )
    absent = Column("no such load")
    return Units(
        list(capacities),
        [demands.get(unit, absent) for unit in capacities],
        [collections.get(unit, absent) for unit in capacities],
        list(capacities.values()),
    )


def read_loads(table: Table, columns: Sequence[Column], default: float) -> Floats:
    """A row for each record and a column for each unit."""
    return np.column_stack([amounts(table, column, default) for column in columns])


def one_unit(
    stops: Table, loads: Sequence[Column], vehicles: Sequence[Table], limit: Column
) -> str:
    """The unit that headers state. Loads in kg must not meet a capacity in tonnes."""
    columns = (*((stops, c) for c in loads), *((t, limit) for t in vehicles))
    found = [(table, index) for table, c in columns if (index := table.find(c)) is not None]
    stated: dict[str, tuple[str, str]] = {}
    unstated = []
    for table, index in found:
        if unit := _stated_unit(header := table.headers[index]):
            stated.setdefault(_MEASURES.get(squeezed(unit), unit), (unit, header))
        elif table.sample(index):
            unstated.append(header)
    headers = [header for _, header in stated.values()]
    if stated.keys() & {"thousands", "millions"}:
        headers += unstated[:1]
    if len(headers) > 1:
        raise stops.error(
            f"{' and '.join(map(quoted, headers))} are in different units",
            remedy="Convert them to one, and state it in each header.",
        )
    return next((unit for unit, _ in stated.values()), "")


def _stated_unit(header: str) -> str:
    if bracketed := _BRACKETED.search(header):
        return bracketed[1].strip().casefold()
    parts = words(header)
    endings = ("".join(parts[-size:]) for size in (2, 1))  # "m3" counts as two words
    return next((ending for ending in endings if ending in _MEASURES), "")


def _by_unit(table: Table, column: Column) -> dict[str, Column]:
    if table.chosen(column) is not None:
        return {"": column}
    headers = [table.headers[index] for index in sorted(table.matches(column))]
    return {
        "".join(word for word in words(header) if not _names(column, word)): _exactly(header)
        for header in headers
    }


def _names(column: Column, word: str) -> bool:
    return column.match(f"{word} kg") == PARTIAL


def _exactly(header: str) -> Column:
    return Column(header, f"={header.replace('|', ' ')}")
