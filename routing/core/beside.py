"""Lends one of a budget's threads to work that runs beside a search."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from routing.core.budget import Budget


def has_thread_to_lend(budget: Budget) -> bool:
    """In a repeatable run, nothing may depend on which thread is first."""
    return budget.free_threads > 1 and not budget.repeatable


@contextmanager
def beside(work: Callable[[Budget], object], budget: Budget) -> Iterator[None]:
    """The work's own budget ends with the block. Until the work returns, ``budget`` and its parts
    have one free thread less."""
    own = budget.part(threads=1)

    def borrow() -> None:
        try:
            work(own)
        finally:
            budget.lent_threads -= 1

    budget.lent_threads += 1
    with ThreadPoolExecutor(1, "routing-bound") as thread:
        running = thread.submit(borrow)
        try:
            yield
        finally:
            own.stop("converged")
    running.result()
