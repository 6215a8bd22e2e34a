"""Which vehicles may serve each stop: those that it names, at the depot that it names."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias

from adapters.domain.names import Names
from adapters.errors import flag
from adapters.io.cells.columns import Column
from adapters.io.cells.numerals import is_blank
from adapters.io.records import grouped, quoted
from adapters.io.tables.table import Table

_ANY = Column("any", "all|either|anyone|unassigned")
_BETWEEN_NAMES = re.compile(r"(?i)[,;/|\n]| or ")


Labels: TypeAlias = Sequence[Sequence[str]]
"""Lists that each have a label for every vehicle. Where two have one label, the earlier wins."""


class _Groups:
    """Sets of vehicles by what a sheet may call them."""

    def __init__(self, labels: Labels, absent: Iterable[str]) -> None:
        levels: list[dict[str, list[int]]] = [*map(_by_label, labels)]
        levels.append({label: [] for label in absent if label})
        self._levels = [(Names.of(groups), groups) for groups in levels]
        self.example = next(label for _, groups in self._levels for label in groups)

    def find(self, text: str) -> frozenset[int] | None:
        """The vehicles of one name, or of a list of names; None if any name is not known."""
        if (found := self._find_one(text)) is not None:
            return found
        for pieces in (_BETWEEN_NAMES.split(text), text.split()):
            names = [name for piece in pieces if (name := piece.strip(" []'\""))]
            parts = [found for name in names if (found := self._find_one(name)) is not None]
            if len(parts) == len(names) > 0:
                return frozenset().union(*parts)
        return None

    def _find_one(self, text: str) -> frozenset[int] | None:
        for names, groups in self._levels:
            if (index := names.find(text)) is not None:
                return frozenset(groups[names.ids[index]])
        return None


def allowed_vehicles(
    stops: Table, pins: Mapping[Column, Labels], absent: Sequence[str] = ()
) -> list[frozenset[int] | None]:
    """For each stop, the vehicles that all these columns allow; None where any will do.

    `absent` are the labels of the vehicles that are not available.
    """
    allowed: list[frozenset[int] | None] = [None] * len(stops)
    for column, labels in pins.items():
        texts, groups = stops.texts(column), _Groups(labels, absent)
        found = {text: groups.find(text) for text in set(texts) if not is_blank(text)}
        for at, text in enumerate(texts):
            if text not in found or (found[text] is None and _ANY.is_named_by(text)):
                continue
            before, own = allowed[at], found[text] or frozenset()
            allowed[at] = own if before is None else own & before
            if not allowed[at]:
                problem = f"there is no {column.key} {quoted(text)}"
                if own:
                    problem = f"no vehicle that this stop allows is at {quoted(text)}"
                elif found[text] is not None:
                    problem = f"{quoted(text)} is not available"
                ignore = flag("--ignore", stops.header_of(column))
                example = quoted(groups.example)
                remedy = f"Name one such as {example}, leave the cell empty, or give {ignore}."
                raise stops.error(problem, at=at, column=column, remedy=remedy)
    return allowed


def _by_label(labels: Iterable[str]) -> dict[str, list[int]]:
    return grouped((label, number) for number, label in enumerate(labels) if label)
