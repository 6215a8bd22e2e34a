"""Gives the tour search its share of the time while a proof runs."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager

from routing.core.beside import lend
from routing.core.budget import Budget

_NODES_A_SECOND = 3000  # for a population that is likely to find the best tour
_FIRST_TURNS = 3  # on other threads, the first turn is as long as this many


class SearchTurns:
    """Turns of doubling length, until ``search`` says that the best tour is confirmed."""

    def __init__(
        self, search: Callable[[Budget], bool], budget: Budget, size: int, share: float
    ) -> None:
        self._search, self._budget, self._share = search, budget, share
        self._seconds = size / _NODES_A_SECOND
        self._searched = 0.0
        self._is_free = threading.Semaphore()  # a turn takes it, and gives it back on any thread
        self._start: Callable[[float], None] = self._take_turn_here

    def offer_turn(self) -> None:
        """Start a turn if one is due. Any thread may call this."""
        due = self._share * self._budget.elapsed - self._searched
        if due >= self._seconds and self._is_free.acquire(blocking=False):
            self._seconds *= 2
            self._start(due)

    @contextmanager
    def on_other_threads(self, *, without_pause: bool) -> Iterator[None]:
        """Meanwhile the turns take all threads but one, and between turns the proof has them.

        A good tour speeds up the proof, so the first turn is at once.
        """
        budget, own = self._budget, self._budget.part(threads=self._budget.threads - 1)
        turns: list[Future[None]] = []
        with ThreadPoolExecutor(1) as executor:

            def start(seconds: float) -> None:
                turns.append(lend(self._take_turn, own.part(seconds=seconds), budget, executor))

            self._start = start
            self._is_free.acquire()
            start(math.inf if without_pause else _FIRST_TURNS * self._seconds)
            try:
                yield
            except BaseException:
                own.stop("interrupt")
                raise
            finally:
                self._start = self._take_turn_here
        for turn in turns:
            turn.result()

    def _take_turn_here(self, seconds: float) -> None:
        self._take_turn(self._budget.part(seconds=seconds, threads=1))

    def _take_turn(self, turn: Budget) -> None:
        is_confirmed = self._search(turn)
        self._searched += math.inf if is_confirmed else turn.elapsed
        self._is_free.release()
