"""Why a stop is not served or a route is not valid, in clock times, loads and the user's names."""

from __future__ import annotations

import math
from typing import NamedTuple

import routing
from adapters.domain import checking
from adapters.domain.auditing import Stated
from adapters.domain.names import Names
from adapters.fleet.operation import LoadUnits, Operation
from adapters.io.records import quoted
from adapters.report.timetable import spoken_duration, spoken_time
from routing.core import Cause
from routing.fleet import LIMITS, Measure


class _Wording(NamedTuple):
    #: What one route does, what no plan can avoid, and what the stop would need then.
    broken: str
    unavoidable: str = ""
    remedy: str = ""


# By the rule's name in `routing.Breach`. A rule that is not here keeps the words that it has there.
_WORDINGS = {
    "capacity": _Wording(
        "{vehicle} would carry {needed} at {stop}, and its {limit} is {allowed}",
        "{stop} alone needs {needed}, and the {limit} is at most {allowed}",
        "a {limit} of {needed}, or to be split in two",
    ),
    "latest": _Wording(
        "{vehicle} would serve {stop} at {needed}, and its latest time is {allowed}",
        "{stop} cannot be served before {needed}, and its latest time is {allowed}",
        "a latest time of {needed}, or an earlier shift",
    ),
    "shift_end": _Wording(
        "{vehicle} would finish at {needed}, and its shift ends at {allowed}",
        "no vehicle can serve {stop} and finish before {needed}, and the shift ends at {allowed}",
        "a shift until {needed}",
    ),
    "max_duration": _Wording(
        "the route of {vehicle} would take {needed}, and may take {allowed}",
        "a route to {stop} alone takes {needed}, and may take {allowed}",
        "a limit of {needed}",
    ),
    "max_length": _Wording(
        "the route of {vehicle} would be {needed} long, and may be {allowed}",
        "a route to {stop} alone is {needed} long, and may be {allowed}",
        "a limit of {needed}",
    ),
    "max_exposure": _Wording(
        "the route of {vehicle} would have an exposure of {needed}, and may have {allowed}",
        "a route to {stop} alone has an exposure of {needed}, and may have {allowed}",
        "a ceiling of {needed}",
    ),
    "rest": _Wording("the break of {vehicle} would begin at {needed}, and must by {allowed}"),
}


def _wording_of(rule: str) -> _Wording | None:
    """None for a rule whose figures need no unit."""
    if (limit := LIMITS.get(rule)) is None or limit.measure == "count":
        return None
    sentence = limit.sentence.replace("{node}", "{stop}")
    unavoidable = f"no vehicle can serve {{stop}}: at best {sentence}"
    return _WORDINGS.get(rule, _Wording(sentence, unavoidable, limit.remedy))


class Reasons:
    def __init__(self, operation: Operation, names: Names) -> None:
        self._operation = operation
        self._names = names
        self._cargo = operation.cargo or LoadUnits()

    def valid_cost(self, routes: list[list[int]]) -> float:
        """Raises `BrokenRule` with every rule that the routes break."""
        fleet, vehicles = self._operation.fleet, self._operation.vehicles
        evaluation = routing.evaluate(fleet, routes)
        violations = checking.named(evaluation, self._names, vehicles, self.explain)
        checking.refuse(violations, Stated(fleet, routes))
        return evaluation.cost

    def explain(self, cause: Cause) -> str:
        if not isinstance(cause, routing.Breach):
            return cause.describe(self._names.quoted)
        if cause.total is not None:
            what, amount = cause.total
            verb = "takes at least" if what == "work" else "come to"
            total = self._figure("duration" if what == "work" else "load", amount, cause.unit)
            return (
                f"at least {cause.needed:,} vehicles are needed, as the {what} {verb} {total}; "
                f"the fleet has {cause.allowed:,}"
            )
        if (words := _wording_of(cause.limit)) is None:
            return cause.describe(self._names.quoted)
        measure = LIMITS[cause.limit].measure
        measure = "duration" if measure == "clock" else measure
        over = self._figure(measure, cause.needed - cause.allowed, cause.unit)
        sentence = words.unavoidable if cause.at_best else words.broken
        text = f"{self._filled(sentence, cause)} ({over} over)"
        if len(cause.nodes) > 1:
            return f"with {self._names.quoted[cause.nodes[1]]} added where it fits best, {text}"
        return text

    def failure(self, cause: Cause, solution: routing.Solution) -> str:
        """Why there is no plan, which may end in why one stop was left out, and any remedy."""
        mend = f"; {remedy}" if (remedy := self.remedy(solution)) else ""
        for inner in solution.unserved.values():
            if inner.nodes == cause.nodes and cause.text.endswith(inner.text):
                return cause.text.removesuffix(inner.text) + self.explain(inner) + mend
        return self.explain(cause) + mend

    def remedy(self, solution: routing.Solution) -> str | None:
        cause = solution.cause
        if not isinstance(cause, routing.Breach) or not cause.at_best:
            return solution.remedy
        words = _wording_of(cause.limit)
        return f"that stop needs {self._filled(words.remedy, cause)}" if words else solution.remedy

    def _filled(self, sentence: str, breach: routing.Breach) -> str:
        vehicle = self._operation.vehicles[breach.vehicle or 0]
        measure = LIMITS[breach.limit].measure
        return sentence.format(
            stop=self._names.quoted[breach.nodes[0]],
            vehicle=f"vehicle {vehicle}" if vehicle.isdecimal() else quoted(vehicle),
            limit=self._cargo.limit,
            needed=self._figure(measure, breach.needed, breach.unit),
            allowed=self._figure(measure, breach.allowed, breach.unit),
        )

    def _figure(self, measure: Measure, amount: float, unit: int) -> str:
        """Times and lengths are rounded up, so that what is said to be needed is enough."""
        if measure == "load":
            return self._cargo.spoken(amount, unit)
        if measure == "exposure":
            return f"{math.ceil(amount / 10**self._cargo.decimals):,}"
        if measure == "length" or self._operation.time_unit != 1:
            unit_name = self._operation.blank.unit if measure == "length" else None
            return f"{math.ceil(round(amount * 1000, 6)) / 1000:,.10g} {unit_name or ''}".strip()
        seconds = math.ceil(round(amount, 6))
        return spoken_time(seconds) if measure == "clock" else spoken_duration(seconds)
