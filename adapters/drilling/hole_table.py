"""A table with a row for each hole: x, y and diameter; x2 and y2 for a slot; plated; id."""

from __future__ import annotations

import math
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

from adapters.drilling.reading import Drawing
from adapters.io.board import MM_PER, Board, Cut, Move, Tool, Unit
from adapters.io.columns import Column, squeezed
from adapters.io.records import ReadOptions, Source
from adapters.io.sheets import read_table
from adapters.io.table import Table
from adapters.io.units import MM_IN, unit_in

X = Column("x", "=x1|=pos x|=x pos|=center x|=centre x|=start x|=x start|=xcoord", required=True)
Y = Column("y", "=y1|=pos y|=y pos|=center y|=centre y|=start y|=y start|=ycoord", required=True)
DIAMETER = Column(
    "diameter",
    "dia|diam|=d|=ø|=⌀|size|=drill|=bit|=hole|*durchmesser|diamètre|diametro|диаметр|直径|孔径",
    required=True,
)
X2 = Column("x2", "=end x|=x end")
Y2 = Column("y2", "=end y|=y end")
PLATED = Column("plated", "=plating|=pth")
ID = Column("id", "=name|=ref|=reference")

_FARTHEST_MM = 100_000
# In mm. Where the smallest hole is outside these, the table is likely in another unit.
_FINEST, _COARSEST = Decimal("0.075"), Decimal(7)
_PLATING = {
    **dict.fromkeys(["yes", "y", "true", "1", "x", "plated", "pth", "ja", "oui", "si"], True),
    **dict.fromkeys(
        ["no", "n", "false", "0", "nonplated", "unplated", "npth", "nein", "non"], False
    ),
    "": None,
}


def read_hole_table(
    source: Source, path: Path | None, unit: Unit | None, options: ReadOptions
) -> Drawing:
    """Lengths are in the unit that their header names, else in `unit`, else in mm."""
    table = read_table(source, options, expect=(X, Y, DIAMETER, X2, Y2, PLATED, ID))
    if not table:
        raise table.error("there are no holes", remedy="Add a row for each.")
    if not table.has_header and len(table.headers) == 3:
        by_position = {"x": "1", "y": "2", "diameter": "3", **options.columns}
        table = replace(table, options=replace(options, columns=by_position))
    scale = _scale(table, X) or _scale(table, Y) or MM_PER[unit or "mm"]
    xs, ys, sizes, xs2, ys2 = (_lengths(table, c, scale) for c in (X, Y, DIAMETER, X2, Y2))
    tools: dict[tuple[Decimal, bool | None], Tool] = {}
    cuts = []
    rows = zip(xs, ys, sizes, xs2, ys2, _plating(table), strict=True)
    for at, (x, y, size, x2, y2, plated) in enumerate(rows):
        assert x is not None and y is not None and size is not None  # noqa: PT018
        if size <= 0:
            raise table.error("a diameter must be above 0", at=at, column=DIAMETER)
        if (x2 is None) != (y2 is None):
            raise table.error("a slot needs both x2 and y2", at=at, remedy="Give both, or neither.")
        cut = Cut(tools.setdefault((size, plated), Tool(len(tools) + 1, size, plated)), x, y)
        if x2 is not None and y2 is not None and (x2, y2) != (x, y):
            cut = cut._replace(kind="slot", moves=(Move(x2, y2),))
        cuts.append(cut)
    in_inches = all(
        round(value / MM_PER["inch"], 12) * MM_PER["inch"] == value
        for value in {*xs, *ys, *sizes, *xs2, *ys2}
        if value is not None
    )
    is_imperial = scale in (MM_IN["inch"], MM_IN["mil"])
    board = Board(cuts, "inch" if is_imperial and in_inches else "mm")
    if not (unit or any(_scale(table, column) for column in (X, Y, DIAMETER))):
        board.warnings += _doubts_about_mm([size for size, _ in tools])
    taken = ", ".join(
        f'{c.key} from "{table.headers[table.find(c) or 0]}"' for c in (X, Y, DIAMETER)
    )
    ids = [text or str(row) for text, row in zip(table.texts(ID), table.rows, strict=True)]
    notes = [*table.notes, f"Took {taken}."]
    return Drawing(board=board, path=path, notes=notes, rows=table.rows, ids=ids)


def _doubts_about_mm(sizes: list[Decimal]) -> list[str]:
    if _FINEST <= min(sizes) <= _COARSEST and max(sizes) >= Decimal("0.2"):
        return []
    return [
        f"The lengths were taken as mm, so the smallest diameter is {float(min(sizes)):g} mm. If "
        'they are inches or mil, say so in the headers, as in "x (inch)".'
    ]


def _scale(table: Table, column: Column) -> Decimal | None:
    """The mm in the unit that the column's header names."""
    if (index := table.find(column)) is None:
        return None
    unit = unit_in(table.headers[index], MM_IN)
    return MM_IN[unit] if unit else None


def _lengths(table: Table, column: Column, scale: Decimal) -> list[Decimal | None]:
    """In mm, exact to the nine decimals that lie well clear of a spreadsheet's own noise."""
    scale = _scale(table, column) or scale
    values = table.numbers(column, default=None if column.required else math.nan).tolist()
    for at, value in enumerate(values):
        if abs(value) * float(scale) > _FARTHEST_MM:
            raise table.error(f"{value:g} is too large for a board", at=at, column=column)
    return [None if math.isnan(v) else Decimal(repr(round(v, 9))) * scale for v in values]


def _plating(table: Table) -> list[bool | None]:
    words = [squeezed(text) for text in table.texts(PLATED)]
    for at, word in enumerate(words):
        if word not in _PLATING:
            raise table.error(
                "the plating is unclear", at=at, column=PLATED, remedy="Put yes or no."
            )
    return [_PLATING[word] for word in words]
