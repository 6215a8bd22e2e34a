"""Why a stop is not served or a route is not valid, in clock times, loads and the user's names."""

from __future__ import annotations

import math
from typing import NamedTuple

import routing
from adapters.domain import checking
from adapters.domain.auditing import Stated
from adapters.domain.names import Names
from adapters.fleet.operation import LoadUnits, Operation
from adapters.io.records import listed, quoted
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
    "max_driving": _Wording(
        "{vehicle} would drive for {needed}, and may drive for {allowed}",
        "a route to {stop} alone has {needed} of driving, and may have {allowed}",
        "a driving limit of {needed}",
    ),
    "shipment_ride": _Wording(
        "the shipment from {stop} would ride on {vehicle} for {needed}, and may for {allowed}",
        "the shipment from {stop} rides for at least {needed}, and may for {allowed}",
        "a max_ride_minutes that allows {needed}",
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


_AFTER_EVERY_WINDOW = _Wording(
    "{vehicle} would serve {stop} at {needed}, and its last window closes at {allowed}",
    "{stop} cannot be served before {needed}, and its last window closes at {allowed}",
)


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
        evaluation = routing.evaluate(self._operation.fleet, routes)
        checking.refuse(self.violations(evaluation), Stated(self._operation.fleet, routes))
        return evaluation.cost

    def violations(self, evaluation: routing.Evaluation) -> list[checking.NamedViolation]:
        return checking.named(evaluation, self._names, self._operation.vehicles, self.explain)

    def explain(self, cause: Cause) -> str:
        if not isinstance(cause, routing.Breach):
            return self._without_figures(cause)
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
        stop = self._operation.fleet.stop_at.get(cause.nodes[0])
        if cause.limit == "latest" and stop and len(stop.spans) > 1:
            words = _AFTER_EVERY_WINDOW
        measure = LIMITS[cause.limit].measure
        measure = "duration" if measure == "clock" else measure
        over = self._figure(measure, cause.needed - cause.allowed, cause.unit)
        sentence = words.unavoidable if cause.at_best else words.broken
        text = f"{self._filled(sentence, cause)} ({over} over)"
        if cause.limit == "latest" and stop and stop.release:
            text += f"; its goods are ready at {self._figure('clock', stop.release, 0)}"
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

    def _without_figures(self, cause: Cause) -> str:
        text = cause.describe(self._names.quoted)
        if not isinstance(cause, routing.Violation) or cause.node is None:
            return text
        if cause.rule == "skills":
            return self._lacking_skills(cause.node, cause.vehicle)
        if cause.rule == "shipment" and cause.vehicle is not None:
            return f"{text} ({self._vehicle(cause.vehicle)})"
        return text

    def _lacking_skills(self, node: int, number: int | None) -> str:
        """Those that one vehicle lacks or, with no `number`, that none has all of."""
        fleet = self._operation.fleet
        stop = fleet.stop_at[node]
        skills = set(stop.skills) - set(() if number is None else fleet.vehicles[number].skills)
        names = listed(sorted(quoted(str(skill)) for skill in skills))
        needs = f"{self._names.quoted[node]} needs the skill{'s' * (len(skills) > 1)} {names}"
        if number is not None:
            return f"{needs}, which {self._vehicle(number)} lacks"
        nobody = "no vehicle" if stop.vehicles is None else "no vehicle that may serve it"
        return f"{needs}, which {nobody} has{' together' * (len(skills) > 1)}"

    def _vehicle(self, number: int) -> str:
        name = self._operation.vehicles[number]
        return f"vehicle {name}" if name.isdecimal() else quoted(name)

    def _filled(self, sentence: str, breach: routing.Breach) -> str:
        measure = LIMITS[breach.limit].measure
        return sentence.format(
            stop=self._names.quoted[breach.nodes[0]],
            vehicle=self._vehicle(breach.vehicle or 0),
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
