"""Crowds: sets of riders who need several trips, or a large bus, to call at their stops.

Say the largest bus has room for Q, and a crowd fills k - 1 such buses and r places more. Then k
trips must call. A bus with only q < r places counts as q / r of a trip: with j large buses too
few, the small ones carry at least j times r. This is a rounded capacity cut, with mixed-integer
rounding for unlike buses. The crowds that are tried are the first riders in several orders.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from routing.core.arrays import Floats, Indices, Integers
from routing.school.bounds.trips.network import SchoolNetwork

_BRANCHES = 8
_TEMPERATURES = np.geomspace(0.2, 0.002, 60)  # in mean round trips
_TINY = 1e-12


def needs(loads: Integers, rooms: Integers) -> tuple[Integers, Floats]:
    """For each row of seats and wheelchairs, its trips, and what each kind of bus counts for."""
    most = np.maximum(rooms.max(axis=0), 1)
    unit = (loads / most).argmax(axis=1)
    load = np.maximum(loads[np.arange(len(loads)), unit], 1)
    trips = -(-load // most[unit])
    return trips, np.minimum(rooms[:, unit] / (load - (trips - 1) * most[unit]), 1)


def orders_by_place(network: SchoolNetwork) -> Iterator[Indices]:
    """The riders by their distance, and by how much of some far rider's way they share."""
    legs, school = network.costs, network.node
    nearest = np.array([stops[legs[stops, school].argmin()] for stops in network.choices])
    far = legs[nearest, school]
    yield np.argsort(-far, kind="stable")
    apart = far
    for _ in range(_BRANCHES):
        from_tip = legs[nearest[apart.argmax()], nearest]
        yield np.argsort(from_tip - far, kind="stable")
        apart = np.minimum(apart, from_tip)


def order_by_scarcity(detours: Floats, places: Floats, heads: Integers) -> Indices:
    """The riders by the price of a place on some trips, which Sinkhorn's scaling finds.

    ``detours`` has a row for each trip, and a last one for a new trip, which is never full.
    """
    prices = np.zeros(len(detours))
    for temperature in _TEMPERATURES * max(detours[-1].mean(), 1):
        costs = detours + prices[:, None]
        odds = np.exp((costs.min(axis=0) - costs) / temperature)
        wanted = (odds / odds.sum(axis=0))[:-1] @ heads
        excess = np.log((wanted + _TINY) / (places + _TINY))
        prices[:-1] = np.maximum(prices[:-1] + temperature * excess, 0)
    return np.argsort(-(detours + prices[:, None]).min(axis=0), kind="stable")
