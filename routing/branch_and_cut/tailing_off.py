"""Judges from an LP's values whether more cuts are worth their time."""

from __future__ import annotations

import itertools
import math

# Cutting goes on while so many rounds close that share of the gap.
_ROOT = (8, 0.08)
_DIRECTED_ROOT = (3, 0.1)  # on roads, splits close the last of the gap sooner than cuts do
_BRANCH = (1, 0.1)
# Where many solutions tie, the value stands still until the last is cut off, and no split helps.
_ROOT_ROUNDS_AMONG_TIES = 20
_LOCAL_SIZE = 500  # with more nodes, one split closes ever less of the gap, so cuts get longer
_LONG_RUN = 3
_UNKNOWN_GAP = 0.1  # without a solution, the gap is taken as this share of the gain so far
_NOISE = 1e-9


class TailingOff:
    """The LP's values over the rounds of one subproblem."""

    def __init__(self, size: int, *, is_root: bool, is_directed: bool) -> None:
        root = _DIRECTED_ROOT if is_directed else _ROOT
        self._rounds, share = root if is_root else _BRANCH
        self._share = share * min(1.0, _LOCAL_SIZE / size)
        self._is_root = is_root
        self.values: list[float] = []

    @property
    def is_record(self) -> bool:
        """Whether the latest value is the highest so far."""
        *earlier, latest = self.values
        return latest > max(earlier, default=-math.inf) + _NOISE * max(1.0, abs(latest))

    def has_stalled(self, gap: float) -> bool:
        if self._is_root and self._gains_little(gap) and self._has_stood_still():
            self._rounds = _ROOT_ROUNDS_AMONG_TIES
        return self._gains_little(gap)

    def _has_stood_still(self) -> bool:
        latest = itertools.pairwise(self.values[-self._rounds - 1 :])
        return sum(abs(b - a) <= _NOISE * max(1.0, abs(a)) for a, b in latest) > 1

    def _gains_little(self, gap: float) -> bool:
        values, rounds, record = self.values, self._rounds, max(self.values)
        if len(values) <= rounds:
            return False
        if gap == math.inf:
            gap = _UNKNOWN_GAP * (record - values[0])
        least = self._share * gap + _NOISE * max(1.0, abs(record))
        # New columns lower the value. That is no fault of the cuts, unless it never recovers.
        rises = sum(max(b - a, 0) for a, b in itertools.pairwise(values[-rounds - 1 :]))
        earlier = max(values[: -_LONG_RUN * rounds], default=-math.inf)
        return rises <= least or record - earlier <= least
