"""The sheets `atms` and `vehicles`. Money is counted in its smallest step, so sums are exact."""

from __future__ import annotations

from decimal import Decimal

import numpy as np

from adapters.atm.fields import (
    ATM_FIELDS,
    CASH_LIMIT,
    COLLECT,
    COUNT,
    DELIVER,
    MAX_EXPOSURE,
    VAN_FIELDS,
    VAULT,
)
from adapters.atm.options import AtmOptions
from adapters.domain import multisheet
from adapters.domain.carried import Columns
from adapters.domain.multisheet import Reader
from adapters.fleet import measures
from adapters.fleet.loads import Dimension, Loads, read_loads
from adapters.fleet.lone_table import LoneTable, no_such_sheet, with_flags
from adapters.fleet.measures import CAPACITY, DEMAND, Measured, is_ever_less, measured
from adapters.fleet.money import CURRENCY, refuse_several_currencies
from adapters.fleet.operation import LoadUnits, Operation
from adapters.fleet.records import assemble
from adapters.fleet.sheets import Sheets, read_book
from adapters.fleet.stop_fields import FURTHER_STOP_FIELDS
from adapters.fleet.unread import Unpaired, refuse_unread
from adapters.fleet.unsupported import BINDING_SHEETS
from adapters.fleet.vehicle_fields import FURTHER_VEHICLE_FIELDS
from adapters.fleet.workbook import at_their_places
from adapters.io.cells.columns import Column
from adapters.io.cells.vocabulary import ID
from adapters.io.records import Book, Floats
from adapters.io.tables.identity import identify
from adapters.io.tables.quantities import LARGEST_NUMBER
from adapters.io.tables.rule_columns import Rule, differ_where_filled, refuse_choice
from adapters.io.tables.sheets import title_of
from adapters.io.tables.table import Table
from adapters.plan import Words

# Not read. With amounts to deliver, the balance and the capacity only describe a machine.
REFILL = Column("min balance", "minimum balance|daily withdrawal|daily withdrawals|holding cost")
STOCK = Column("balance", f"capacity|withdrawal|withdrawals|{REFILL.key}|{REFILL.aliases}")

_SHEETS = {"atms": ATM_FIELDS, "vehicles": VAN_FIELDS}
_BINDING_SHEETS = (*BINDING_SHEETS, Column("withdrawals", "withdrawal|vaults|depots|stops"))
_OTHER_NAMES = multisheet.OTHER_NAMES | {
    "atms": "machines|cash machines|cashpoints|terminals|geldautomaten|cajeros|stops|"
    + multisheet.OTHER_NAMES["stops"]
}
_PRIVATE = "cash stops"
_MOST_DECIMALS = 4
_ONE_CURRENCY = "Convert the amounts to that of the cash limit."


def read_operation(source: Book, options: AtmOptions) -> Operation:
    further = (*FURTHER_STOP_FIELDS, *FURTHER_VEHICLE_FIELDS)
    multisheet.check_column_keys(options, [VAULT, *ATM_FIELDS, *VAN_FIELDS, *further])
    sheets = _read_sheets(source, options)
    reader = sheets.reader
    carried = _screen(sheets, options)
    atms, vans = sheets.place("ATMs", "vehicles", strict=bool(options.strict), label=VAULT)
    loads, decimals = _read_cash(atms.table, vans.table)
    if np.isnan(loads.capacities[0]).all():
        reader.warnings.append("The vehicles have no cash_limit, so any amount may be aboard.")
    if not loads.deliver.any() and not loads.collect.any():
        reader.warnings.append("The ATMs have nothing under deliver or collect.")
    vaults, vehicles = at_their_places(sheets, vans, VAULT, COUNT, loads, carried)
    for row in vehicles.limits:
        if (ceiling := row.get("max_exposure", options.max_exposure)) is not None:
            row["max_exposure"] = ceiling * 10**decimals
    return assemble(
        sheets,
        vaults,
        vehicles,
        atms,
        loads,
        options,
        home=VAULT,
        cargo=LoadUnits(decimals=decimals, aboard="cash_aboard", limit="cash limit"),
        words=Words("ATM", "ATMs", "vehicle", "vehicles", depots=True),
        title=title_of(source, "ATM routes"),
        inputs=reader.inputs(source),
        private=True,
    )


def _read_sheets(source: Book, options: AtmOptions) -> Sheets:
    tables, travel = read_book(source, _SHEETS, options, _BINDING_SHEETS, _OTHER_NAMES)
    (atms, *fleets), reader = tables.values(), Reader(travel)
    if fleets:
        fleets = with_flags(fleets, options, count=COUNT, capacity=CASH_LIMIT)
        return Sheets(atms, fleets, reader, private=_PRIVATE)
    lone = LoneTable(atms, options, VAN_FIELDS, count=COUNT, capacity=CASH_LIMIT)
    if not (lone.names_its_depot() or lone.states_vehicles):
        raise no_such_sheet("vehicles", source)
    atms, vans = lone.split(reader.notes, with_count=True)
    vans = vans.with_column(VAULT, identify(vans, ()).ids).with_column(ID, ["Van"] * len(vans))
    return Sheets(atms, [vans], reader, is_data_set=lone.has_vehicle_columns, private=_PRIVATE)


def _screen(sheets: Sheets, options: AtmOptions) -> Columns:
    """Refuses the columns that could bind and are not read. Returns the vehicles' other ones."""
    atms, vehicles = sheets.stops, sheets.fleets[0]
    of_atms, of_vehicles = (sheets.screen(table, home=VAULT) for table in (atms, vehicles))
    loads, limits = _measured(atms, DELIVER, COLLECT), _measured(vehicles, CASH_LIMIT)
    if limits and vehicles.chosen(CASH_LIMIT) is None:
        _refuse_tighter_limits(vehicles, limits[0])
    refills = Rule(
        "figures from which to choose the amounts and days, which cannot be done yet",
        REFILL if loads else STOCK,
        remedy='Put what each ATM is to get in a column "deliver".',
    )
    currencies = Rule("several currencies", CURRENCY, differ_where_filled, _ONE_CURRENCY)
    of_atms.refuse_rules(refills, currencies)
    if loads:  # a machine's own capacity is then no limit on the plan
        of_atms.settled.update(atms.matches(STOCK))
    unlimited = Unpaired([] if limits else loads, CASH_LIMIT)
    idle = Unpaired([] if loads else limits, DELIVER)
    refuse_unread(of_atms, [of_vehicles], unlimited, idle, options)
    return of_vehicles.carried()


def _refuse_tighter_limits(vehicles: Table, limit: Measured) -> None:
    """As "Insured amount" beside cash_limit. A capacity there counts something else."""
    others = vehicles.claims(CASH_LIMIT).keys() - vehicles.matches(CAPACITY)
    if tighter := [i for i in sorted(others) if is_ever_less(measured(vehicles, i), limit)]:
        refuse_choice(vehicles, CASH_LIMIT, [limit.index, *tighter])


def _measured(table: Table, *columns: Column) -> list[Measured]:
    """Those of the columns that are there, and filled."""
    found = (table.find(column) for column in columns)
    return [measured(table, index) for index in found if index is not None and table.sample(index)]


def _read_cash(atms: Table, vehicles: Table) -> tuple[Loads, int]:
    """The amounts and their limits in whole steps, and the number of decimals in a step."""
    roles = {DEMAND: _measured(atms, DELIVER), measures.COLLECT: _measured(atms, COLLECT)}
    cash = Dimension(_measured(vehicles, CASH_LIMIT), {r: m[0] for r, m in roles.items() if m})
    of_atms = [(atms, each.index) for each in cash.loads.values()]
    of_vans = [(vehicles, index) for index in vehicles.find_all((CASH_LIMIT, MAX_EXPOSURE))]
    refuse_several_currencies([*of_vans, *of_atms], _ONE_CURRENCY)
    loads = read_loads([cash], atms, [vehicles], money=True)
    decimals = max(
        _decimals(atms, DELIVER, loads.deliver),
        _decimals(atms, COLLECT, loads.collect),
        _decimals(vehicles, CASH_LIMIT, loads.capacities[0]),
    )
    decimals = max(decimals, 2) if decimals else 0
    for amounts in (loads.deliver, loads.collect, *loads.capacities):
        amounts[:] = np.round(amounts * 10**decimals)
    if loads.deliver.sum() + loads.collect.sum() > LARGEST_NUMBER:
        problem = "the amounts add up to more than 15 digits, past which they are not exact"
        raise atms.error(problem, remedy="Give them in thousands.")
    return loads, decimals


def _decimals(table: Table, column: Column, amounts: Floats) -> int:
    """The most that any of the amounts has."""
    texts = [f"{Decimal(f'{amount:.15g}'):f}" for amount in amounts.flat]
    counts = [len(text.partition(".")[2]) for text in texts]
    if (most := max(counts)) > _MOST_DECIMALS:
        at, remedy = counts.index(most), f"Round it to at most {_MOST_DECIMALS} decimals."
        problem = f"{amounts.item(at):.15g} is no sum of money"
        table.refuse(problem, at=at, column=column, remedy=remedy)
        return 0
    return most
