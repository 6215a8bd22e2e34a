"""The limits that one route can pass, each with its words.

To list a field here is to declare that it only rules routes out, each route by itself. Every bound
may then ignore it, and a proof leaves it to the engine.
"""

from __future__ import annotations

from typing import Literal, NamedTuple

Measure = Literal["load", "clock", "duration", "length", "exposure", "count"]


class Limit(NamedTuple):
    feature: str
    measure: Measure
    sentence: str
    remedy: str = ""
    """What a stop needs that passes the limit on every route."""


LIMITS = {
    "capacity": Limit(
        "vehicles.capacity",
        "load",
        "the load at {node} is {needed}, and the capacity is {allowed}",
        "a capacity of at least {needed}, or the stop split in two",
    ),
    "latest": Limit(
        "stops.latest",
        "clock",
        "service at {node} starts at {needed}, and must start by {allowed}",
        "a latest start of {needed} or later",
    ),
    "shift_end": Limit(
        "vehicles.shift_end",
        "clock",
        "the route through {node} ends at {needed}, and the shift at {allowed}",
        "a shift that ends at {needed} or later",
    ),
    "max_duration": Limit(
        "vehicles.max_duration",
        "duration",
        "the route through {node} takes {needed}, and may take {allowed}",
        "a route of at least {needed}",
    ),
    "max_driving": Limit(
        "vehicles.max_driving",
        "duration",
        "the route through {node} has {needed} of driving, and may have {allowed}",
        "a driving limit of at least {needed}",
    ),
    "max_ride": Limit(
        "stops.max_ride",
        "duration",
        "the ride from {node} takes {needed}, and may take {allowed}",
        "a ride of at least {needed}",
    ),
    "shipment_ride": Limit(
        "shipments.max_ride",
        "duration",
        "the shipment from {node} rides for {needed}, and may ride for {allowed}",
        "a ride of at least {needed}",
    ),
    "max_length": Limit(
        "vehicles.max_length",
        "length",
        "the route through {node} has the length {needed}, and may have {allowed}",
        "a route of the length {needed} or more",
    ),
    "max_exposure": Limit(
        "vehicles.max_exposure",
        "exposure",
        "the route through {node} has the exposure {needed}, and may have {allowed}",
        "an exposure of at least {needed}",
    ),
    "max_stops": Limit(
        "vehicles.max_stops",
        "count",
        "the route through {node} has {needed} stops, and may have {allowed}",
    ),
    "min_stops": Limit(
        "vehicles.min_stops",
        "count",
        "the route through {node} has {needed} stops, and must have {allowed}",
    ),
    "rest": Limit(
        "vehicles.rest",
        "clock",
        "the break near {node} starts at {needed}, and must start by {allowed}",
    ),
}
