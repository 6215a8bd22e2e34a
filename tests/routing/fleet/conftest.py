import math
import random
from dataclasses import replace

import numpy as np
import pytest

from routing import Break, Fleet, LegLimit, Points, Profile, Shipment, Stop, Vehicle

FEATURES = (  # noqa: SIM905
    "capacity units collect windows shift duration length ride exposure rest reloads fixed_cost "
    "required optional pins depots ends asymmetric missing times stop_counts legs lone "
    "longest mixed driving"
).split()
FURTHER_FEATURES = (  # noqa: SIM905
    "skills spans late release setup shipments shipment_ride per_length per_duration per_driving "
    "per_service own_costs own_times own_work speed breaks reload_at priority fewest longest_shift"
).split()


def _random_fleet(seed, size, *, without=(), share=0.25, further=False):
    """A seeded problem with a random mix of limits, at levels where they tend to bind.

    ``further`` mixes in ``FURTHER_FEATURES`` too, or is a list of just those that it must have.
    """
    if further:
        fleet = _random_fleet(seed, size, without=without, share=share * 0.6)
        rng = random.Random(f"further {seed}")
        if further is True:
            further = [name for name in FURTHER_FEATURES if rng.random() < share]
        return _with_further(fleet, set(further) - set(without), rng)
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


def _with_further(fleet, has, rng):
    nodes = np.arange(fleet.size)
    load = max(1.5, len(fleet.stops) / len(fleet.vehicles))
    span = round(22 + 8 * load)
    objective = "vehicles" if "fewest" in has else fleet.objective
    if "longest_shift" in has and all(stop.penalty is None for stop in fleet.stops):
        objective = rng.choice([objective, "longest-shift", "longest-shift"])
    if objective.startswith("longest"):
        has -= {"late"}
    if any(stop.max_ride < math.inf for stop in fleet.stops):
        has -= {"reload_at"}
    place = nodes.copy()  # stops that share a place let a set-up be skipped
    for node in nodes[3:] if "setup" in has else ():
        place[node] = place[rng.randrange(node)] if rng.random() < 0.45 else node

    def moved(costs):
        if "setup" not in has:
            return costs
        return np.where(place[:, None] == place, 0, costs.legs(place[:, None], place))

    def table():
        values = fleet.costs.legs(nodes[:, None], nodes).round()
        noise = np.array([[rng.choice([-3, 0, 0, 2, 7]) for _ in nodes] for _ in nodes])
        values = np.maximum(0, values + noise)
        if rng.random() < 0.3:
            values[tuple(rng.sample(range(fleet.size), 2))] = np.inf
        return np.where((place[:, None] == place) & (rng.random() < 0.8), 0, values)

    def windows(opens, count, widest):
        for _ in range(count):
            closes = opens + rng.randint(0, widest)
            yield opens, closes
            opens = closes + rng.randint(3, 14)

    def some(choices, share):
        chosen = [choices[name] for name in choices if name in has and rng.random() < share]
        return {key: value for choice in chosen for key, value in choice.items()}

    def profile():
        def by_node():
            return {stop.node: rng.randint(0, 6) for stop in fleet.stops if rng.random() < 0.5}

        choices = {
            "own_costs": {"costs": table()},
            "own_times": {"times": table()},
            "own_work": {"service": by_node(), "setup": by_node()},
        }
        return Profile(**options) if (options := some(choices, 0.8)) else None

    def breaks():
        opens = rng.randint(0, 12)
        for _ in range(rng.choice([1, 2, 2, 2, 3])):
            spans = list(windows(opens, rng.randint(1, 2), 12))
            yield Break(rng.randint(1, 5), earliest=opens, latest=spans[-1][1], windows=spans)
            opens += rng.randint(3, 16)

    def vehicle(old):
        reloads = {"reload_at": rng.choice([0, 1, 1]), "reloads": old.reloads or 1}
        if old.capacity == math.inf:
            reloads["capacity"] = [rng.randint(6, round(6 + load))] * fleet.units
        choices = {
            "skills": {"skills": rng.sample("abc", rng.randint(1, 3))},
            "per_length": {"cost_per_length": rng.choice([0, 0.5, 2, 3])},
            "per_duration": {"cost_per_duration": rng.choice([0.5, 1, 2])},
            "per_driving": {"cost_per_driving": rng.choice([0.5, 1, 2])},
            "per_service": {"cost_per_service": rng.choice([0.5, 1, 4])},
            "speed": {"speed": rng.choice([0.8, 1.25, 2])},
            "breaks": {"breaks": list(breaks())},
            "reload_at": reloads | {"reload_time": rng.randint(0, 3)},
        }
        return replace(old, profile=rng.choice(profiles), **some(choices, 0.8))

    def stop(old):
        spans = list(windows(rng.randint(0, span // 2), rng.randint(2, 3), 8))
        choices = {
            "skills": {"skills": rng.sample(skills, min(len(skills), rng.choice([1, 1, 2])))},
            "late": {"latest": old.earliest + rng.randint(0, 15)},
            "spans": {"windows": spans, "earliest": 0, "latest": math.inf},
            "release": {"release": rng.randint(1, span // 2)},
            "setup": {"setup": rng.randint(1, 6)},
            "priority": {"priority": rng.choice([-1, 1, 2, 2.5])},
        }
        choices["late"]["late_cost"] = rng.choice([0, 0.5, 1, 3])
        return replace(old, **some(choices, 0.6))

    profiles = [profile(), profile()]
    is_alike = len(set(fleet.vehicles)) == 1 and "skills" not in has and rng.random() < 0.5
    vehicles = [vehicle(old) for old in fleet.vehicles]
    vehicles = vehicles[:1] * len(vehicles) if is_alike else vehicles
    skills = sorted({skill for each in vehicles for skill in each.skills})
    stops = {old.node: stop(old) for old in fleet.stops}
    shipments = []
    if has & {"shipments", "shipment_ride"} and len(stops) > 1:
        ends = rng.sample(list(stops), 2 * rng.randint(1, len(stops) // 2))
        for pair in zip(ends[::2], ends[1::2], strict=True):
            a, b = sorted(pair, key=lambda node: stops[node].spans[0])
            amount = [rng.randint(0, 6) for _ in range(fleet.units)]
            ride = rng.randint(6, 22) if "shipment_ride" in has else math.inf
            shipments.append(Shipment(a, b, load=amount, max_ride=ride))
            penalty = None if stops[a].penalty is None else rng.randint(0, 25)
            stops[b] = replace(stops[b], penalty=penalty)
            if rng.random() < 0.7:
                stops |= {node: replace(stops[node], deliver=0, collect=0) for node in pair}
    return fleet.changed(
        costs=moved(fleet.costs),
        times=None if fleet.times is fleet.costs else moved(fleet.times),
        vehicles=vehicles,
        stops=stops.values(),
        shipments=shipments,
        objective=objective,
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
    return lambda: monkeypatch.setattr("routing.fleet.strategy.enumerate_plans", lambda *_: False)
