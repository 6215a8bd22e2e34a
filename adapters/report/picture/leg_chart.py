"""Routes without coordinates: how the cost builds up, from one visit to the next."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes

from adapters.report import wording
from adapters.report.columns import labels, running_costs
from adapters.report.figures import shortened
from adapters.report.picture import canvas
from adapters.report.picture.canvas import TEXT_SIZE, Legend, look
from adapters.report.plan_data import PlanData

_WIDTH, _HEIGHT, _ROW_HEIGHT = 560, 340, 16
_MOST_ROWS, _LONGEST_LABEL = 60, 28


class LegChart:
    def __init__(self, plan: PlanData) -> None:
        self._plan, self._legend = plan, Legend(plan, canvas.route_names(plan))
        self._visits = sum(len(route.visits) for route in plan.routes)
        self._running = [running_costs(route).astype(float) for route in plan.routes]
        self.beside, least_height = self._legend.size
        height = _ROW_HEIGHT * (self._visits + 1) if self._visits <= _MOST_ROWS else _HEIGHT
        self.size: tuple[float, float] = _WIDTH + self.beside, max(height, least_height)

    def draw(self, axes: Axes, settle: Callable[[], None]) -> None:
        plan = self._plan
        if not self._visits:
            axes.set_axis_off()
            return
        so_far = wording.printable(wording.with_unit(plan, f"{plan.travel.word} so far"))
        if self._visits <= _MOST_ROWS:
            self._rows(axes)
            axes.set_xlabel(wording.capital(so_far), size=TEXT_SIZE)
        else:
            self._curves(axes)
            axes.set_xlabel(f"{wording.capital(plan.words.stops)} in order", size=TEXT_SIZE)
            axes.set_ylabel(wording.capital(so_far), size=TEXT_SIZE)
        self._legend.draw(axes)

    def _rows(self, axes: Axes) -> None:
        """A row for each visit, with a bar for the leg that leads to it."""
        plan, decimals = self._plan, wording.leg_decimals(self._plan)
        names: list[str] = []
        for number, (route, running) in enumerate(zip(plan.routes, self._running, strict=True)):
            rows = len(names) + np.arange(len(running))
            names += labels(plan, route.visits)
            legs, style = np.diff(running), look(number)
            bars = axes.barh(rows[1:], legs, 0.6, running[:-1], color=style["color"], alpha=0.45)
            costs = [wording.number(leg, decimals) for leg in route.legs.tolist()]
            axes.bar_label(bars, costs, padding=7, size=TEXT_SIZE)
            axes.plot(running, rows, linestyle="none", markersize=5, clip_on=False, **style)
        axes.set_yticks(range(len(names)), [shortened(name, _LONGEST_LABEL) for name in names])
        axes.set_ylim(len(names) - 0.5, -0.5)
        axes.use_sticky_edges = False
        axes.margins(x=0.06)
        axes.grid(visible=True)

    def _curves(self, axes: Axes) -> None:
        curves = [np.column_stack([np.arange(len(each)), each]) for each in self._running]
        is_image = self._visits > canvas.MOST_VECTOR_POINTS
        for number in range(min(len(curves), canvas.LOOKS)):
            points = canvas.strung(curves[number :: canvas.LOOKS])
            spaced = {"markevery": len(curves[number]) // 12 + 1, "markersize": 4}
            canvas.stroke(axes, points, rasterized=is_image, **spaced, **look(number))
            axes.update_datalim(points)
        axes.autoscale_view()
        axes.grid(visible=True)
