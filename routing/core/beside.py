"""Lends one of a budget's threads to work that runs beside a search."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager

from routing.core.budget import Budget


def has_thread_to_lend(budget: Budget) -> bool:
    """In a repeatable run, nothing may depend on which thread is first."""
    return budget.free_threads > 1 and not budget.repeatable


def lend(
    work: Callable[[Budget], object], own: Budget, budget: Budget, executor: Executor
) -> Future[None]:
    """Starts the work on its own budget. Until it returns, ``budget`` and its parts lack the
    threads of that one."""

    def borrow() -> None:
        try:
            work(own)
        finally:
            budget.lent_threads -= own.threads

    budget.lent_threads += own.threads
    return executor.submit(borrow)


@contextmanager
def beside(work: Callable[[Budget], object], budget: Budget) -> Iterator[None]:
    """Lends one thread. The work's own budget ends with the block."""
    own = budget.part(threads=1)
    with ThreadPoolExecutor(1, "routing-bound") as thread:
        running = lend(work, own, budget, thread)
        try:
            yield
        finally:
            own.stop("converged")
    running.result()
