"""The one budget that reaches every loop of a solve."""

from __future__ import annotations

import math
import numbers
import time
from dataclasses import dataclass
from typing import Literal

from routing import _core

StoppedBy = Literal["proof", "gap", "time", "iterations", "converged", "interrupt"]

DEFAULT_SECONDS = 10.0
_MOST_THREADS = 256
_STRUCTURES = {each.name.lower().replace("_", "-"): each for each in _core.Structure}


@dataclass(kw_only=True, eq=False)
class Budget:
    """How long a search may run, and with what. Threads may share it.

    With ``iterations`` set, results must be repeatable: the clock may then end a search, but take
    no part in any choice. C++ loops watch ``deadline``.
    """

    seconds: float = math.inf
    iterations: int | None = None
    gap: float = 0.0
    seed: int = 0
    threads: int = 1
    structure: _core.Structure | None = None
    parent: Budget | None = None

    def __post_init__(self) -> None:
        outer = self.parent.deadline if self.parent else None
        self.deadline: _core.Deadline = _core.Deadline(self.seconds, outer)
        self._started = time.perf_counter()
        self._reason: StoppedBy | None = None
        self.lent_threads = 0

    @property
    def repeatable(self) -> bool:
        return self.iterations is not None

    @property
    def free_threads(self) -> int:
        """Its threads, less those that it or a parent has lent to work on the side."""
        return max(1, self.threads - self._all_lent)

    @property
    def _all_lent(self) -> int:
        return self.lent_threads + (self.parent._all_lent if self.parent else 0)

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._started

    @property
    def remaining(self) -> float:
        return self.deadline.remaining

    @property
    def expired(self) -> bool:
        return self.deadline.expired

    @property
    def stopped_by(self) -> StoppedBy | None:
        """Why the budget has ended, or None while it lasts."""
        if self._reason is not None:
            return self._reason
        if self.parent is not None and self.parent.expired:
            return self.parent.stopped_by
        return "time" if self.expired else None

    @property
    def ending(self) -> StoppedBy:
        """Why a search on this budget has ended, even if nothing stopped it."""
        return self.stopped_by or ("iterations" if self.repeatable else "converged")

    def structure_for(self, size: int) -> _core.Structure:
        """How Lin-Kernighan holds a tour: as the user chose, or else the fastest way."""
        return _core.best_structure(size) if self.structure is None else self.structure

    def stop(self, reason: StoppedBy) -> None:
        """End this budget and its parts, but not its parent. The first reason stands."""
        self._reason = self._reason or reason
        self.deadline.cancel()

    def part(
        self,
        share: float = 1.0,
        *,
        seconds: float = math.inf,
        threads: int | None = None,
        gap: float | None = None,
    ) -> Budget:
        """A budget for one stage: a share of the time left, and at most ``seconds``.

        A repeatable budget hands out a share of its iterations instead.
        """
        if share < 1:
            seconds = min(seconds, share * self.remaining)
        return Budget(
            seconds=math.inf if self.repeatable else seconds,
            iterations=None if self.iterations is None else math.ceil(share * self.iterations),
            gap=self.gap if gap is None else gap,
            seed=self.seed,
            threads=threads or self.threads,
            structure=self.structure,
            parent=self,
        )


def make_budget(
    time_limit: float | None,
    gap: float | None,
    seed: int,
    threads: int | None,
    iterations: int | None,
    tour_structure: str = "auto",
) -> Budget:
    """The budget that the options of ``solve`` describe. Raises ``ValueError`` for a bad one."""
    for name, amount in (("time_limit", time_limit), ("gap", gap)):
        if amount is not None and not (isinstance(amount, numbers.Real) and amount >= 0):
            raise ValueError(f"{name} must be a number, 0 or more, not {amount!r}")
    for name, count, least, most in (
        ("threads", threads, 1, _MOST_THREADS),
        ("iterations", iterations, 0, 10**15),
        ("seed", seed, -(2**63), 2**64),
    ):
        is_valid = isinstance(count, numbers.Integral) and least <= count <= most
        if count is not None and not is_valid:
            raise ValueError(f"{name} must be a whole number from {least} to {most}, not {count!r}")
    if not isinstance(tour_structure, str) or tour_structure not in ("auto", *_STRUCTURES):
        known = ", ".join(["auto", *_STRUCTURES])
        raise ValueError(f"unknown tour_structure {tour_structure!r}; choose one of {known}")
    if time_limit is None:
        time_limit = DEFAULT_SECONDS if iterations is None else math.inf
    return Budget(
        seconds=float(time_limit),
        iterations=None if iterations is None else int(iterations),
        gap=float(gap or 0),
        seed=int(seed or 0) % 2**31,
        threads=int(threads or usable_cores()),
        structure=_STRUCTURES.get(tour_structure),
    )


def usable_cores() -> int:
    """The cores that the process's affinity and its container's CPU quota leave it."""
    from loky import cpu_count

    return min(int(cpu_count()), _MOST_THREADS)
