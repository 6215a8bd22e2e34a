"""Which of a workbook's sheets, or a folder's files, holds which table."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import chain
from typing import TypeAlias

from adapters.errors import InputError
from adapters.io.cells.columns import BRACKETED, EXACT, Column, squeezed, words
from adapters.io.cells.vocabulary import ID
from adapters.io.records import Grid, ReadOptions, Sheets
from adapters.io.tables import rival_sheets
from adapters.io.tables.layout import lay_out
from adapters.io.tables.rival_sheets import holds_places, named_columns
from adapters.io.tables.table import Table

Roles: TypeAlias = Mapping[Column, Sequence[Column]]
"""For each role that a sheet can have, such as stops, its names and the columns that are read."""

_OUTDATED = Column(
    "old",
    "history|archive|archived|backup|bak|previous|last week|last month|last year|yesterday|"
    "template|example|examples|sample|archiv|alt|vorlage|ancien|oud",
)
_BACKGROUND = Column(
    "help",
    "notes|note|readme|read me|instructions|about|info|legend|cover|contents|comments|contacts|"
    "summary|report|overview|dashboard|chart|charts|pivot|stats|statistics|totals|log|changes|"
    "changelog|kpi|kpis|results|revisions|lookup|lookups|dropdowns|master|invoices|"
    "hilfe|notizen|hinweise|anleitung|aide|ayuda|notas",
)
# "Stop times" and "School holidays" are about the stops and the schools, and list neither.
_ASPECT = Column(
    "times",
    "time|hours|windows|timetable|schedule|calendar|holidays|dates|codes|prices|costs|rates|"
    "categories|phones|photos|maintenance|withdrawals|distances|durations|matrix",
)
_TABLE_WORD = Column(
    "stops",
    "stop|orders|order|customers|depots|vehicles|atms|students|pupils|schools|buses|streets|routes|"
    "plan|data|list|sheet|copy|version|v|of|for|from|drivers",
)


def role_of(key: str) -> Column:
    """The sheet for "stops" may be "Stops", "stop" or "Bus stops 2024"."""
    names = key.split("|")
    singulars = [name.removesuffix(ending) for name in names for ending in ("s", "es")]
    return Column(names[0], "|".join(names + singulars))


class SheetChoice:
    """Judges sheets by their names, and where those leave it open by a look at their headers."""

    def __init__(self, sheets: Sheets, options: ReadOptions | None = None) -> None:
        self._sheets = dict(sheets)
        self._options = options
        self._grids: dict[str, Grid] = {}
        self._tables: dict[tuple[str, tuple[Column, ...]], Table | None] = {}

    def grid(self, name: str) -> Grid:
        if name not in self._grids:
            self._grids[name] = self._sheets[name].read()
        return self._grids[name]

    def dismiss(self, name: str) -> None:
        del self._sheets[name], self._grids[name]

    def in_order(self) -> list[str]:
        """The first that looks like input, then as in the workbook, with hidden sheets last."""
        names = list(self._sheets)
        if len(names) > 1:
            shown = (name for name in self.unread(()) if not self._is_a_short_note(name))
            first = next(shown, None)  # the sheets after it need not be read
            names.sort(key=lambda n: (n != first, self._sheets[n].is_hidden, _is_background(n)))
        return names

    def unread(self, read: Collection[str]) -> list[str]:
        """The other sheets that could be input."""
        return [
            name
            for name, sheet in self._sheets.items()
            if name not in read and not sheet.is_hidden and not _is_background(name)
        ]

    def likeliest(self, expect: Sequence[Column]) -> str | None:
        """The sheet with the most of the `expect`ed columns, if any sheet holds a table."""
        current = set(self.unread(()))
        scores = {}
        for name in self.in_order():
            if (table := self._table(name, expect)) is not None:
                count = sum(bool(table.matches(column)) for column in expect)
                is_fit = count > 1 or holds_places(table)
                scores[name] = (bool(table), is_fit and name in current, count)
        return max(scores, key=scores.__getitem__, default=None)

    def widened(self, roles: Roles, other_names: Mapping[str, str]) -> Roles:
        """The roles, with its other names for each that has no sheet under its own."""
        names = self.assign(roles, None, None, ())[0] if other_names else {}
        wider = {}
        for role, columns in roles.items():
            if role.key in other_names and role.key not in names:
                other = role_of(f"{role.key}|{other_names[role.key]}")
                tables = (
                    self._table(n, columns) for n in self.unread(names.values()) if other.match(n)
                )
                if any(
                    t and (holds_places(t) or named_columns(t, columns) or t.named(ID))
                    for t in tables
                ):
                    role = other
            wider[role] = columns
        return wider

    def assign(
        self, roles: Roles, picked: str | None, main: str | None, required: Sequence[str]
    ) -> tuple[dict[str, str], str | None]:
        """The sheet for each role that has one, and the role of the sheet that `--sheet` picks."""
        names = {}
        for role, columns in roles.items():
            fitting = [name for name in self._sheets if self._is_called(name, role, roles)]
            if len(fitting) > 1:
                fitting.sort(key=lambda name: self._rank(name, role, columns), reverse=True)
            if listing := next((n for n in fitting if self._lists(n, role, columns)), None):
                names[role.key] = listing
        if picked is not None:
            called = [role.key for role in roles if self._is_called(picked, role, roles)]
            alike = (
                role.key
                for role in roles
                if role.key in names and self.rivals(names[role.key], role, roles, [picked])
            )
            if settled := next(chain(called, alike, [main] if main else required), None):
                others = {key: name for key, name in names.items() if name != picked}
                return others | {settled: picked}, settled
        if main is not None and main not in names:
            free = (name for name in self.in_order() if name not in names.values())
            filled = (name for name in free if squeezed(name) != "help" and self.grid(name).cells)
            if (first := next(filled, None)) is not None:
                names[main] = first
        return names, None

    def rivals(self, name: str, role: Column, roles: Roles, unread: Iterable[str]) -> list[str]:
        """The `unread` sheets that could stand in place of this one, or beside it."""
        return [
            other
            for other in unread
            if self._is_called(other, role, roles) or not any(each.match(other) for each in roles)
            if self._is_rival(
                name,
                other,
                roles[role],
                is_named_alike=bool(role.match(other)) and self._lists(other, role, roles[role]),
                is_alone=False,
            )
        ]

    def rivals_of_only(self, name: str, expect: Sequence[Column]) -> list[str]:
        """The same for a command that reads one table, from a sheet of any name.

        A first sheet may be the one that is meant even if it is called "Master" or "Overview".
        """
        first = next((each for each, sheet in self._sheets.items() if not sheet.is_hidden), name)
        others = self.unread([name])
        if first not in (name, *others) and not _ends_in(first, _OUTDATED):
            others.insert(0, first)
        return [
            other
            for other in others
            if self._is_rival(
                name, other, expect, is_named_alike=_is_copy(name, other), is_alone=True
            )
        ]

    def could_bind(
        self, name: str, binding: Iterable[Column], read: Collection[Table], roles: Roles
    ) -> bool:
        table = self._table(name, [column for columns in roles.values() for column in columns])
        if table is None:
            return False
        is_named = any(column.match(name) for column in binding)
        has_rules = is_named or rival_sheets.has_rules(table, read, roles.values())
        return has_rules and rival_sheets.adds_to(table, read)

    def _is_a_short_note(self, name: str) -> bool:
        """A line or two of notes could pass for a tiny matrix."""
        try:
            is_short = len(self.grid(name).cells) < 3
        except InputError:
            return False
        return is_short and not ((table := self._table(name, ())) and holds_places(table))

    def _is_rival(self, name: str, other: str, expect: Sequence[Column], **how: bool) -> bool:
        if not (table := self._table(other, expect)):
            return False
        chosen = self._table(name, expect)
        return chosen is not None and rival_sheets.is_rival(chosen, table, **how)

    def _is_called(self, name: str, role: Column, roles: Roles) -> bool:
        """Of two roles in a name, as in "Bus stops", the plural one counts, else the last."""

        def fit(each: Column) -> tuple[object, ...]:
            own = [(at, word) for at, word in enumerate(words(name)) if each.match(word)]
            is_plural = any(each.match(word[:-1]) for _, word in own)
            return each.match(name), len(words(each.key)), is_plural, own[-1:]

        return role.match(name) > 0 and fit(role) == max(map(fit, roles))

    def _rank(self, name: str, role: Column, columns: Sequence[Column]) -> tuple[int, ...]:
        table = self._table(name, columns)
        is_shown = not self._sheets[name].is_hidden
        fit = role.match(name)
        if not table:
            return is_shown and fit >= BRACKETED, True, False, fit
        is_fit = fit >= BRACKETED or holds_places(table) or bool(named_columns(table, columns))
        return is_shown and is_fit, not _is_background(name), is_fit, fit

    def _lists(self, name: str, role: Column, columns: Sequence[Column]) -> bool:
        """Whether a sheet lists the things that it is named after, as "Stop times" does not."""
        if role.is_named_by(name):
            return True
        if not (_is_background(name) or _ASPECT.match(name)):
            return True
        table = self._table(name, columns)
        return table is not None and (
            holds_places(table, by_address=False) or len(named_columns(table, columns)) > 2
        )

    def _table(self, name: str, expect: Sequence[Column]) -> Table | None:
        """The sheet as a table. One that cannot be read is an error only if it is chosen."""
        key = (name, tuple(expect))
        if key not in self._tables:
            try:
                self._tables[key] = lay_out(self.grid(name), expect, self._options)
            except InputError:
                self._tables[key] = None
        return self._tables[key]


def _is_copy(name: str, other: str) -> bool:
    """As "Stops (2)" is of "Stops"."""
    shorter, longer = sorted((squeezed(name), squeezed(other)), key=len)
    return longer.startswith(shorter) and longer[len(shorter) :].isdecimal()


def _is_background(name: str) -> bool:
    """Whether a sheet's name says that it is no input: "Stops (old)" does, and "Old Town" not."""
    return _ends_in(name, _OUTDATED) or _ends_in(name, _BACKGROUND)


def _ends_in(name: str, ending: Column) -> bool:
    parts = [word for word in words(name) if not word.isdecimal() and not _TABLE_WORD.match(word)]
    return any(ending.match(" ".join(parts[-count:])) == EXACT for count in (1, 2))
