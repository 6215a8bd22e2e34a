"""A plan as a workbook to print: the summary, a sheet for each route, and what was skipped."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain
from typing import Any, BinaryIO

from adapters.io.plans import sheet_agreement
from adapters.report import route_table, shapes, spelling, wording
from adapters.report.columns import plain, unused_header
from adapters.report.plan_data import PlanData, Sheet
from adapters.report.spelling import Spelled
from adapters.report.tables import OutputTable
from adapters.report.workbook import sheets
from adapters.report.workbook.layout import row_height
from adapters.report.workbook.sheets import INK, BookWriter, write_row

_SUMMARY_WIDTHS = (24, 16, 16, 46)
_MOST_ROUTE_SHEETS = 100


def write(plan: PlanData, stream: BinaryIO) -> None:
    with sheets.new_book(plan.title, stream) as book:
        summary = book.sheet("Summary", _SUMMARY_WIDTHS)
        next_row = _summarise(book, summary, plan)
        if plan.routes:
            _route_list(book, summary, plan, _route_sheets(book, plan), first_row=next_row + 1)
        for name, columns in _other_sheets(plan):
            rows = zip(*(map(plain, column) for column in columns.values()), strict=True)
            book.table(route_table.as_table(plan, name, list(columns), rows))


def _summarise(book: BookWriter, sheet: Any, plan: PlanData) -> int:
    """Writes the title, the verdict and the facts, and returns the number of the next row."""
    for row, (text, size) in enumerate([(plan.title, 18), (wording.verdict(plan), 13)]):
        scale = size / 10
        height = scale * row_height([text[:200].replace("\n", " ")], [sum(_SUMMARY_WIDTHS) / scale])
        look = book.format(font_size=size, bold=True, font_color=INK, bottom=0)
        sheet.merge_range(row, 0, row, 3, None, look)
        write_row(sheet, row, [text], [look], height)

    lines = [("Plan", wording.size(plan))] if plan.routes else []
    lines += wording.facts(plan)
    lines += [("Warning", text) for text in plan.warnings] + [("Note", text) for text in plan.notes]
    widths = _SUMMARY_WIDTHS[0], sum(_SUMMARY_WIDTHS[1:])
    body = book.format()
    label, warning = (book.format(bold=True, font_color=colour) for colour in (INK, "#b45309"))
    for row, line in enumerate(lines, 3):
        sheet.merge_range(row, 1, row, 3, None, body)
        formats = [warning if line[0] == "Warning" else label, body]
        write_row(sheet, row, line, formats, row_height(line, widths))
    return 3 + len(lines)


def _route_list(
    book: BookWriter, sheet: Any, plan: PlanData, route_sheets: list[str], first_row: int
) -> None:
    words = plan.words
    headers = [words.vehicle, words.stops, wording.with_unit(plan, plan.travel.word), "sheet"]
    header_formats = [book.header_format(is_text) for is_text in (True, False, False, True)]
    write_row(sheet, first_row, map(wording.capital, headers), header_formats)
    decimals = wording.route_decimals(plan)
    formats = [book.format(False, 0), book.format(False, decimals), book.format()]
    for number, route in enumerate(plan.routes):
        entry = None
        if route_sheets:
            rows = min(len(route.visits), sheets.MOST_ROWS - 1)
            entry = sheet_agreement.entry(route_sheets[number], rows)
        name, stops = wording.route_name(plan, route), wording.stop_count(plan, route)
        values = [name, stops, plain(route.cost), entry]
        coloured = book.header_format(True, shapes.colour(number))
        write_row(sheet, first_row + 1 + number, values, [coloured, *formats])


def _route_sheets(book: BookWriter, plan: PlanData) -> list[str]:
    """Returns the name of each route's sheet, unless they share one."""
    ids = spelling.spellings(plan.places.ids).shown
    has_timetable = any("arrival" in route.fields for route in plan.routes)
    if len(plan.routes) > _MOST_ROUTE_SHEETS and not has_timetable:
        book.table(_all_routes(plan, ids))
        return []
    return [_route_sheet(book, plan, number, ids) for number in range(len(plan.routes))]


def _route_sheet(book: BookWriter, plan: PlanData, number: int, ids: Spelled) -> str:
    route, colour = plan.routes[number], shapes.colour(number)
    stretches = route_table.stretches(plan, route, ids)
    first = next(stretches)
    rows = (row for part in chain([first], stretches) for row in zip(*part.values(), strict=True))
    name = wording.route_name(plan, route)
    is_named = len(plan.routes) > 1 or plan.words.depots
    title = name if is_named else wording.capital(plan.words.vehicle)
    table = route_table.as_table(plan, title, list(first), rows)
    size = wording.route_size(plan, route, with_money=False)  # the sheet goes to the driver
    return book.table(table, heading=f"{name}: {size}", colour=colour)


def _all_routes(plan: PlanData, ids: Spelled) -> OutputTable:
    """Every route in one table, with its name in the first column."""
    firsts = (next(route_table.stretches(plan, route, ids)) for route in plan.routes)
    own = list(dict.fromkeys(chain.from_iterable(firsts)))
    headers = [unused_header(wording.capital(plan.words.vehicle), own), *own]
    rows = (
        (wording.route_name(plan, route), *row)
        for route in plan.routes
        for part in route_table.stretches(plan, route, ids)
        for row in zip(*(part.get(key, [None] * len(part["ID"])) for key in own), strict=True)
    )
    return route_table.as_table(plan, wording.capital(plan.words.vehicles), headers, rows)


def _other_sheets(plan: PlanData) -> Iterator[Sheet]:
    yield from plan.sheets
    if plan.skipped:
        rows, reasons, in_sheets, ids = zip(*plan.skipped, strict=True)
        where = {"Sheet": in_sheets} if any(in_sheets) else {}
        named = {"ID": ids} if any(ids) else {}
        yield Sheet("Skipped", {**where, "Row": rows, "Reason": reasons, **named})
