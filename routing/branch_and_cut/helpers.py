"""Lends the threads that have no subproblem to those that have one."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Executor


class Helpers:
    """``share`` says how many idle threads the caller may use at this moment."""

    def __init__(self, executor: Executor, share: Callable[[], int]) -> None:
        self._executor, self._share = executor, share

    def run(self, tasks: Sequence[Callable[[], None]]) -> None:
        """Returns when all are done. They should spend their time without the GIL."""
        waiting = deque(tasks)

        def work() -> None:
            while True:
                try:
                    task = waiting.popleft()
                except IndexError:
                    return
                task()

        others = [self._executor.submit(work) for _ in range(min(self._share(), len(tasks) - 1))]
        work()
        for other in others:
            other.result()
