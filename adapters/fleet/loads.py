"""Pairs the stops' loads with the vehicles' capacities, by what their headers say they measure.

"Weight" goes with capacity_kg, and volume_m3 with "Max volume". A bare `capacity` takes the one
load that is left. Where two pairings would give different plans, the job is refused.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from adapters.fleet.measures import (
    CAPACITY,
    COLLECT,
    DEMAND,
    LIMIT,
    LOADS,
    NO_AMOUNT,
    NO_LOAD,
    NO_SIZE,
    TAKEN_BACK,
    Measured,
    could_exceed,
    different_units,
    dimension_of,
    header_words,
    in_one_unit,
    is_ever_less,
    measured,
    names_a_measure,
)
from adapters.io import intake
from adapters.io.cells.columns import Column
from adapters.io.cells.numerals import is_number
from adapters.io.cells.vocabulary import DESCRIPTION
from adapters.io.records import Floats, listed, quoted
from adapters.io.tables.rule_columns import (
    are_amounts,
    different_cells,
    refuse_choice,
    refuse_column,
)
from adapters.io.tables.table import Table
from routing.fleet import MOST_UNITS

_PER_ITEM = Column("per", "each|unit|item|piece|average|avg|pro")
# A tanker's load, or any other vehicle's fuel.
_TANK = Column("tank")


@dataclass
class Dimension:
    """The columns of one kind of load. Each sheet of vehicles has at most one capacity."""

    capacities: list[Measured] = field(default_factory=list)
    loads: dict[Column, Measured] = field(default_factory=dict)


@dataclass(frozen=True)
class Loads:
    """A row for each record, and a column for each dimension."""

    units: list[str]
    deliver: Floats
    collect: Floats
    #: For each sheet of vehicles; nan where it is blank.
    capacities: list[Floats]
    #: The stops' columns that these were read from.
    shown: list[int]


def read_loads(
    dimensions: Sequence[Dimension], stops: Table, fleets: Sequence[Table], *, money: bool = False
) -> Loads:
    """The tables are those of the `dimensions`, less any rows that could not be placed."""
    count, sheets = len(dimensions), {table.sheet: table for table in fleets}
    loads = {role: np.zeros((len(stops), count)) for role in LOADS}
    limits = {table.sheet: np.full((len(table), count), math.nan) for table in fleets}
    names = [""] * count
    for at, dimension in enumerate(dimensions):
        carried = [measured(stops, each.index) for each in dimension.loads.values()]
        capacities = [measured(sheets[c.table.sheet], c.index) for c in dimension.capacities]
        with intake.reading_on():
            unit, values = in_one_unit(carried, capacities, money=money)
            for role, column in zip(dimension.loads, values, strict=False):
                loads[role][:, at] = np.nan_to_num(column)
            for capacity, column in zip(capacities, values[len(carried) :], strict=True):
                limits[capacity.table.sheet][:, at] = column
            names[at] = unit if count == 1 else _name(capacities[0], unit)
    shown = [load.index for each in dimensions for load in each.loads.values()]
    return Loads(names, loads[DEMAND], loads[COLLECT], list(limits.values()), shown)


class Pairing:
    """Finds the columns of loads and of capacities. `fleets` are the depots, then any vehicles."""

    def __init__(self, stops: Table, fleets: Sequence[Table]) -> None:
        self._limits = [each for table in fleets for each in _capacities(table, stops)]
        dimensions = _by_dimension(self._limits)
        offered = {role: list(_loads(stops, role, self._limits)) for role in LOADS}
        #: Every column of the stops that could be a load, paired or not.
        self.loads = [*offered[DEMAND], *offered[COLLECT]]
        for role in LOADS:
            _assign(role, offered[role], dimensions)
        self.dimensions = [each for each in dimensions if each.loads]
        for idle in (each for each in dimensions if not each.loads):
            self._refuse_if_it_could_bind(idle)
        self.has_limit = bool(self.dimensions)
        self.idle_limits = [] if self.has_limit else list(filter(_is_declared, self._limits))
        self.dimensions = self.dimensions or [_without_limit(offered)]

    def read(self, table: Table) -> list[int]:
        """The columns of this sheet that are accounted for."""
        paired = [each for dimension in self.dimensions for each in dimension.capacities]
        limits = [each for each in self._limits if each in paired or _is_declared(each)]
        return [each.index for each in (*self.loads, *limits) if each.table.sheet == table.sheet]

    @property
    def notes(self) -> list[str]:
        return [
            f"{quoted(each.capacities[0].header)} limits "
            f"{' and '.join(quoted(load.header) for load in each.loads.values())}."
            for each in self.dimensions
            if each.capacities
            and any(_rank(role, load) != _OWN_NAME for role, load in each.loads.items())
        ]

    def _refuse_if_it_could_bind(self, idle: Dimension) -> None:
        """A capacity that no load was paired with may be meant for a load that names no unit."""
        for limit in filter(_is_declared, idle.capacities):
            meant = [
                load
                for load in self.loads
                if limit.is_plain or load.is_plain or not self.dimensions
                if could_exceed([load], limit)
            ]
            if meant:
                problem = f"it is not clear whether this limits {quoted(meant[0].header)}"
                remedy = "If it does, give both the same unit, as in demand_kg and capacity_kg."
                refuse_column(limit.table, limit.index, problem, remedy)


def _by_dimension(limits: list[Measured]) -> list[Dimension]:
    groups: dict[tuple[str, frozenset[str]], dict[str | None, list[Measured]]] = {}
    for each in limits:
        by_sheet = groups.setdefault((each.dimension, each.qualifier), {})
        by_sheet.setdefault(each.table.sheet, []).append(each)
    # The depots' "capacity" is the default for the vehicles' "capacity_kg".
    is_one_each = len(limits) == len({each.table.sheet for each in limits})
    if len(groups) == 2 and is_one_each and any(each.is_plain for each in limits):
        return [Dimension(sorted(limits, key=lambda each: each.is_plain))]
    dimensions = [Dimension(list(map(_best_limit, group.values()))) for group in groups.values()]
    if len(dimensions) > MOST_UNITS:
        headers = listed([quoted(each.capacities[0].header) for each in dimensions])
        raise limits[0].table.error(
            f"{headers} are capacities in {len(groups):,} units, and the limit is {MOST_UNITS}",
            remedy="Remove those that never bind.",
        )
    return dimensions


def _without_limit(offered: dict[Column, list[Measured]]) -> Dimension:
    """Loads that nothing limits are still shown, if they go by one of our names."""
    return Dimension(
        loads={
            role: max(named, key=lambda each: _rank(role, each))
            for role in LOADS
            if (named := [each for each in offered[role] if _rank(role, each)])
        }
    )


def _is_declared(limit: Measured) -> bool:
    """A bare "Weight" may be the vehicle's own, so it counts only where a load goes with it."""
    return bool(_rank(CAPACITY, limit) or LIMIT.match(limit.header))


def _capacities(table: Table, stops: Table) -> list[Measured]:
    chosen, claimed = table.chosen(CAPACITY), table.claims(CAPACITY)
    of_stops = {tuple(header_words(header)) for header in stops.headers} - {()}
    found = []
    for index, header in enumerate(table.headers):
        # "Max trays" goes with the stops' "Trays".
        is_limit = LIMIT.match(header) and tuple(header_words(header)) in of_stops
        is_measure = names_a_measure(header) or (is_limit and not NO_SIZE.match(header))
        is_named = index in claimed or (is_measure and _is_free(table, index))
        if index == chosen or (is_named and table.sample(index) and not NO_LOAD.match(header)):
            found.append(measured(table, index))
    others = [each for each in found if each.index == chosen or not _TANK.match(each.header)]
    return others if any(map(_is_declared, others)) else found


def _best_limit(limits: list[Measured]) -> Measured:
    """Picks among one sheet's limits on one kind of load, and refuses if another is tighter."""
    limits = list(filter(_is_declared, limits)) or limits
    best = _best(CAPACITY, limits)
    tighter = [each.index for each in limits if is_ever_less(each, best)]
    if tighter and _rank(CAPACITY, best) == _OWN_NAME:
        refuse_choice(best.table, CAPACITY, [best.index, *tighter])
    return best


def _loads(stops: Table, role: Column, limits: Sequence[Measured]) -> Iterator[Measured]:
    chosen = {each: stops.chosen(each) for each in LOADS}
    claimed, qualifiers = stops.claims(role), {each.qualifier for each in limits} - {frozenset()}
    for index, header in enumerate(stops.headers):
        if index == chosen[role]:
            yield measured(stops, index)
        is_taken_back = bool(TAKEN_BACK.match(header))
        if index in chosen.values() or is_taken_back != (role is COLLECT):
            continue
        if not stops.sample(index) or LIMIT.match(header):
            continue
        if index in claimed:
            yield measured(stops, index)
        elif _is_free(stops, index) and (
            names_a_measure(header) or qualifiers or not all(map(is_number, stops.sample(index)))
        ):
            column = measured(stops, index)
            has_unit = any(column.units) and any(_is_same_measure(column, c) for c in limits)
            if names_a_measure(header) or column.qualifier in qualifiers or has_unit:
                yield column


def _is_free(table: Table, index: int) -> bool:
    """Whether the column holds amounts that nothing else accounts for."""
    header = table.headers[index]
    others = (each for each in table.expected if each not in (*LOADS, CAPACITY))
    if DESCRIPTION.match(header) or NO_AMOUNT.match(header):
        return False
    if any(index in table.claims(each) or index == table.chosen(each) for each in others):
        return False
    return are_amounts(different_cells(table, index))


def _assign(role: Column, offered: list[Measured], dimensions: list[Dimension]) -> None:
    """Gives each dimension its load: first by name, then by measure, then what is left."""
    left = list(offered)
    for fits in (_has_same_name, _is_same_measure):
        for dimension in dimensions:
            limit = dimension.capacities[0]
            # A limit on all the weight counts the chilled weight too, which has one of its own.
            found = [each for each in (left if limit.qualifier else offered) if fits(each, limit)]
            if found and role not in dimension.loads:
                alike = [each for each in left if _is_same_measure(each, limit)]
                chosen = [each for each in alike if _rank(role, each) == _CHOSEN]
                dimension.loads[role] = _best(role, chosen or found)
                left = [each for each in left if each not in (*found, *chosen)]
    declared = [each for each in dimensions if any(map(_is_declared, each.capacities))]
    plain = next((each for each in declared if each.capacities[0].is_plain), None)
    if plain is not None and left:
        plain.loads[role] = _best(role, left, limits=plain.capacities)
    elif len(declared) == 1:
        _assign_to_the_only(role, left, declared[0])
    for dimension in dimensions:
        if (load := dimension.loads.get(role)) and _is_per_item(role, load, offered):
            remedy = 'Add a column with each stop\'s whole load, headed as in "demand_kg".'
            refuse_column(load.table, load.index, "this may be the load of one item", remedy)


def _assign_to_the_only(role: Column, left: list[Measured], dimension: Dimension) -> None:
    """The one capacity, as capacity_kg, also takes a load that names no unit."""
    limit, paired = dimension.capacities[0], dimension.loads.get(role)
    ours = [each for each in left if _rank(role, each) >= _OWN_NAME]
    chosen = [each for each in ours if _rank(role, each) == _CHOSEN]
    if chosen and chosen[0].dimension and limit.dimension:
        intake.refuse(different_units([chosen[0], limit]))
    elif chosen:
        dimension.loads[role] = chosen[0]
    elif paired is None:
        if unstated := [each for each in left if not each.dimension or not limit.dimension]:
            dimension.loads[role] = _best(role, unstated, limits=dimension.capacities)
    elif _rank(role, paired) < _OWN_NAME:
        rivals = [each.index for each in ours if each.is_plain and not _is_copy(each, paired)]
        if rivals:
            refuse_choice(paired.table, role, [paired.index, *rivals])


def _has_same_name(load: Measured, limit: Measured) -> bool:
    is_alike = load.dimension == limit.dimension or bool(
        limit.qualifier and not (load.dimension and limit.dimension)
    )
    return not limit.is_plain and is_alike and load.qualifier == limit.qualifier


def _is_same_measure(load: Measured, limit: Measured) -> bool:
    return bool(limit.dimension) and load.dimension == limit.dimension


def _is_per_item(role: Column, load: Measured, offered: Sequence[Measured]) -> bool:
    """Whether the load is that of one item: "Unit weight", or "Pallet weight" beside "Pallets"."""
    counted = {dimension_of(word) for word in load.qualifier} & {each.dimension for each in offered}
    is_each = load.dimension in ("weight", "volume") and _PER_ITEM.match(load.header)
    return bool(is_each or counted - {""}) and _rank(role, load) < _CHOSEN


_ALIAS, _OWN_NAME, _CHOSEN = 1, 2, 3


def _rank(role: Column, column: Measured) -> int:
    if column.table.chosen(role) == column.index:
        return _CHOSEN
    if Column(role.key).match(column.header):
        return _OWN_NAME
    return _ALIAS if role.match(column.header) else 0


def _best(role: Column, columns: list[Measured], limits: Sequence[Measured] = ()) -> Measured:
    """The column that the user named, or that has our name. Others that differ are rivals."""
    # Beside a quantity, "Amount (EUR)" is a price.
    goods = [c for c in columns if c.dimension != "money" or _rank(role, c) >= _OWN_NAME]
    columns = goods or columns
    top = max(_rank(role, each) for each in columns)
    best = [each for each in columns if _rank(role, each) == top or top < _OWN_NAME]
    best.sort(key=lambda each: -_rank(role, each))
    rivals = [each for each in best[1:] if not _is_copy(each, best[0])]
    matters = not limits or any(could_exceed(best, limit) for limit in limits)
    if rivals and matters:
        refuse_choice(best[0].table, role, [each.index for each in (best[0], *rivals)])
    return best[0]


def _is_copy(one: Measured, other: Measured) -> bool:
    """Equal amounts of "Chilled kg" and of "Frozen kg" are two loads all the same."""
    first, second = (list(each.table.columns[each.index]) for each in (one, other))
    return first == second and len({one.qualifier, other.qualifier} - {frozenset()}) < 2


def _name(capacity: Measured, unit: str) -> str:
    """What the plan calls this dimension: the header's word, unless amounts were converted."""
    is_converted = any(each not in ("", unit) for each in capacity.units)
    return "".join([*sorted(capacity.qualifier), unit]) if is_converted else capacity.name or unit
