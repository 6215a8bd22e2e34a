"""What the brackets in a header may hold. Anything else may be a unit that would be misread."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable
from functools import partial
from typing import NamedTuple

from adapters.io.cells.columns import Column, words
from adapters.io.cells.currencies import without_currencies
from adapters.io.cells.numerals import is_number, number
from adapters.io.cells.units import SECONDS_IN, unit_in
from adapters.io.records import Cell, cell_text, quoted
from adapters.io.tables.quantities import DISTANCES
from adapters.io.tables.rule_columns import different_cells, refuse_column
from adapters.io.tables.table import Table

IN_BRACKETS = re.compile(r"[(\[]([^()\[\]]{1,40})[)\]]")
#: These say nothing of a unit. A lone digit numbers a column.
_REMARKS = (
    "optional required mandatory default usual typical standard normal average avg approx about "
    "est estimate estimated expected planned actual new total max maximum limit each per a an in "
    "en pro par por je of the for if any or and at on to from by with without no none blank empty "
    "incl including excl excluding ex vat tax net gross metric decimal number see note notes only "
    "stop visit drop job order customer site delivery pickup loading unloading route trip tour "
    "shift vehicle van truck driver depot atm laden loaded legal electric ev diesel fuel wages "
    "today monday tuesday wednesday thursday friday saturday sunday 1 2 3 4 5 6 7 8 9"
)
#: A route is a day's work, so these are remarks on a limit, though not on a rate.
DAILY = "day daily tag jour dia"
_SCALE = re.compile(r"\d\d|\d[.,]\d|[*×^]|(?i:\b(?:x ?\d|thousand|hundred|million|dozen))")
_COUNTED = re.compile(r"\d ?[^\W\d]")
_NOTATION = re.compile(r"(?i)\b(?:hh?[:.]?mm|mm?:ss)(?::?ss)?\b|\b(?:12|24)[ -]?h(?:ours?|rs?)?\b")
_FIGURES = re.compile(r"[\d\s.,;–-]+")


class Units(NamedTuple):
    """Those that a reader converts."""

    #: Two spellings to suggest.
    examples: tuple[str, str]
    #: The unit that the reader finds in a header, if any.
    find: Callable[[str], object]
    #: Further words that change no reading.
    harmless: str = ""
    is_money: bool = False


def _among(known: Collection[str]) -> Callable[[str], object]:
    return partial(unit_in, known=known)


def _unit_of_duration(header: str) -> str | None:
    return unit_in(header, SECONDS_IN) or ("min" if "m" in words(header) else None)


_COINS = "cent cents ct c p centimes money cost currency"
DURATION = Units(("min", "hours"), _unit_of_duration, DAILY)
TIME_OF_DAY = Units(
    ("hh:mm", "min"),
    _among(("h", "min", "s")),
    "time clock uhr am pm after since midnight start end local utc gmt bst cet cest edt cst cdt "
    f"mst mdt pst pdt ist {DAILY}",
)
LENGTH = Units(("km", "miles"), _among(DISTANCES), DAILY)
COST = Units(("EUR", "km"), _among(("km",)), f"money cost currency use used {DAILY}", True)
EXPOSURE = Units(("EUR km", "USD km"), _among(("km",)), f"x cash aboard money {DAILY}", True)
PER_LENGTH = Units(("per km", "per mile"), _among(("km", "miles", "m")), _COINS, True)
PER_TIME = Units(("per hour", "per min"), _among(("h", "min", "s")), f"{_COINS} late", True)
COSTS = (COST, PER_LENGTH, PER_TIME)


def refuse_unknown_unit(table: Table, index: int, column: Column, units: Units) -> bool:
    """Refuses "Max distance (nmi)" and "Weight (100 kg)", and says whether it did."""
    header = table.headers[index]
    texts = IN_BRACKETS.findall(header)
    if not texts or not any(map(_needs_a_unit, different_cells(table, index))):
        return False
    harmless = f"{units.harmless} {column.key.replace('_', ' ')}"
    used = units.find(header)
    unknown = {}
    for text in texts:
        plain = _NOTATION.sub(" ", text)
        said = without_currencies(plain) if units.is_money else words(plain)
        # `refuse_other_meaning` has the better words for "(weekly)".
        if has_other_meaning(column, text):
            continue
        named = {word: units.find(f"({word})") for word in said}
        is_misread = any(unit not in (None, used) for unit in named.values())
        others = unknown_words((word for word in said if named[word] is None), harmless)
        if is_scaled(plain) or is_misread or others:
            unknown[text] = is_scaled(plain)
    # Beside "(min)", other brackets are a remark.
    if any(text not in unknown and units.find(f"({text})") for text in texts):
        unknown = {text: True for text, has_scale in unknown.items() if has_scale}
    for text in list(unknown)[:1]:
        one, other = units.examples
        remedy = (
            f'Convert the numbers, and write "({one})" or "({other})" in its place. '
            "If it is a remark, take it out of the header."
        )
        problem = f"{quoted(text)} is not a unit that {column.key} can be read in"
        refuse_column(table, index, problem, remedy)
    return bool(unknown)


def has_other_meaning(column: Column, text: str) -> bool:
    """Whether these words in brackets make the column another rule, as "weekly" does."""
    said = " ".join(word for word in without_currencies(text) if word not in ("per", "a"))
    return bool(said) and said in column.unless.split("|")


def is_scaled(text: str) -> bool:
    """As "100 kg", "5 min" and "x1000" are."""
    return bool(_SCALE.search(text) or _COUNTED.search(text))


def unknown_words(said: Iterable[str], harmless: str) -> set[str]:
    return set(said).difference(_REMARKS.split(), harmless.split())


def _needs_a_unit(cell: Cell) -> bool:
    """A time such as 08:30 or "15 min" does not, nor does 0."""
    return (is_number(cell) or bool(_FIGURES.fullmatch(cell_text(cell)))) and number(cell) != 0
