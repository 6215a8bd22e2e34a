"""A broken limit, as a sentence and as figures that a domain can put in its own words."""

from __future__ import annotations

from dataclasses import dataclass

from routing.core.evaluation import Violation
from routing.fleet.limits import LIMITS

# To allow reloads allows more routes, so their number is not among the limits.
_RELOADS = "the route through {node} reloads {needed} times, and may {allowed} times"


@dataclass(frozen=True, kw_only=True)
class Breach(Violation):
    """A violation with figures. ``nodes`` holds the stop concerned, if there is one."""

    needed: float
    allowed: float
    unit: int = 0
    """Of load, where the limit is the capacity."""
    at_best: bool = False
    """No route can do better than ``needed``."""
    total: tuple[str, float] | None = None
    """What vehicles are too few for, if it is a sum: the deliveries, collections or work."""

    @property
    def limit(self) -> str:
        """The rule: a field of ``Stop`` or ``Vehicle``, or ``"vehicles"`` for too few of them."""
        return self.rule


def breach_of(
    limit: str, node: int, needed: float, allowed: float, vehicle: int, unit: int = 0
) -> Breach:
    sentence = _RELOADS if limit == "reloads" else LIMITS[limit].sentence
    text = sentence.format(node="{0}", needed=figure(needed), allowed=figure(allowed))
    return Breach(
        f"{text} ({figure(abs(needed - allowed))} {'over' if needed > allowed else 'short'})",
        (int(node),),
        rule=limit,
        needed=float(needed),
        allowed=float(allowed),
        vehicle=vehicle,
        unit=unit,
    )


def figure(number: float) -> str:
    return f"{number:.0f}" if abs(number) >= 1e5 else f"{number:.6g}"
