"""The options of `fleet`, and the rules for every vehicle, which `atm` takes too."""

from __future__ import annotations

from functools import partial

from adapters.domain.options import CommonOptions
from adapters.errors import InputError
from adapters.options import POSITIVE, Options, Range, option
from adapters.travel.options import TravelOptions

MOST_RELOADS = 100

_rule = partial(option, section="Vehicles")
_lone = partial(option, section="A lone table of orders")


class VehicleRules(Options):
    open: bool = _rule(False, "Routes end at their last stop.")
    use_all: bool = _rule(False, "Give every vehicle at least one stop.")
    objective: str = _rule(
        "total",
        "total (the default); vehicles for the fewest; longest-route or longest-shift for fair "
        "shares.",
        "NAME",
        choices=("total", "vehicles", "longest-route", "longest-shift"),
    )
    max_stops: int | None = _rule(None, "The most on a route.", "N", within=POSITIVE)
    max_minutes: float | None = _rule(
        None, "The longest that a route may take.", "MINUTES", within=POSITIVE
    )
    max_driving_minutes: float | None = _rule(
        None, "The most driving on a route.", "MINUTES", within=POSITIVE
    )
    break_minutes: float | None = _rule(
        None, "The length of each driver's break.", "MINUTES", within=POSITIVE
    )
    break_between: str | None = _rule(
        None, "When the break begins, as in 11:30-13:30.", "FROM-TO", joint="-"
    )
    reloads: int = _rule(
        0,
        "How often a vehicle may come back to reload; 0 by default.",
        "N",
        within=Range(most=MOST_RELOADS),
    )
    reload_minutes: float = _rule(0, "The time that a reload takes.", "MINUTES", within=Range())

    def __post_init__(self) -> None:
        super().__post_init__()
        if (self.break_minutes is None) != (self.break_between is None):
            raise InputError(
                "a break needs a length and the hours in which it begins",
                remedy="Give both, as in --break-minutes 30 --break-between 11:30-13:30.",
            )
        if self.reload_minutes and not self.reloads:
            raise InputError("--reload-minutes needs --reloads", remedy="Say how many, as in 2.")


class LoneTableOptions(Options):
    """These stand in for the sheets of depots and vehicles."""

    vehicles: int | None = _lone(None, "How many there are.", "N", within=POSITIVE)
    capacity: float | None = _lone(None, "What each may carry.", "AMOUNT", within=POSITIVE)
    start: str | int | None = _lone(None, "The depot's row; the first by default.", "ID")


class FleetOptions(VehicleRules, LoneTableOptions, TravelOptions, CommonOptions):
    pass
