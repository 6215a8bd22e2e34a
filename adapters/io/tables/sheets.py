"""Tables from a file, a workbook's sheets, a folder of CSV files or DataFrames."""

from __future__ import annotations

import os
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TypeGuard, TypeVar

from adapters.errors import InputError
from adapters.io import intake
from adapters.io.cells.columns import EXACT, Column, is_ignored, squeezed
from adapters.io.records import (
    Book,
    FilePath,
    Grid,
    LazySheet,
    ReadOptions,
    Sheets,
    Source,
    extension_of,
    file_name,
    listed,
    local_path,
    quoted,
)
from adapters.io.tables.delimited import split_text
from adapters.io.tables.frames import frame_grid
from adapters.io.tables.kml import unpacked_kmz
from adapters.io.tables.layout import lay_out
from adapters.io.tables.merges import with_costs_spread
from adapters.io.tables.rival_sheets import rivals_error, unread_sheet
from adapters.io.tables.sheet_choice import SheetChoice, role_of
from adapters.io.tables.table import Table, WrongSheet
from adapters.io.tables.workbook import is_workbook, open_workbook
from adapters.io.text import Text, decode, read_bytes

Record = TypeVar("Record")
WORKBOOK_EXTENSIONS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_TABLE_EXTENSIONS = (".csv", ".tsv", ".txt", *WORKBOOK_EXTENSIONS)


def read_table(
    source: Source, options: ReadOptions | None = None, *, expect: Sequence[Column] = ()
) -> Table:
    """The sheet named in `options`, else the one with the most of the `expect`ed columns.

    With no `options` the table is no job's input, so no flag could settle a choice: hidden rows
    are read, and rival sheets are passed over.
    """
    reading = options or ReadOptions(hidden_rows=True)
    sheets = open_sheets(source, reading)
    names = _candidates(sheets, reading, source)
    if len(names) == 1:
        return lay_out(sheets[names[0]].read(), expect, reading).as_input()
    choice = SheetChoice(sheets, reading)
    name = choice.likeliest(expect) or names[0]
    if options and (rivals := choice.rivals_of_only(name, expect)):
        intake.refuse(rivals_error([name, *rivals], "table", file_name(source)))
    table = lay_out(choice.grid(name), expect, reading).as_input()
    table.notes.append(_sheet_note(name, sheets))
    return table


def read_tables(
    source: Book,
    expect: Mapping[str, Sequence[Column]],
    options: ReadOptions | None = None,
    *,
    optional: Collection[str] = (),
    main: str | None = None,
    binding: Sequence[Column] | None = None,
    other_names: Mapping[str, str] | None = None,
    sheets: Sheets | None = None,
) -> dict[str, Table]:
    """The tables named by the keys of `expect`. Those in `optional` may be absent or empty.

    A key may list other names of its sheet, as "students|pupils" does; the result has the first.
    If no sheet is called `main`, that table is the one in `options.sheet` or the first unclaimed.
    A second sheet for any one role is refused. With `binding`, so is any other unread sheet that
    could bind the plan: one with such a name, or with columns of `expect`.
    `other_names` count for a key that no sheet is called by, on a sheet with fitting columns.
    `sheets` are those of the source, if the caller has opened them.
    """
    options = options or ReadOptions()
    file, sheets = file_name(source), open_sheets(source, options) if sheets is None else sheets
    choice = SheetChoice(sheets, options)
    roles = choice.widened({role_of(key): each for key, each in expect.items()}, other_names or {})
    spare = {role_of(key).key for key in optional}
    required = [role.key for role in roles if role.key not in spare]
    names, settled = choice.assign(roles, _picked(sheets, options, source), main, required)
    if missing := [key for key in required if key not in names]:
        raise InputError(
            f'there is no sheet "{missing[0]}"'
            + (f" among {_listed_sheets(sheets)}" if any(sheets) else ""),
            file=file,
            remedy="Give a workbook, or a folder of CSV files, with the sheets "
            f"{listed([quoted(key) for key in required])}.",
        )
    tables, unread = {}, choice.unread(names.values())
    for role, columns in roles.items():
        if (name := names.get(role.key)) is None:
            continue
        if (grid := choice.grid(name)).cells or role.key in required:
            tables[role.key] = lay_out(grid, columns, _options_for(role.key, options)).as_input()
            if role.match(name) != EXACT and sum(role.match(each) > 0 for each in sheets) > 1:
                tables[role.key].notes.append(_sheet_note(name, sheets))
        rivals = choice.rivals(name, role, roles, unread)
        unread = [other for other in unread if other not in rivals]
        if rivals and role.key != settled:
            called = [name, *filter(role.match, rivals)]
            intake.refuse(rivals_error([name, *rivals], role.key, file, needs_no_flag=called))
    for name in unread if binding is not None else ():
        if choice.could_bind(name, binding or (), tables.values(), roles):
            intake.refuse(unread_sheet(name, (role.key for role in roles), file))
    share_columns(tables, options)
    return tables


def read_grid(source: Book, key: str, options: ReadOptions, *, others: Collection[str]) -> Grid:
    """As the `main` table of `read_tables`, for a sheet that may have no header."""
    file, sheets = file_name(source), open_sheets(source, options)
    roles: dict[Column, Sequence[Column]] = {role_of(each): () for each in (key, *others)}
    choice = SheetChoice(sheets, options)
    names, settled = choice.assign(roles, _picked(sheets, options, source), key, [key])
    if key not in names:
        problem = f'there is no sheet "{key}" among {_listed_sheets(sheets)}'
        raise InputError(problem, file=file, remedy="Add one.")
    unread = [] if settled == key else choice.unread(names.values())
    if rivals := choice.rivals(names[key], role_of(key), roles, unread):
        intake.refuse(rivals_error([names[key], *rivals], key, file))
    return with_costs_spread(choice.grid(names[key]))


def first_fitting(
    source: Source, sheets: Sheets, options: ReadOptions, read: Callable[[Grid], Record]
) -> Record:
    """Read the sheet named in `options`, else the first for which `read` raises no WrongSheet.

    A further sheet of the same kind, with other rows, is refused.
    """
    names = _candidates(sheets, options, source)
    choice = SheetChoice({name: sheets[name] for name in names}, options)
    refusals: list[tuple[int, WrongSheet]] = []
    for name in choice.in_order():
        if not (grid := choice.grid(name)).cells:
            continue
        if len(names) > 1:
            grid.notes.append(_sheet_note(name, sheets))
        try:
            with intake.tentatively(WrongSheet):
                found = read(grid)
        except WrongSheet as refusal:
            refusals.append((len(grid.cells), refusal))
            choice.dismiss(name)
            continue
        if rivals := choice.rivals_of_only(name, ()):
            intake.refuse(rivals_error([name, *rivals], "places", file_name(source)))
        return found
    if not refusals:
        raise InputError("there is no data", file=file_name(source), remedy="Add some rows.")
    raise max(refusals, key=lambda refusal: refusal[0])[1]


def open_sheets(source: Book, options: ReadOptions) -> Sheets:
    """The sheets of any source, less those that `--ignore` names."""
    return _less_ignored(_all_sheets(source, options), options)


def open_file(path: FilePath, options: ReadOptions) -> Sheets | Text:
    """A workbook's sheets, or else the file's text, which need not be a table."""
    if is_workbook(data := unpacked_kmz(read_bytes(path), str(path))):
        return _less_ignored(open_workbook(data, str(path)), options)
    return decode(data, file=path, encoding=options.encoding)


def text_in(source: object, encoding: str | None = None) -> str:
    """A text file's text. A workbook, a folder or a DataFrame has none."""
    if not is_file(source) or is_workbook(data := read_bytes(source)):
        return ""
    return decode(data, file=source, encoding=encoding).text


def peek_text(source: object) -> str:
    """The same, for telling formats apart: it raises no `InputError`, and drains no pipe."""
    with suppress(InputError, OSError):
        return text_in(source) if is_file(source) and local_path(source).is_file() else ""
    return ""


def _less_ignored(sheets: Sheets, options: ReadOptions) -> Sheets:
    ignored = [name for name in sheets if is_ignored(options, name)]
    for name in ignored:
        intake.leave_aside(name)
    return {name: sheet for name, sheet in sheets.items() if name not in ignored}


def _all_sheets(source: Book, options: ReadOptions) -> Sheets:
    if isinstance(source, Mapping):
        return {name: LazySheet(partial(frame_grid, frame, name)) for name, frame in source.items()}
    if not isinstance(source, str | os.PathLike):
        return {"": LazySheet(partial(frame_grid, source, None))}
    if is_file(source):
        return _sheets_in(read_bytes(source), str(source), options)
    files = files_of(source)
    if not files:
        raise InputError("the folder has no CSV files", file=source, remedy="Name a file.")
    stems = [path.stem for path in files]
    names = [path.stem if stems.count(path.stem) == 1 else path.name for path in files]
    return {
        name: LazySheet(partial(_only_grid, path, name, options))
        for name, path in zip(names, files, strict=True)
    }


def is_file(source: object) -> TypeGuard[FilePath]:
    """Whether the source is a path, and not that of a folder."""
    # Path.is_dir would raise on a name that is too long.
    return isinstance(source, str | os.PathLike) and not os.path.isdir(local_path(source))  # noqa: PTH112


def files_of(source: object) -> list[Path]:
    """The files behind a source, which no output may replace: itself, or a folder's tables."""
    if not isinstance(source, str | os.PathLike):
        return []
    path = local_path(source)
    return [path] if is_file(path) else sorted(filter(_is_table_file, path.iterdir()))


def title_of(source: object, otherwise: str) -> str:
    return Path(source).name if isinstance(source, str | os.PathLike) else otherwise


def _sheets_in(data: bytes, file: str, options: ReadOptions) -> Sheets:
    """The sheets in a file's contents. Text is one sheet, with no name."""
    if is_workbook(data := unpacked_kmz(data, file)):
        return open_workbook(data, file)
    return {
        "": LazySheet(lambda: split_text(decode(data, file=file, encoding=options.encoding), file))
    }


def _is_table_file(path: Path) -> bool:
    return extension_of(path) in _TABLE_EXTENSIONS and not path.name.startswith((".", "~$"))


def _only_grid(path: Path, name: str, options: ReadOptions) -> Grid:
    """A workbook in a folder stands for one sheet."""
    sheets = _less_ignored(_sheets_in(read_bytes(path), str(path), options), options)
    if len(sheets) > 1:
        choice = SheetChoice(sheets)
        if first := choice.likeliest(()):
            if rivals := choice.rivals_of_only(first, ()):
                raise rivals_error([first, *rivals], name, str(path), needs_no_flag=sheets)
            sheets = {first: sheets[first]}
    return first_fitting(path, sheets, ReadOptions(), lambda grid: replace(grid, sheet=name))


def _listed_sheets(sheets: Sheets) -> str:
    return listed([quoted(name) for name in sheets])


def _sheet_note(name: str | None, sheets: Sheets) -> str:
    return f"Read sheet {quoted(name or '')} of {_listed_sheets(sheets)}; --sheet picks another."


def _picked(sheets: Sheets, options: ReadOptions, source: object) -> str | None:
    return None if options.sheet is None else _candidates(sheets, options, source)[0]


def _candidates(sheets: Sheets, options: ReadOptions, source: object) -> list[str]:
    names = list(sheets)
    if not names:
        raise InputError("there are no sheets", file=file_name(source), remedy="Add one.")
    if options.sheet is None or names == [""]:
        return names
    wanted = options.sheet
    found = [name for name in names if name == wanted]
    found = found or [name for name in names if squeezed(name) == squeezed(wanted)]
    found = found or [name for number, name in enumerate(names, 1) if str(number) == wanted]
    if not found:
        raise InputError(
            f"there is no sheet {quoted(wanted)}",
            file=file_name(source),
            remedy=f"The sheets are {_listed_sheets(sheets)}.",
        )
    return found[:1]


def _options_for(key: str, options: ReadOptions) -> ReadOptions:
    """The options with "stops.lat" as "lat", if `key` is "stops"."""
    columns = {name: header for name, header in options.columns.items() if "." not in name}
    for name, header in options.columns.items():
        sheet, _, column = name.rpartition(".")
        if squeezed(sheet) == squeezed(key):
            columns[column] = header
    return replace(options, columns=columns)


def share_columns(tables: Mapping[str, Table], options: ReadOptions) -> None:
    """A `--column` without a sheet holds for those sheets that have the header."""
    for name, header in options.columns.items():
        given = [table for table in tables.values() if table.options.columns.get(name) == header]
        lacking = [table for table in given if squeezed(header) not in map(squeezed, table.headers)]
        for table in lacking if len(lacking) < len(given) else ():
            kept = {key: each for key, each in table.options.columns.items() if key != name}
            table.options = replace(table.options, columns=kept)
