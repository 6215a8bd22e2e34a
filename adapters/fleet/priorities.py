"""Priorities as a sheet gives them, where 1 is the highest, and as `routing.Stop` takes them."""

from __future__ import annotations

import math
import re

from adapters.io.cells.clock import yes_or_no
from adapters.io.cells.columns import Column, squeezed
from adapters.io.cells.numerals import is_blank, number
from adapters.io.records import quoted
from adapters.io.tables.rule_columns import refuse_column
from adapters.io.tables.table import Table

_LEVELS = (
    "emergency|critical|highest|top|immediate|notfall|kritisch",
    "urgent|very high|rush|asap|express|must|dringend|eilig|urgente|spoed",
    "high|hi|important|priority|vip|hoch|haute|haut|elevee|alta|alto|hoog",
    "normal|medium|med|mid|standard|regular|routine|default|mittel|moyenne|normale|media|normaal",
    "low|minor|not urgent|non urgent|niedrig|gering|basse|faible|baja|bassa|baixa|laag",
    "very low|lowest|whenever|optional",
)
_LEVEL_OF = {squeezed(word): n for n, level in enumerate(_LEVELS) for word in level.split("|")}
_HIGH, _NORMAL = 2, 3
_NUMBERED = re.compile(r"(?i)(?:p|prio|priority|level|tier)? ?(\d{1,3})(?:st|nd|rd|th|\W+\D*)?")
_REMEDY = "Give numbers, of which 1 is the highest, or else urgent, high, normal and low."


def read(table: Table, column: Column) -> list[int | None]:
    """Each row's priority, counted up from 0 for the lowest."""
    texts, index = table.texts(column), table.find(column)
    given = [text for text in dict.fromkeys(texts) if not is_blank(text)]
    if index is None or len(set(texts)) < 2:
        return [None] * len(table)
    are_letters = all(re.fullmatch("[A-Ea-e]", text) for text in given)
    numbers = {text: ord(text.upper()) if are_letters else _number(text) for text in given}
    ranks = {text: rank for text, rank in numbers.items() if rank >= 0}
    has_numbers = any(rank < math.inf for rank in ranks.values())
    # Among numbers a blank comes last, and among words it is normal.
    blank = math.inf if has_numbers else _NORMAL
    ranks = {text: min(rank, blank) for text, rank in ranks.items()}
    for text in (text for text in given if text not in ranks):
        level = _level(text)
        if level is None or (has_numbers and level in (_HIGH, _NORMAL)):
            problem = f"it is not clear where {quoted(text)} ranks among these priorities"
            refuse_column(table, index, problem, _REMEDY)
            return [None] * len(table)
        ranks[text] = level if not has_numbers else 1 if level < _HIGH else math.inf
    own = [ranks.get(text, blank) for text in texts]
    priority_of = {rank: n for n, rank in enumerate(sorted(set(own), reverse=True))}
    return [priority_of[rank] for rank in own]


def _number(text: str) -> float:
    """As in 2, "P2" or "2 - high"; else nan. A bare 0 is no priority, while P0 is the highest."""
    if (value := number(text)) == 0:
        return math.inf
    found = _NUMBERED.fullmatch(text)
    return float(found[1]) if found and math.isnan(value) else value


def _level(text: str) -> int | None:
    key = squeezed(text)
    level = _LEVEL_OF.get(key, _LEVEL_OF.get(key.removesuffix("priority")))
    if level is None and (answer := yes_or_no(text)) is not None:
        return _HIGH if answer else _NORMAL
    return level
