"""What stops need of a vehicle, and what vehicles have: in lists, or in columns of ticks."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from adapters.fleet.stop_fields import SKILLS
from adapters.io.cells.clock import yes_or_no
from adapters.io.cells.columns import Column, squeezed, words
from adapters.io.cells.numerals import is_blank, is_error, is_number
from adapters.io.records import Cell, cell_text, quoted
from adapters.io.tables.rule_columns import different_cells, filled
from adapters.io.tables.table import Table

NO_SKILL = Column("ambient", "standard|normal|dry|regular|any|trocken")
EQUIPMENT = Column(
    "fridge",
    "freezer|reefer|refrigerated|refrigeration|chilled|frozen|cold|cooled|cooling|tail lift|"
    "tailgate|liftgate|crane|hiab|forklift|pallet jack|hazmat|hazardous|dangerous goods|adr|"
    "two man|2 man|two person|2 person|armed|armoured|armored|small van|van only|kuhlung|"
    "hebebuhne|gefahrgut|hayon|frigo",
)
# These may also describe a stop, so they hold skills only if the vehicles have some too.
_LISTS = Column(
    "requires",
    "requirement|requirements|required|needs|equipment|required equipment|equipment required|"
    "equipment needed|special equipment|special requirements|vehicle requirements|capability|"
    "capabilities|required capabilities|qualification|qualifications|certification|certifications|"
    "qualifikation|anforderungen|ausstattung|equipement|requisitos|vereisten",
)
# These hold skills only if the two sides share a word in them.
_LOOSE_LISTS = Column("features", "tags|attributes|vehicle features|handling|special handling")
# A vehicle's kind counts among its skills if a stop asks for it.
_KINDS = Column("type", "vehicle type|van type|truck type|body|body type|kind|class|category|has")
_GEAR = Column("lift", f"ramp|{EQUIPMENT.key}|{EQUIPMENT.aliases}")
_MOST_WORDS = 3  # of one skill in a list that has only spaces
_NEEDS = frozenset(("need", "needs", "needed", "require", "requires", "required", "req"))
_FILLERS = _NEEDS | {
    "has",
    "with",
    "is",
    "a",
    "skill",
    "skills",
    "equipped",
    "fitted",
    "y",
    "n",
    "yes",
    "no",
}
_NEGATED = re.compile(r"(?i)\W*(?:no|non|not|without)[ _-]")
_BETWEEN = re.compile(r"(?i)[,;/|+&\n]| and |(?<=\d) +(?=\d)")


class Skills:
    """Finds the columns of skills. Spellings of one skill all become the first that is met."""

    def __init__(self, stops: Table, fleets: Sequence[Table]) -> None:
        self._names: dict[str, str] = {}
        self._stops = stops
        stated = _plain_keys(stops, _lists(stops))
        own = [(t, sorted({*_lists(t, _LISTS, _LOOSE_LISTS), *_kinds(t, stated)})) for t in fleets]
        offered = {key for table, lists in own for key in self._keys_in(table, lists)}
        fitted = {key for table in fleets for key in _ticks(table).values()}
        lists = _lists(stops)
        for index in _lists(stops, _LISTS, _LOOSE_LISTS):
            is_plain = offered and _LISTS.is_named_by(stops.headers[index])
            if is_plain or self._keys_in(stops, [index]) & (offered | fitted):
                lists = sorted({*lists, index})
        ticks = {
            index: key
            for index, key in _ticks(stops).items()
            if key in offered or (key in fitted and _asks(stops.headers[index]))
        }
        self._asked = self._keys_in(stops, lists) | set(ticks.values())
        self._needs = lists, ticks
        self._offers = {
            table.sheet: (lists, {i: k for i, k in _ticks(table).items() if k in self._asked})
            for table, lists in own
        }
        self._offered = offered | fitted
        for index, key in ticks.items():
            self._names.setdefault(key, _subject(stops.headers[index]))
        cells = {cell for index in self._needs[0] for cell in stops.columns[index]}
        self._needed = self._asked.union(*map(self._parsed, cells))

    def columns(self, table: Table) -> list[int]:
        """Those of the table that are read."""
        lists, ticks = self._needs if table is self._stops else self._offers[table.sheet]
        return [*lists, *ticks]

    def needed(self, stops: Table) -> list[frozenset[str] | None]:
        """For each stop. A word such as "ambient" asks for nothing, unless a vehicle has it."""
        for index in self._needs[0]:
            texts = map(cell_text, stops.columns[index])
            for at, text in [each for each in enumerate(texts) if " or " in each[1].lower()][:1]:
                remedy = "Give the vehicles that would do one more skill, and name that."
                problem = f"{quoted(text)} is a choice, and a vehicle must have all the skills"
                stops.refuse(problem, at=at, column=index, remedy=remedy)
        idle = {
            key
            for key in self._asked - self._offered
            if NO_SKILL.is_named_by(key) or key in ("0", "no", "false")
        }
        return [self._named(keys - idle) or None for keys in self._rows(stops, *self._needs)]

    def had(self, vehicles: Table) -> list[frozenset[str] | None]:
        """For each row of vehicles; None where it says nothing."""
        lists, ticks = self._offers[vehicles.sheet]
        self._refuse_doubtful_spaces(vehicles, lists)
        columns = [vehicles.columns[index] for index in (*lists, *ticks)]
        return [
            self._named(keys | self._needed if "all" in keys else keys)
            if any(cell_text(cells[at]) for cells in columns)
            else None
            for at, keys in enumerate(self._rows(vehicles, lists, ticks))
        ]

    def _named(self, keys: set[str]) -> frozenset[str]:
        return frozenset(self._names[key] for key in keys)

    def _rows(self, table: Table, lists: list[int], ticks: dict[int, str]) -> list[set[str]]:
        rows: list[set[str]] = [set() for _ in range(len(table))]
        for index in lists:
            cells = table.columns[index]
            for cell in list(filter(is_error, set(cells)))[:1]:
                problem, remedy = f"{quoted(cell)} is no skill", "Correct the formula."
                table.refuse(problem, at=cells.index(cell), column=index, remedy=remedy)
            known = {cell: set(self._parsed(cell)) for cell in set(cells)}
            for row, cell in zip(rows, cells, strict=True):
                row |= known[cell]
        for index, key in ticks.items():
            for row, cell in zip(rows, table.columns[index], strict=True):
                row.update([key] if yes_or_no(cell) else [])
        return rows

    def _parsed(self, cell: Cell) -> Iterator[str]:
        for part in _parts(cell):
            for skill in self._split(part):
                self._names.setdefault(_key(skill), skill)
                yield _key(skill)

    def _split(self, part: str) -> list[str]:
        """Spaces part a list too, where each piece is a skill in its own right."""
        rest, pieces = part.split(), []
        if len(rest) < 2 or (_key(part) in self._asked and _key(part) in self._offered):
            return [part]
        if all(_key(word) in self._names for word in rest):
            return rest
        while rest:
            for size in range(min(len(rest), _MOST_WORDS), 0, -1):
                piece = " ".join(rest[:size])
                if _GEAR.is_named_by(piece) or (piece != part and _key(piece) in self._names):
                    break
            else:
                return [part]
            pieces.append(piece)
            del rest[:size]
        return pieces

    def _refuse_doubtful_spaces(self, vehicles: Table, lists: list[int]) -> None:
        """Where nothing else parts a list, "gas water" may or may not have the skill "gas"."""
        for index in lists:
            cells = vehicles.columns[index]
            if any(len(_parts(cell)) > 1 for cell in set(cells)):
                continue
            for part, cell in {part: each for each in cells for part in _parts(each)}.items():
                is_plain = _key(part) in self._needed or _GEAR.is_named_by(part)
                if is_plain or _NEGATED.match(part) or len(self._split(part)) > 1:
                    continue
                if not self._needed.isdisjoint(map(_key, part.split())):
                    remedy = "Put commas between skills, or hyphens between the words of one."
                    problem = f"{quoted(part)} could be one skill or several"
                    vehicles.refuse(problem, at=cells.index(cell), column=index, remedy=remedy)
                    break

    def _keys_in(self, table: Table, lists: Sequence[int]) -> set[str]:
        cells = (cell for index in lists for cell in dict.fromkeys(table.columns[index]))
        parts = [part for cell in cells for part in _parts(cell)]
        for part in parts:
            self._names.setdefault(_key(part), part)
        return set(map(_key, parts))


def _lists(table: Table, *others: Column) -> list[int]:
    """The columns that are headed as skills or as one of `others`, and hold more than ticks."""
    found = {*table.matches(SKILLS), *(index for each in others for index in table.named(each))}
    found -= _ticks(table).keys() - set(table.named(SKILLS))
    return sorted(found | {index for index in [table.chosen(SKILLS)] if index is not None})


def _kinds(vehicles: Table, asked: set[str]) -> list[int]:
    """Numbers may be alike by chance."""
    named = {key for key in asked if not is_number(key) and not NO_SKILL.is_named_by(key)}
    return [index for index in vehicles.named(_KINDS) if _plain_keys(vehicles, [index]) & named]


def _plain_keys(table: Table, lists: Sequence[int]) -> set[str]:
    cells = {cell for index in lists for cell in table.columns[index]}
    return {_key(part) for cell in cells for part in _parts(cell)}


def _ticks(table: Table) -> dict[int, str]:
    """The columns that hold only yes and no, each with the skill that it would be about."""
    return {
        index: key
        for index, header in enumerate(table.headers)
        if (key := _key(_subject(header))) and not _NEGATED.match(header) and table.sample(index)
        if all(yes_or_no(cell) is not None for cell in filled(different_cells(table, index)))
    }


def _subject(header: str) -> str:
    """What a header such as "Needs tail lift?" is about."""
    return " ".join(word for word in words(header) if word not in _FILLERS)


def _asks(header: str) -> bool:
    return bool(EQUIPMENT.match(header) or SKILLS.match(header) or _NEEDS & set(words(header)))


def _parts(cell: Cell) -> list[str]:
    parts = (part.strip(" \t\r[]{}'\"") for part in _BETWEEN.split(cell_text(cell)))
    return [] if is_blank(cell) else [part for part in parts if not is_blank(part)]


def _key(skill: str) -> str:
    """What "tail-lift" and "Tail lift" share. A program may write the skill 1 as 1.0."""
    skill = skill.removesuffix(".0")
    return skill if re.fullmatch(r"[\d.]+", skill) else squeezed(skill) or skill
