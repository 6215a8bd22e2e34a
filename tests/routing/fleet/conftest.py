import math
import random
from dataclasses import replace

import numpy as np
import pytest

from routing import Break, Fleet, LegLimit, Points, Stop, Vehicle

FEATURES = (  # noqa: SIM905
    "capacity units collect windows shift duration length ride exposure rest reloads fixed_cost "
    "required optional pins depots ends asymmetric missing times stop_counts legs lone "
    "longest mixed driving"
).split()


def _random_fleet(seed, size, *, without=(), share=0.25):
    """A seeded problem with a random mix of limits, at levels where they tend to bind."""
    rng = random.Random(seed)
    has = {name: rng.random() < share and name not in without for name in FEATURES}
    has["optional"] &= not has["longest"]
    has["ride"] &= not has["reloads"]
    count = rng.randint(1, 3) + size // 6
    load = max(1.5, size / count)  # stops on a route
    span = round(22 + 8 * load)

    def amount(low, high):
        values = [rng.randint(low, high) for _ in range(2)]
        return values if has["units"] else values[0]

    def vehicle():
        start, options = rng.choice([0, 1]) if has["depots"] else 0, {}
        if has["ends"]:
            start, options = rng.choice(
                [(start, {"open": True}), (0, {"end": 1}), (None, {"end": 0})]
            )
        opens, room = rng.randint(0, 6), round(3 * load / (1.6 if has["reloads"] else 1))
        choices = {
            "capacity": {"capacity": amount(room + 2, room + 6)},
            "shift": {"shift_start": opens, "shift_end": opens + span + rng.randint(0, 20)},
            "duration": {"max_duration": span + rng.randint(-5, 12)},
            "driving": {"max_driving": span + rng.randint(-10, 6)},
            "length": {"max_length": span + rng.randint(-8, 8)},
            "exposure": {"max_exposure": round(span * load * rng.uniform(1.2, 2.5))},
            "rest": {"rest": Break(6, earliest=rng.randint(8, 14), latest=rng.randint(16, 26))},
            "reloads": {"reloads": rng.randint(1, 2) * (start is not None), "reload_time": 2},
            "fixed_cost": {"fixed_cost": rng.choice([0, 7, 12, 200])},
            "required": {"required": rng.random() < 0.7},
            "stop_counts": {"min_stops": rng.randint(1, 2), "max_stops": round(load) + 1},
        }
        for name, choice in choices.items():
            if has[name] or (name == "capacity" and (has["reloads"] or has["collect"])):
                options |= choice
        return Vehicle(start, **options)

    def stop(node):
        options = {"deliver": amount(0, 6), "service": rng.randint(0, 3)}
        opens = rng.randint(0, span - 10)
        choices = {
            "collect": {"collect": amount(0, 6)},
            "windows": {"earliest": opens, "latest": opens + rng.randint(8, 25)},
            "ride": {"max_ride": rng.randint(12, span)},
            "optional": {"penalty": rng.randint(0, 25)},
            "pins": {"vehicles": rng.sample(range(count), rng.randint(1, count))},
        }
        for name, choice in choices.items():
            if has[name] and rng.random() < 0.6:
                options |= choice
        return Stop(node, **options)

    def table():
        nodes = np.arange(size + 2)
        values = points.legs(nodes[:, None], nodes).round()
        noise = np.array([[rng.randint(-4, 4) for _ in nodes] for _ in nodes])
        values = np.maximum(0, values + (noise if has["asymmetric"] else (noise + noise.T) // 2))
        for _ in range(size * has["missing"]):
            a, b = rng.sample(range(size + 2), 2)
            values[a, b] = values[b, a] = np.inf
        return values

    def legs():
        pairs = [rng.sample(range(size + 2), 2) for _ in range(2 * size)]
        limit = {"most": rng.randint(0, 2)} if rng.random() < 0.7 else {"least": 2}
        return LegLimit(pairs, directed=rng.random() < 0.3, **limit)

    points = Points([(rng.randint(0, 16), rng.randint(0, 16)) for _ in range(size + 2)])
    is_table = has["asymmetric"] or has["missing"] or rng.random() < 0.2
    return Fleet(
        table() if is_table else points,
        vehicles=[vehicle() for _ in range(count)]
        if has["mixed"] or has["depots"]
        else [vehicle()] * count,
        stops=[stop(node) for node in range(2, size + 2)],
        times=table() if has["times"] else None,
        speed=rng.choice([1, 1, 1.25]),
        objective="longest-route" if has["longest"] else "total",
        leg_limits=[legs() for _ in range(rng.randint(1, 2) * has["legs"])],
        max_one_stop_routes=rng.randint(0, 1) if has["lone"] else None,
    )


def _loose_fleet(seed, size):
    """As a random fleet, but each limit is eased a little or a lot, and pins may split it."""
    rng = random.Random(seed)
    rare = [name for name in ("depots", "legs", "longest", "pins", "lone") if rng.random() < 0.7]
    fleet = _random_fleet(seed, size, without=[*rare, "driving"], share=0.35)
    count, easings = len(fleet.vehicles), rng.choice([[1, 1.5, 2, 3], [1.5, 2, 3, 40], [40]])
    limits = ("capacity", "shift_end", "max_duration", "max_length", "max_exposure", "max_stops")
    factor = {name: rng.choice(easings) for name in (*limits, "latest", "max_ride", "penalty")}

    def eased(record, *names):
        values = {name: value for name in names if (value := getattr(record, name)) is not None}
        changes = {
            name: np.multiply(value, factor[name]).tolist() for name, value in values.items()
        }
        if "max_stops" in changes:
            changes["max_stops"] = math.ceil(changes["max_stops"])
        return replace(record, **changes)

    vehicles = [eased(vehicle, *limits) for vehicle in fleet.vehicles]
    stops = [eased(stop, "latest", "max_ride", "penalty") for stop in fleet.stops]
    if rng.random() < 0.25:
        teams = rng.choice([[[number] for number in range(count)], [[0], range(count > 1, count)]])
        stops = [replace(stop, vehicles=rng.choice(teams)) for stop in stops]
    elif rng.random() < 0.7:
        ends = {name: getattr(vehicles[0], name) for name in ("start", "end", "open")}
        reloads = {} if ends["start"] is not None else {"reloads": 0}
        vehicles = [replace(vehicle, **ends, **reloads) for vehicle in vehicles]
    if rng.random() < 0.5:
        rest = Break(3, earliest=rng.randint(0, 30), latest=rng.randint(30, 60))
        vehicles = [replace(vehicle, rest=vehicle.rest and rest) for vehicle in vehicles]
    return fleet.changed(vehicles=vehicles, stops=stops)


@pytest.fixture
def loose_fleet():
    return _loose_fleet


@pytest.fixture
def random_fleet():
    return _random_fleet


@pytest.fixture
def without_enumeration(monkeypatch):
    """Call it, and small problems take the way of large ones."""
    return lambda: monkeypatch.setattr("routing.fleet.strategy._enumerate", lambda *_: False)
