"""A progress bar on standard error that shows the cost and the bound closing in."""

from __future__ import annotations

import sys
import threading
import time
from decimal import ROUND_FLOOR
from typing import Self

from adapters.report import gaps, wording
from adapters.report.columns import plain

_LOG_EVERY = 10.0  # seconds between lines when standard error is a file or a pipe
_QUIET_FOR, _REDRAW_EVERY = 1.0, 0.2


class ProgressBar:
    """Call it with (seconds, cost, lower bound), from any thread, inside a `with` block.

    Nothing shows in the first second, so a quick run stays quiet. A terminal gets one line that
    is redrawn, and erased at the end; a log gets a plain line every ten seconds.
    """

    def __init__(self, *, time_limit: float | None, unit: str | None) -> None:
        self._time_limit = plain(time_limit) or None
        self._unit = f" {wording.printable(unit)}" if unit else ""
        self._stream = sys.stderr
        self._latest: tuple[float | None, float | None] = (None, None)
        self._started = time.monotonic()
        self._finished = threading.Event()
        self._thread = threading.Thread(target=self._show, daemon=True)

    def __call__(self, seconds: float, cost: float | None, lower_bound: float | None) -> None:
        self._started = time.monotonic() - seconds
        self._latest = plain(cost), plain(lower_bound)  # None if infinite

    def __enter__(self) -> Self:
        self._started = time.monotonic()
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._finished.set()
        self._thread.join()

    def _status(self) -> str:
        """The figures as they stand."""
        cost, bound = self._latest
        # No limit covers the reading, the audit, or the start of OR-Tools.
        seconds, limit = round(self._elapsed()), self._time_limit
        parts = [f"{seconds} of {limit:g} s" if limit and seconds <= limit else f"{seconds} s"]
        places = wording.shared_decimals([value for value in (cost, bound) if value is not None])
        if cost is not None:
            parts.append(f"best {wording.number(cost, places)}{self._unit}")
        if bound is not None:
            parts.append(f"bound {wording.number(bound, places, ROUND_FLOOR)}")
        if cost is not None and bound is not None:
            width = gaps.width(cost, bound)
            if width != "vast" and bound > 0:
                parts.append(f"gap at most {wording.percent((cost - bound) / bound)}")
            if width != "narrow":
                parts.append("the bound may be weak")
        return ", ".join(parts)

    def _elapsed(self) -> float:
        return time.monotonic() - self._started

    def _show(self) -> None:
        if self._finished.wait(_QUIET_FOR) or self._stream is None:
            return
        if self._stream.isatty():
            self._animate()
            return
        while not self._finished.wait(_LOG_EVERY):
            print(self._status(), file=self._stream, flush=True)

    def _animate(self) -> None:
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TextColumn

        with Progress(
            BarColumn(bar_width=20),
            TextColumn("{task.description}", markup=False),
            console=Console(file=self._stream),
            auto_refresh=False,
            transient=True,
            redirect_stdout=False,
        ) as bar:
            task = bar.add_task("", total=self._time_limit)
            while True:
                bar.update(
                    task, description=self._status(), completed=self._elapsed(), refresh=True
                )
                if self._finished.wait(_REDRAW_EVERY):
                    return
