"""One way in for a list of places, a cost matrix or a research file, told apart by content."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from adapters.io.cells.columns import check_keys, squeezed
from adapters.io.cells.numerals import is_number
from adapters.io.cells.vocabulary import ADDRESS, ID, LAT, LINK_COLUMNS, LON, NAME, POINT, X, Y
from adapters.io.matrices.layout import find_square
from adapters.io.matrices.links import link_columns, matrix_from_links
from adapters.io.matrices.matrix import LabelledMatrix
from adapters.io.matrices.squares import matrix_from_square
from adapters.io.places.reader import PlacedRows, places_from
from adapters.io.records import Grid, LazySheet, ReadOptions, Source, cell_text
from adapters.io.research.instance import Instance
from adapters.io.research.li_lim import is_li_lim, parse_li_lim
from adapters.io.research.solomon import is_solomon, parse_solomon
from adapters.io.research.tsplib import parse_tsplib
from adapters.io.research.tsplib_sections import is_tsplib
from adapters.io.tables.coordinates.locate import has_coordinate_headers
from adapters.io.tables.delimited import split_text
from adapters.io.tables.layout import lay_out
from adapters.io.tables.merges import with_costs_spread
from adapters.io.tables.sheets import (
    first_fitting,
    is_file,
    open_file,
    open_sheets,
    peek_text,
)
from adapters.io.tables.table import Table
from adapters.io.text import Text

_COORDINATES = (LAT, LON, X, Y, POINT)


def read_input(
    source: Source,
    options: ReadOptions | None = None,
    *,
    place: Callable[[Table], PlacedRows] = places_from,
) -> PlacedRows | LabelledMatrix | Instance:
    """Whatever the source holds. `place` reads a table of places."""
    options = options or ReadOptions()
    check_keys(options, (ID, NAME, ADDRESS, *_COORDINATES, *LINK_COLUMNS))
    content = open_file(source, options) if is_file(source) else open_sheets(source, options)
    if isinstance(content, Text):
        if is_solomon(content.text):
            return parse_solomon(content.text, str(source))
        if is_li_lim(content.text):
            return parse_li_lim(content.text, str(source))
        if is_tsplib(content.text):
            return parse_tsplib(content.text, str(source), options)
        content = {"": LazySheet(partial(split_text, content, str(source)))}
    read = partial(_read_grid, options=options, place=place)
    return first_fitting(source, content, options, read)


def is_research_file(source: object) -> bool:
    """Whether this is a file in the format of TSPLIB, VRPLIB, Solomon, or Li and Lim."""
    text = peek_text(source)
    return is_solomon(text) or is_li_lim(text) or is_tsplib(text)


def _read_grid(
    grid: Grid, *, options: ReadOptions, place: Callable[[Table], PlacedRows]
) -> PlacedRows | LabelledMatrix:
    spread = with_costs_spread(grid)
    square = None if options.columns else find_square(spread)
    if square and square.is_certain:
        return matrix_from_square(spread, square, options)
    table = lay_out(grid, LINK_COLUMNS, options)
    if square and not has_coordinate_headers(table):
        return matrix_from_square(spread, square, options)
    table = table.as_input()
    wants_places = any(squeezed(key) == c.key for key in options.columns for c in _COORDINATES)
    if not wants_places and (columns := link_columns(table)):
        return matrix_from_links(table, *columns)
    if not options.columns:
        _refuse_broken_matrix(table)
    return place(table)


def _refuse_broken_matrix(table: Table) -> None:
    """Numbers that start with a diagonal of zeros must never pass for coordinates."""
    if has_coordinate_headers(table):
        return
    last = {cell_text(cell) for cell in table.columns[-1]} if table.columns else set()
    if len(last) > 2 and last == set(table.headers[:-1]):
        raise table.wrong_sheet(
            "this looks like a cost matrix, but the rows' labels are in the last column",
            "Move them to the first.",
        )
    numeric = [cells for cells in table.columns if any(map(is_number, cells[:5]))]
    size = min(len(numeric), len(table))
    has_empty_diagonal = all(
        cells[i] in ("", "-", "0", "0.0", 0) for i, cells in enumerate(numeric[:size])
    )
    if len(numeric) > 3 and size > 1 and has_empty_diagonal:
        raise table.wrong_sheet(
            f"this looks like a cost matrix, but has {len(table):,} rows and "
            f"{len(numeric):,} columns of costs",
            "Give each place a row and a column; check that the file is not cut short.",
        )
