"""Rows that do not count: cancelled stops, and vehicles that are not available."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import NamedTuple

from adapters.domain import common_rules
from adapters.fleet.stop_fields import STATUS
from adapters.fleet.vehicle_fields import AVAILABLE
from adapters.io.cells.clock import yes_or_no
from adapters.io.cells.columns import Column, words
from adapters.io.cells.numerals import is_blank
from adapters.io.records import Cell, cell_text, listed, quoted
from adapters.io.tables.rule_columns import are_yes_or_no, different_cells, filled, refuse_column
from adapters.io.tables.table import Table

_ACTIVE = Column("active", "is active|enabled|include|included|aktiv|actif|activo|actief")
_CANCELLED = Column(
    "cancelled",
    "canceled|is cancelled|is canceled|cancel|cxl|void|voided|deleted|on hold|hold|inactive|"
    "suspended|withdrawn|postponed|skip|exclude|excluded|do not deliver|do not visit|storniert|"
    "storno|annule|annulee|cancelado|cancelada|anulado|annullato|geannuleerd",
)
_CANCELLED_BY = re.compile(r"(?:(?:order|customer|client) )?cancell?ed(?: (?!not\b).*)?")
_OFF_THE_ROAD = Column(
    "off road",
    "off the road|out of service|unavailable|not available|in workshop|in repair|broken|"
    "broken down|vor|sick|absent|on leave|inactive|defekt",
)
# These may also head a region, or hours.
_STATE = Column("state", "order state|stage|condition")
_AVAILABILITY = Column("availability")
_TICKS = frozenset("xX✓✔☑✅")


class Kind(NamedTuple):
    """How a sheet takes rows out."""

    #: Headers under which a no does, and those under which a yes does.
    wanted: tuple[Column, ...]
    unwanted: Column
    #: Whether a word does.
    says_out: Callable[[str], bool]
    remedy: str


OF_STOPS = Kind(
    (_ACTIVE,),
    _CANCELLED,
    lambda text: (
        _CANCELLED.is_named_by(text) or bool(_CANCELLED_BY.fullmatch(" ".join(words(text))))
    ),
    'Write "cancelled" in the rows that do not count, and "open" in the others.',
)
OF_VEHICLES = Kind(
    (AVAILABLE, _ACTIVE),
    _OFF_THE_ROAD,
    lambda text: common_rules.OUT_OF_USE.is_named_by(text) or _OFF_THE_ROAD.is_named_by(text),
    'Give each row a yes or a no in a column "available".',
)


def columns(table: Table, kind: Kind) -> dict[int, bool | None]:
    """The columns that are read, each with the answer that takes a row out, if one does."""
    found: dict[int, bool | None] = {}
    for column, answer in (
        (STATUS, None),
        (kind.unwanted, True),
        *((c, False) for c in kind.wanted),
    ):
        chosen = table.chosen(column)
        found |= dict.fromkeys(table.named(column) if chosen is None else [chosen], answer)
    for column, answer in ((_STATE, None), (_AVAILABILITY, False)):
        for index in table.named(column):
            cells = different_cells(table, index)
            is_answered = answer is not None and are_yes_or_no(cells)
            if is_answered or any(kind.says_out(cell_text(cell)) for cell in cells):
                found[index] = answer
    return found


def ruled_out(table: Table, kind: Kind) -> dict[int, str]:
    """Why each of these records does not count. A column that leaves it in doubt is refused."""
    reasons = {}
    for index, answer in columns(table, kind).items():
        cells = ["" if is_blank(cell) else cell for cell in table.columns[index]]
        different = list(dict.fromkeys(cells))
        out = {
            cell
            for cell in filled(different)
            if kind.says_out(cell_text(cell)) or (answer is not None and yes_or_no(cell) is answer)
        }
        if (
            answer is False
            and filled(different)
            and all(str(c)[0] in _TICKS for c in filled(different))
        ):
            out.add("")
        rest = [cell for cell in different if cell not in out]
        if _are_in_doubt(rest, answer, has_out=bool(out)):
            some = listed([quoted(cell) for cell in rest], 4)
            refuse_column(table, index, f"it is not clear which of {some} count", kind.remedy)
        header = table.quoted(index)
        for at, cell in enumerate(cells):
            if cell in out:
                reasons[at] = f"{header} is {quoted(cell) if cell != '' else 'not ticked'}"
    return reasons


def _are_in_doubt(rest: list[Cell], answer: bool | None, *, has_out: bool) -> bool:
    if not filled(rest):
        return False
    if answer is None:
        return common_rules.rules_out_a_row(rest)
    if answer:
        return any(yes_or_no(cell) is None for cell in filled(rest))
    # Beside yes and no, a blank says nothing. Beside yes alone, it may be the no.
    is_known = all(map(common_rules.says_in_use, filled(rest)))
    return not is_known or ("" in rest and not has_out)
