"""The sheets `atms` and `vehicles`. Money is counted in its smallest step, so sums are exact."""

from __future__ import annotations

import math
from decimal import Decimal

import numpy as np

from adapters import multisheet
from adapters.fleet import vocabulary as v
from adapters.fleet.loads import one_unit
from adapters.fleet.operation import Cargo, Operation
from adapters.fleet.records import Depots, Kind, assemble, read_counts, read_limits
from adapters.fleet.rules import Rules
from adapters.io import quantities
from adapters.io.columns import BRACKETED, Column
from adapters.io.quantities import LARGEST_NUMBER
from adapters.io.records import Book, Floats, ReadOptions, listed
from adapters.io.sheets import files_of, read_tables, title_of
from adapters.io.table import Table
from adapters.multisheet import Reader
from adapters.plan import Words
from adapters.travel import TravelOptions, open_travel

DELIVER = Column(
    "deliver",
    "=delivery|=deliveries|delivery amount|=demand|=amount|=cash|=load|refill|replenish|"
    "replenishment|=fill|cash in|=entregar|=carga|befullung",
)
COLLECT = Column(
    "collect", "=collection|=collections|collection amount|=pickup|=deposits|cash out|=retirar"
)
CASH_LIMIT = Column("cash_limit", "=limit|insured|insurance|capacity|max cash|=limite")
MAX_EXPOSURE = Column("max_exposure", "exposure")
COUNT = Column("count", "=count|=quantity|number of vehicles|vehicle count")
VAULT = Column("vault", "=vault id|=vault name|=depot|=base|cash centre|cash center")

_SHEETS = {
    "atms": (DELIVER, COLLECT, *v.VISIT_COLUMNS),
    "vehicles": (CASH_LIMIT, MAX_EXPOSURE, COUNT, *v.LIMIT_COLUMNS),
}
_MOST_DECIMALS = 4
_CURRENCY_SIGNS = "$€£¥₹₩₽"


def read_operation(
    source: Book,
    rules: Rules,
    max_exposure: float | None,
    reading: ReadOptions,
    travel: TravelOptions,
    *,
    strict: bool,
) -> Operation:
    multisheet.check_column_keys(reading, [VAULT, *_SHEETS["atms"], *_SHEETS["vehicles"]])
    tables = read_tables(source, _SHEETS, reading)
    reader = Reader(open_travel(travel))
    atms = reader.place(tables["atms"], "ATMs", strict=strict, private="cash stops")
    vehicles = reader.place(tables["vehicles"], "vehicles", private="cash stops")
    one_unit(atms.table, [DELIVER, COLLECT], [vehicles.table], CASH_LIMIT)
    _refuse_several_currencies(atms.table, vehicles.table)
    reader.warn_of_rivals(vehicles.table, _SHEETS["vehicles"])
    money = [
        _money(atms.table, DELIVER, 0),
        _money(atms.table, COLLECT, 0),
        _money(vehicles.table, CASH_LIMIT, math.inf),
    ]
    decimals = max(_decimals(amount) for column in money for amount in column)
    decimals = max(decimals, 2) if decimals else 0
    deliver, collect, limits = (_steps(column, decimals) for column in money)
    if deliver.sum() + collect.sum() > LARGEST_NUMBER:
        problem = "the amounts add up to more than 15 digits, past which they are not exact"
        raise atms.table.error(problem, remedy="Give them in thousands.")
    if limits.min() == math.inf:
        reader.warnings.append("The vehicles have no cash_limit, so any amount may be aboard.")
    if not deliver.any() and not collect.any():
        reader.warnings.append("The ATMs have nothing under deliver or collect.")
    names = [""] * len(vehicles)
    is_named = max(vehicles.table.matches(VAULT).values(), default=0) >= BRACKETED
    if is_named or vehicles.table.chosen(VAULT) is not None:
        names = vehicles.table.texts(VAULT)
    vault_of, vaults = multisheet.shared_places(vehicles, names, "Vault")
    ceilings = quantities.amounts(vehicles.table, MAX_EXPOSURE, max_exposure or math.inf)
    counts = read_counts(vehicles.table, COUNT, default=1)
    kinds = []
    for at, own in enumerate(read_limits(vehicles.table, reader.warnings)):
        own["capacity"] = limits[at].tolist()
        if ceilings[at] < math.inf:
            own["max_exposure"] = float(ceilings[at]) * 10**decimals
        kinds.append(Kind(vehicles.ids[at], vault_of[at], counts[at], own))
    first_rows = np.unique(vault_of, return_index=True)[1]
    return assemble(
        reader,
        Depots(vaults, [""] * len(vaults), vehicles.coordinates[first_rows]),
        kinds,
        atms,
        (deliver, collect),
        rules,
        shown=[DELIVER, COLLECT],
        cargo=Cargo(decimals=decimals, aboard="cash_aboard", limit="cash limit"),
        words=Words("ATM", "ATMs", "vehicle", "vehicles", depots=True),
        title=title_of(source, "ATM routes"),
        inputs=[*map(str, files_of(source)), *reader.travel.inputs],
    )


def _money(table: Table, column: Column, default: float) -> list[Decimal]:
    values = quantities.amounts(table, column, default, money=True)
    amounts = [Decimal(f"{value:.15g}") for value in values]
    for at, amount in enumerate(amounts):
        if _decimals(amount) > _MOST_DECIMALS:
            remedy = f"Round it to at most {_MOST_DECIMALS} decimals."
            raise table.error(f"{amount} is no sum of money", at=at, column=column, remedy=remedy)
    return amounts


def _refuse_several_currencies(atms: Table, vehicles: Table) -> None:
    texts = (*atms.texts(DELIVER), *atms.texts(COLLECT), *vehicles.texts(CASH_LIMIT))
    if len(signs := sorted(set("".join(texts)).intersection(_CURRENCY_SIGNS))) > 1:
        problem = f"the amounts are in several currencies ({listed(signs)})"
        raise atms.error(problem, remedy="Convert them to that of the cash limit.")


def _decimals(amount: Decimal) -> int:
    exponent = amount.as_tuple().exponent
    return max(-exponent, 0) if isinstance(exponent, int) else 0


def _steps(amounts: list[Decimal], decimals: int) -> Floats:
    return np.array([[float(amount.scaleb(decimals))] for amount in amounts])
