"""A vehicle's route as the driver reads it: times, loads, shipments and breaks."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from adapters.fleet.journeys import Journey, lateness, setup_time
from adapters.fleet.operation import LoadUnits, Operation
from adapters.io.records import Floats
from adapters.plan import Route
from adapters.report.timetable import clock
from routing import Visit

Fields = dict[str, list[Any]]


def route_of(operation: Operation, journey: Journey, legs: Floats) -> Route:
    number, nodes = journey.number, journey.nodes
    halts, breaks = _fold_breaks(journey.visits)
    actions, partners = _shipments(operation, nodes)
    fields: Fields = {"action": actions}
    if halts and operation.time_unit is not None:
        fields |= _times(halts, breaks, operation.time_unit)
        fields |= _delays(operation, journey, operation.time_unit)
    if halts and operation.cargo is not None:
        fields |= _loads(operation, halts, operation.cargo)
    fields["partner"] = partners
    fields["reload"] = [halt.kind == "reload" or None for halt in halts]
    ways = operation.legs_of(number)
    return Route(
        vehicle=operation.vehicles[number],
        cost=math.fsum(legs),
        visits=np.array(nodes),
        legs=legs,
        fields={key: cells for key, cells in fields.items() if any(c is not None for c in cells)},
        extra=_totals(operation, journey),
        geometry=ways.shapes(nodes) if ways else None,
    )


def _totals(operation: Operation, journey: Journey) -> dict[str, Any]:
    number, visits = journey.number, journey.visits
    extra: dict[str, Any] = {"depot": operation.depot_of(number)}
    for key, legs in (("km", journey.km), ("minutes", journey.minutes)):
        extra[key] = None if legs is None else math.fsum(legs)
    if visits and operation.time_unit is not None:
        extra["shift_minutes"] = (visits[-1].departure - visits[0].start) * operation.time_unit / 60
    if fixed := operation.fleet.vehicles[number].fixed_cost:
        extra["fixed_cost"] = fixed
    if operation.is_money:
        extra["money"] = math.fsum(journey.parts.values())
    return extra | dict(operation.vehicle_extras[number] if operation.vehicle_extras else {})


def _shipments(operation: Operation, nodes: Sequence[int]) -> tuple[list[Any], list[Any]]:
    """What is done at each end of a shipment, and the id of its other end."""
    ids = operation.blank.places.ids
    actions, partners = list[Any]([None] * len(nodes)), list[Any]([None] * len(nodes))
    for at, node in enumerate(nodes):
        if shipment := operation.fleet.shipment_at.get(node):
            is_pickup = node == shipment.pickup
            actions[at] = "pickup" if is_pickup else "delivery"
            partners[at] = str(ids[shipment.delivery if is_pickup else shipment.pickup])
    return actions, partners


def _loads(operation: Operation, halts: list[Visit], cargo: LoadUnits) -> Fields:
    fleet = operation.fleet
    stops = [fleet.stop_at.get(halt.node) for halt in halts]
    shipments = [fleet.shipment_at.get(halt.node) for halt in halts]
    sources = ("deliver", stops, "deliver"), ("collect", stops, "collect")
    fields = {}
    for unit in range(fleet.units):
        for key, records, name in (*sources, ("shipment_load", shipments, "load")):
            amounts = [r and cargo.value(fleet.amounts(getattr(r, name))[unit]) for r in records]
            if records is stops:  # "Deliver 0" would only confuse where a shipment is delivered
                amounts = [
                    x or None if end else x for x, end in zip(amounts, shipments, strict=True)
                ]
            fields[cargo.key(key, unit)] = amounts if any(amounts) else []
        fields[cargo.key(cargo.aboard, unit)] = [cargo.value(halt.load[unit]) for halt in halts]
    return fields


def _fold_breaks(visits: Sequence[Visit]) -> tuple[list[Visit], dict[int, list[Visit]]]:
    """The visits with each break made part of the one at which it is taken, and their breaks."""
    halts: list[Visit] = []
    breaks: dict[int, list[Visit]] = {}
    for visit in visits:
        if visit.kind != "break":
            before = breaks.get(len(halts))
            halts.append(visit._replace(arrival=before[0].arrival) if before else visit)
        elif halts and halts[-1].node == visit.node:
            halts[-1] = halts[-1]._replace(departure=visit.departure)
            breaks.setdefault(len(halts) - 1, []).append(visit)
        else:
            breaks.setdefault(len(halts), []).append(visit)
    return halts, breaks


def _times(halts: list[Visit], breaks: dict[int, list[Visit]], unit: float) -> Fields:
    arrivals = [clock(halt.arrival * unit) for halt in halts]
    starts = [clock(halt.start * unit) for halt in halts]
    fields: Fields = {"arrival": arrivals}
    if starts != arrivals:
        fields["start"] = starts
    fields["departure"] = [clock(halt.departure * unit) for halt in halts]
    for at, rests in breaks.items():
        for count, rest in enumerate(rests, 1):
            key = "break" if count == 1 else f"break_{count}"
            fields.setdefault(key, [None] * len(halts))[at] = clock(rest.start * unit)
            length = _minutes((rest.departure - rest.start) * unit)
            fields.setdefault(f"{key}_minutes", [None] * len(halts))[at] = length
    return fields


def _delays(operation: Operation, journey: Journey, unit: float) -> Fields:
    """The set-ups that are made, and the lateness with its cost."""
    fleet = operation.fleet
    calls = [visit for visit in journey.visits if visit.kind != "break"]
    keys = ("setup_minutes", "late_minutes", "late_cost")
    fields: Fields = {key: [None] * len(calls) for key in keys}
    for at, visit in enumerate(calls):
        if stop := fleet.stop_at.get(visit.node):
            if setup := setup_time(fleet, journey.number, visit):
                fields["setup_minutes"][at] = _minutes(setup * unit)
            if late := lateness(stop, visit):
                fields["late_minutes"][at] = _minutes(late * unit)
                fields["late_cost"][at] = stop.late_cost and stop.late_cost * late
    return fields


def _minutes(seconds: float) -> float:
    minutes = round(seconds / 60, 2)
    return int(minutes) if minutes.is_integer() else minutes
