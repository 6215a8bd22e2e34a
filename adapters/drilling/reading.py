"""Reads a board from whatever holds it: Excellon, a Gerber layer or a table, told by content."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass, field
from pathlib import Path

from adapters.drilling.outputs import reorderable
from adapters.errors import InputError
from adapters.io.board import Board
from adapters.io.excellon import ExcellonBoard, Stated, read_excellon
from adapters.io.gerber import is_gerber, read_drill_layer, refuse_lower_case
from adapters.io.records import ReadOptions, Source, local_path
from adapters.io.text import decode, read_bytes

_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_SAMPLE_CHARACTERS = 100_000
_EXCELLON_LINE = re.compile(
    r"^[ \t]*(?:%?M48|M30|(?:INCH|METRIC),[LT]Z|X[-+ ]*[.,\d]+ ?Y[-+ ]*[.,\d]+)[ \t]*$",
    re.IGNORECASE | re.MULTILINE,
)


@dataclass(kw_only=True)
class Drawing:
    """A board and where it came from. A table also gives each cut's row and id."""

    board: Board
    path: Path | None
    notes: list[str] = field(default_factory=list)
    rows: list[int] | None = None
    ids: list[str] | None = None

    @property
    def name(self) -> str:
        return "Board" if self.path is None else self.path.name


def read_drawing(source: Source, given: Stated, options: ReadOptions) -> Drawing:
    path = local_path(source) if isinstance(source, str | os.PathLike) else None
    if path is not None and (board := read_machine_file(path, given, options.encoding)):
        is_excellon = isinstance(board, ExcellonBoard)
        return Drawing(board=reorderable(board) if is_excellon else board, path=path)
    from adapters.drilling.hole_table import read_hole_table

    return read_hole_table(source, path, given.unit, options)


def read_machine_file(path: Path, given: Stated, encoding: str | None) -> Board | None:
    """The board in an Excellon or Gerber file, or None if the file is neither."""
    data = read_bytes(path)
    if data.startswith(_WORKBOOK_MARKS):
        return None
    text = decode(data, file=path, encoding=encoding).text
    if is_gerber(text):
        return read_drill_layer(text, path=path)
    if not _EXCELLON_LINE.search(text):
        refuse_lower_case(text, path)
        return None
    board = read_excellon(text, path=path, given=given)
    if isinstance(board, ExcellonBoard) and b"\r\n" in data:
        board.layout.newline = "\r\n"
    return board


def holds_a_board(file: str) -> bool:
    """Whether the file looks like Excellon or Gerber. A table of holes is also one of places."""
    try:
        data = read_bytes(file) if local_path(file).is_file() else b""
        text = decode(data).text[:_SAMPLE_CHARACTERS]
    except (InputError, OSError, RuntimeError):
        return False
    return is_gerber(text) or _EXCELLON_LINE.search(text) is not None
