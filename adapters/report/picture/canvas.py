"""What the kinds of picture share: each route's look, its lines and the legend."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Protocol

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from adapters.io.records import Floats
from adapters.report import shapes, wording
from adapters.report.figures import shortened
from adapters.report.plan_data import PlanData

#: After so many routes, the looks repeat.
LOOKS = 60
#: With more points than this, a line is an image even in a vector format.
MOST_VECTOR_POINTS = 20_000
#: Sizes are in points.
TEXT_SIZE, LETTER_WIDTH = 9, 5.4

# Seven, which shares no factor with the number of colours. None looks like a depot or an arrow.
_MARKERS = "oDPXpdH"
_CHUNK = 5000  # Agg refuses a path that covers too many pixels
_LEGEND_ROWS, _MOST_DETAILED, _LONGEST_ENTRY = 27, 20, 24
_MOST_ENTRIES = 50


class Scene(Protocol):
    #: The width and height that suit it, in points, without the title.
    size: tuple[float, float]
    #: How much of that width the legend takes.
    beside: float

    def draw(self, axes: Axes, settle: Callable[[], None]) -> None:
        """After a call of `settle`, the axes have their final size."""


def look(number: int) -> dict[str, Any]:
    """Routes differ in the shape of their stops too, for those who cannot tell their colours."""
    number %= LOOKS
    return {"color": shapes.colour(number), "marker": _MARKERS[number % len(_MARKERS)]}


def strung(lines: Iterable[Floats]) -> Floats:
    """Several lines as one, with a row of NaN to lift the pen after each."""
    gap = np.full((1, 2), np.nan)
    return np.concatenate([gap[:0], *(part for line in lines for part in (line, gap))])


def stroke(axes: Axes, points: Floats, **style: Any) -> None:
    """Adds a line, or marks, and leaves the axes' limits as they are."""
    style = {"solid_capstyle": "round", "marker": "none", "linestyle": "-"} | style
    for first in range(0, len(points), _CHUNK):
        line = Line2D(*points[first : first + _CHUNK + 1].T, **style)
        line.set_in_layout(False)
        axes.add_artist(line)


class Legend:
    """The routes, and then the other symbols, to the right of the axes."""

    def __init__(self, plan: PlanData, names: Mapping[str, int], *, marked: bool = True) -> None:
        """`names` has the number of the look that goes with each."""
        shown = list(names.items())[:_MOST_ENTRIES] if len(plan.routes) > 1 else []
        plain: dict[str, Any] = {"markersize": 5} if marked else {"marker": "none", "linewidth": 3}
        self._entries = [(shortened(name, _LONGEST_ENTRY), look(n) | plain) for name, n in shown]
        if len(shown) == len(plan.routes) <= _MOST_DETAILED:
            self._entries = [
                (f"{name}: {wording.travel_amount(plan, route.cost)}", style)
                for (name, style), route in zip(self._entries, plan.routes, strict=True)
            ]
        if shown and (rest := len(names) - len(shown)):
            self.add(f"and {rest:,} more", linestyle="none")

    def add(self, text: str, **style: Any) -> None:
        self._entries.append((text, style))

    @property
    def size(self) -> tuple[float, float]:
        if not self._entries:
            return 0, 0
        columns = math.ceil(len(self._entries) / _LEGEND_ROWS)
        longest = max(len(text) for text, _ in self._entries)
        return columns * (LETTER_WIDTH * longest + 40), 14 * len(self._entries) / columns

    def draw(self, axes: Axes) -> None:
        if not self._entries:
            return
        axes.legend(
            [Line2D([], [], **style) for _, style in self._entries],
            [wording.printable(text) for text, _ in self._entries],
            loc="upper left",
            bbox_to_anchor=(1, 1),
            ncols=math.ceil(len(self._entries) / _LEGEND_ROWS),
            fontsize=TEXT_SIZE,
            columnspacing=1,
            frameon=False,
        )


def route_names(plan: PlanData) -> dict[str, int]:
    return {wording.route_name(plan, route): number for number, route in enumerate(plan.routes)}
