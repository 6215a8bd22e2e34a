"""When a gap is too wide to be taken for the plan's distance from the best possible."""

from __future__ import annotations

import math
from typing import Literal

_WIDE, _VAST = 0.25, 1.0  # of the bound

Width = Literal["narrow", "wide", "vast"]


def width(cost: float, bound: float) -> Width:
    """A wide gap needs a word of caution. The figure of a vast one would only mislead.

    A bound of 0 leaves a vast gap, and so does one of the other sign than the cost.
    """
    if cost <= bound:
        return "narrow"
    nearer_zero = bound if bound > 0 else -cost
    return width_of((cost - bound) / nearer_zero if nearer_zero > 0 else math.inf)


def width_of(gap: float) -> Width:
    return "narrow" if gap <= _WIDE else "wide" if gap <= _VAST else "vast"
