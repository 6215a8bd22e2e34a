"""A fleet problem together with the user's names for its parts."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

import routing
from adapters.io.records import Floats
from adapters.plan import Plan
from adapters.travel.base import Legs


@dataclass(frozen=True, kw_only=True)
class LoadUnits:
    """The units in which loads are counted, and what to call them."""

    #: A name for each unit of load, such as "kg"; a single unit needs none.
    units: Sequence[str] = ("",)
    #: The problem counts in steps of this many decimals, so that money stays exact.
    decimals: int = 0
    #: The field for what is on board, and the words for its limit.
    aboard: str = "load"
    limit: str = "capacity"

    def value(self, steps: float) -> float:
        """An amount of the problem as the user's number."""
        amount = steps / 10**self.decimals
        return int(amount) if amount.is_integer() else float(f"{amount:.15g}")

    def spoken(self, steps: float, unit: int = 0) -> str:
        amount = Decimal(f"{steps:.15g}").scaleb(-self.decimals)
        return f"{amount:,f} {self.units[unit]}".strip()

    def key(self, what: str, unit: int) -> str:
        return f"{what}_{self.units[unit]}" if len(self.units) > 1 else what


@dataclass(frozen=True, kw_only=True)
class Operation:
    """Node k of the fleet is place k. Its times are in seconds."""

    fleet: routing.Fleet
    #: The plan with no routes. It has the places, and all that is to be said of the input.
    blank: Plan
    vehicles: Sequence[str]
    #: What the vehicles that are not available are called.
    absent: Sequence[str] = ()
    #: For each vehicle, the JSON key of the user's other columns, if there are any.
    vehicle_extras: Sequence[Mapping[str, object]] = ()
    #: None if nothing is carried.
    cargo: LoadUnits | None = None
    legs: Legs | None = None
    #: The seconds in one unit of the fleet's time; None if the plan has no timetable.
    time_unit: float | None = 1.0
    #: The vehicles that were given no time to start at.
    unscheduled: Collection[int] = ()
    #: Each vehicle's travel, if any differs from `legs`.
    own_legs: Sequence[Legs] = ()
    #: Whether any rate was given. The plan's cost, fixed costs and penalties are then money.
    is_money: bool = False
    #: The node of each vehicle's depot, if that may differ from its start.
    homes: Sequence[int] = ()

    def legs_of(self, number: int) -> Legs | None:
        """That vehicle's ways. Their times do not allow for a speed of its own."""
        return self.own_legs[number] if self.own_legs else self.legs

    def km_and_minutes(
        self, number: int, nodes: Sequence[int]
    ) -> tuple[Floats | None, Floats | None]:
        """Each leg's length and driving time, whatever is made least; None where unknown."""
        legs, ends = self.legs_of(number), (nodes[:-1], nodes[1:])
        km = None if legs is None else legs.km(*ends)
        if self.time_unit is None:
            return km, None
        times = self.fleet.travel_times(*ends, self.fleet.vehicles[number])
        return km, times * (self.time_unit / 60)

    def depot_of(self, number: int) -> str:
        """The id of the vehicle's depot, at which it need not start or end; "" if it has none."""
        node = self.homes[number] if self.homes else self.fleet.vehicles[number].reload_depot
        return "" if node is None else str(self.blank.places.ids[node])
