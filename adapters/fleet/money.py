"""Amounts of money that are added up or compared must be in one currency."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from adapters.io.cells.columns import Column
from adapters.io.cells.currencies import currencies_in
from adapters.io.cells.numerals import is_blank, number
from adapters.io.records import cell_text
from adapters.io.tables.rule_columns import refuse_column
from adapters.io.tables.table import Table

CURRENCY = Column("currency", "ccy|wahrung|devise|moneda|valuta")


def refuse_several_currencies(columns: Sequence[tuple[Table, int]], remedy: str) -> None:
    """Among these columns of amounts. One that names no currency is in that of the others."""
    earlier: dict[frozenset[str], str] = {}
    for table, index, at, text in _statements(columns):
        for name, codes in currencies_in(text).items():
            where = f"{name} under {table.quoted(index)}"
            if other := next((said for each, said in earlier.items() if not each & codes), None):
                problem = f"the amounts are in several currencies: {other}, and {where}"
                if not CURRENCY.is_named_by(table.headers[index]):
                    table.refuse(problem, at=at, column=index, remedy=remedy)
                else:
                    refuse_column(table, index, problem, remedy)
                return
            earlier.setdefault(codes, where)


def _statements(
    columns: Sequence[tuple[Table, int]],
) -> Iterator[tuple[Table, int, int | None, str]]:
    """Each different header and cell that may name the currency of an amount, and where it is."""
    for table, index in columns:
        cells = enumerate(table.columns[index])
        rows = [at for at, cell in cells if not is_blank(cell) and number(cell) != 0]
        if rows:
            yield table, index, None, table.headers[index]
        for each in (index, *table.named(CURRENCY)):
            first: dict[str, int] = {}
            for at in rows:
                first.setdefault(cell_text(table.columns[each][at]), at)
            yield from ((table, each, at, text) for text, at in first.items())
