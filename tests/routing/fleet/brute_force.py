"""Every plan of a tiny fleet, under every rule.

It reads only the plain fields of the records, and shares no code with the product.
"""

import math
from collections import Counter
from itertools import combinations, pairwise, permutations, product
from typing import NamedTuple

import numpy as np

SLACK = 1e-9


class Task(NamedTuple):
    """A drive, the work at a stop or a reload, or a break."""

    duration: float
    spans: tuple = ((0, math.inf),)
    due: float = math.inf
    late_cost: float = 0


class Driven(NamedTuple):
    """A valid route."""

    route: list
    length: float
    value: float
    """What it puts into the objective's sum or maximum."""


class Plan(NamedTuple):
    cost: float
    vehicles: int
    routes: list


def spans_of(record):
    spans = [
        (max(opens, record.earliest), min(closes, record.latest))
        for opens, closes in record.windows or [(0, math.inf)]
    ]
    return sorted(span for span in spans if span[0] <= span[1])


def longest_paths(count, arcs, source):
    """By Bellman and Ford, or None if a cycle has a positive length."""
    lengths = [-math.inf] * count
    lengths[source] = 0.0
    for _ in range(count + 1):
        before = list(lengths)
        for a, b, length in arcs:
            if lengths[a] + length > lengths[b] + SLACK:
                lengths[b] = lengths[a] + length
        if lengths == before:
            return lengths
    return None


def sequences(tasks, rests, clock=0.0, done=0):
    """Each way to put the breaks among the tasks, with a span for each, in which none is late.

    A step is (task, span, the task's number or None for a break).
    """
    if done == len(tasks) and not rests:
        yield []
    choices = [(tasks[done], done, rests, done + 1)] if done < len(tasks) else []
    choices += [(rests[0], None, rests[1:], done)] if rests else []
    for task, number, rests_left, then in choices:
        for span in task.spans:
            if (start := max(clock, span[0])) <= span[1] + SLACK:
                for later in sequences(tasks, rests_left, start + task.duration, then):
                    yield [(task, span, number), *later]


def cost_of_sequence(steps, limits, rate):
    """The least that time can cost in this sequence, or infinity.

    Every rule bounds a difference of two starts. So for a given departure there is a timetable in
    which everything is earliest, and that is the cheapest. Its cost is piecewise linear in the
    departure, and it is enough to try the corners.
    """
    zero = len(steps)
    place = {number: index for index, (_, _, number) in enumerate(steps) if number is not None}
    first, last = place[0], place[len(place) - 1]
    arcs = [(zero, index, opens) for index, (_, (opens, _), _) in enumerate(steps)]
    arcs += [(index, index + 1, task.duration) for index, (task, _, _) in enumerate(steps[:-1])]
    arcs += [(place[b], place[a], -most) for a, b, most in limits if most < math.inf]
    arcs += [(index, zero, -closes) for index, (_, (_, closes), _) in enumerate(steps)]
    earliest = longest_paths(zero + 1, arcs, zero)
    if earliest is None:
        return math.inf
    after = longest_paths(zero + 1, arcs, first)

    def cost(departure):
        starts = [max(a, departure + b) for a, b in zip(earliest, after, strict=True)]
        late = sum(
            task.late_cost * max(0, start - task.due)
            for (task, _, _), start in zip(steps, starts, strict=False)
        )
        return late + rate * (starts[last] + steps[last][0].duration - departure)

    corners = [earliest[index] - after[index] for index in place.values()]
    corners += [steps[index][0].due - after[index] for index in place.values()]
    corners = {min(max(corner, earliest[first]), -after[zero]) for corner in corners}
    return min(cost(corner) for corner in corners if corner < math.inf)


def cost_of_time(tasks, rests, limits, rate):
    """The least of any timetable. A limit (a, b, most) is on the time between two tasks' starts."""
    floor = cost_of_time(tasks, [], limits, rate) if rests else 0
    best = math.inf
    for steps in sequences(tasks, rests) if floor < math.inf else ():
        best = min(best, cost_of_sequence(steps, limits, rate))
        if best <= floor + SLACK:
            break
    return best


def within(task, opens, closes):
    spans = [(max(a, opens), min(b, closes)) for a, b in task.spans]
    return task._replace(spans=[(a, b) for a, b in spans if a <= b + SLACK])


class Driver:
    """One vehicle's view of the fleet."""

    def __init__(self, fleet, number):
        self.fleet, self.number, self.vehicle = fleet, number, fleet.vehicles[number]
        own, nodes = self.vehicle.profile, np.arange(fleet.costs.size)
        costs = fleet.costs if own is None or own.costs is None else own.costs
        times = costs if fleet.times is fleet.costs else fleet.times
        times = times if own is None or own.times is None else own.times
        self.costs = costs.legs(nodes[:, None], nodes).tolist()
        self.times = (times.legs(nodes[:, None], nodes) / fleet.speed / self.vehicle.speed).tolist()
        self.service, self.setup = (own.service, own.setup) if own else ({}, {})
        self.stops = {stop.node: stop for stop in fleet.stops}

    def amounts(self, amount):
        return list(amount) if isinstance(amount, tuple) else [amount] * self.fleet.units

    def route_of(self, trips):
        vehicle = self.vehicle
        depot = vehicle.start if vehicle.reload_at is None else vehicle.reload_at
        nodes = [node for trip in trips for node in (depot, *(stop.node for stop in trip))]
        return [node for node in (vehicle.start, *nodes[1:], vehicle.end) if node is not None]

    def may_serve(self, stops):
        vehicle, order = self.vehicle, [stop.node for stop in stops]
        for shipment in self.fleet.shipments:
            ends = [node for node in order if node in (shipment.pickup, shipment.delivery)]
            if ends not in ([], [shipment.pickup, shipment.delivery]):
                return False
        return vehicle.min_stops <= len(stops) <= (vehicle.max_stops or math.inf) and all(
            (stop.vehicles is None or self.number in stop.vehicles)
            and set(stop.skills) <= set(vehicle.skills)
            for stop in stops
        )

    def loads(self, trips):
        """What is aboard as each trip begins, and after each stop."""
        served = set()
        for trip in trips:
            for done in range(len(trip) + 1):
                served.update(stop.node for stop in trip[:done])
                aboard = [stop.collect for stop in trip[:done]]
                aboard += [stop.deliver for stop in trip[done:]]
                aboard += [
                    shipment.load
                    for shipment in self.fleet.shipments
                    if shipment.pickup in served and shipment.delivery not in served
                ]
                yield [sum(unit) for unit in zip(*map(self.amounts, aboard), strict=True)]

    def work_at(self, stop, previous):
        duration = self.service.get(stop.node, stop.service)
        if previous not in self.stops or self.times[previous][stop.node] != 0:
            duration += self.setup.get(stop.node, stop.setup)
        *sooner, (opens, closes) = spans = spans_of(stop)
        if stop.late_cost is None:
            return Task(duration, spans)
        return Task(duration, [*sooner, (opens, math.inf)], closes, stop.late_cost)

    def time_figures(self, route, trips, rate):
        """The time of the work at stops, and the least that duration and lateness can cost."""
        vehicle, tasks, at, trip_starts = self.vehicle, [], {}, [0]
        for place, node in enumerate(route):
            previous = route[place - 1] if place else None
            if place:
                tasks.append(Task(self.times[previous][node]))
            if node in self.stops:
                at[node] = len(tasks)
                tasks.append(self.work_at(self.stops[node], previous))
            elif 0 < place < len(route) - 1:
                tasks.append(Task(vehicle.reload_time))
                trip_starts.append(len(tasks))
        for index, trip in zip(trip_starts, trips, strict=True):
            tasks[index] = within(tasks[index], max(stop.release for stop in trip), math.inf)
        last, tail = len(tasks) - 1, tasks[-1].duration
        tasks[0] = within(tasks[0], vehicle.shift_start, math.inf)
        tasks[last] = within(tasks[last], 0, vehicle.shift_end - tail)

        limits = [(0, last, vehicle.max_duration - tail)]
        for node, index in at.items():
            limits.append((index, last, self.stops[node].max_ride + tasks[index].duration - tail))
        for shipment in self.fleet.shipments:
            if (index := at.get(shipment.pickup)) is not None:
                most = shipment.max_ride + tasks[index].duration
                limits.append((index, at[shipment.delivery], most))
        rests = [Task(r.duration, spans_of(r)) for r in (vehicle.rest, *vehicle.breaks) if r]
        work = sum(tasks[index].duration for index in at.values())
        return work, cost_of_time(tasks, rests, limits, rate)

    def drive(self, trips):
        """The route with its figures, or None if it breaks a rule."""
        vehicle, route, objective = self.vehicle, self.route_of(trips), self.fleet.objective
        if not self.may_serve([stop for trip in trips for stop in trip]):
            return None
        legs = [self.costs[a][b] for a, b in pairwise(route)]
        length, driving = sum(legs), sum(self.times[a][b] for a, b in pairwise(route))
        if math.inf in (length, driving):
            return None
        loads, capacity = list(self.loads(trips)), self.amounts(vehicle.capacity)
        carried = loads[vehicle.start is None :]
        exposure = sum(leg * load[0] for leg, load in zip(legs, carried, strict=False))
        needs = [pair for load in loads for pair in zip(load, capacity, strict=True)]
        needs += [(length, vehicle.max_length), (driving, vehicle.max_driving)]
        if any(need > most + SLACK for need, most in (*needs, (exposure, vehicle.max_exposure))):
            return None
        rate = {"longest-route": 0, "longest-shift": 1}.get(objective, vehicle.cost_per_duration)
        work, timed = self.time_figures(route, trips, rate)
        if timed == math.inf:
            return None
        money = vehicle.fixed_cost + vehicle.cost_per_length * length + timed
        money += vehicle.cost_per_driving * driving + vehicle.cost_per_service * work
        value = {"longest-route": length, "longest-shift": timed}.get(objective, money)
        return Driven(route, length, value)


def all_routes(fleet, number):
    """Each route that the vehicle could try, with its figures if it is valid."""
    driver = Driver(fleet, number)
    for size in range(1, len(fleet.stops) + 1):
        orders = permutations(fleet.stops, size)
        for order, reloads in product(orders, range(driver.vehicle.reloads + 1)):
            for cuts in combinations(range(1, size), reloads):
                trips = [order[a:b] for a, b in pairwise((0, *cuts, size))]
                yield driver.route_of(trips), driver.drive(trips)


def valid_routes(fleet, number):
    """With the stops of each. If no rule counts legs, only the best for each set of stops."""
    nodes, best = frozenset(stop.node for stop in fleet.stops), {}
    for route, driven in all_routes(fleet, number):
        key = nodes.intersection(route), tuple(route) if fleet.leg_limits else ()
        if driven and (key not in best or driven.value < best[key].value):
            best[key] = driven
    return [(stops, driven) for (stops, _), driven in best.items()]


def partial_plans(fleet):
    """The stops that are served, and for each vehicle a valid route or None."""
    plans = [(frozenset(), [])]
    for number in range(len(fleet.vehicles)):
        options = [(frozenset(), None), *valid_routes(fleet, number)]
        plans = [
            (served | stops, [*driven, option])
            for served, driven in plans
            for stops, option in options
            if served.isdisjoint(stops)
        ]
    return plans


def keeps_quotas(fleet, routes):
    legs = [leg for route in routes for leg in pairwise(route)]
    for limit in fleet.leg_limits:
        count = sum(
            leg in limit.legs or (not limit.directed and leg[::-1] in limit.legs) for leg in legs
        )
        if not limit.least <= count <= (math.inf if limit.most is None else limit.most):
            return False
    nodes = {stop.node for stop in fleet.stops}
    lone = sum(len(nodes.intersection(route)) == 1 for route in routes)
    return fleet.max_one_stop_routes is None or lone <= fleet.max_one_stop_routes


def as_plan(fleet, driven):
    """The plan with a valid route or None for each vehicle, or None if that is no valid plan."""
    routes = [each.route if each else [] for each in driven]
    calls = Counter(node for route in routes for node in route)
    penalties = [stop.penalty for stop in fleet.stops if not calls[stop.node]]
    if (
        None in penalties
        or any(calls[stop.node] > 1 for stop in fleet.stops)
        or any(v.required and not route for v, route in zip(fleet.vehicles, routes, strict=True))
        or not keeps_quotas(fleet, routes)
    ):
        return None
    values = [each.value for each in driven if each]
    is_sum = fleet.objective in ("total", "vehicles")
    return Plan(sum(values) + sum(penalties) if is_sum else max(values), len(values), routes)


def valid_plans(fleet):
    return [plan for _, driven in partial_plans(fleet) if (plan := as_plan(fleet, driven))]


def best_of(fleet, plans):
    """None if there are no plans."""
    is_count_first = fleet.objective == "vehicles"
    return min(plans, key=lambda plan: (plan.vehicles * is_count_first, plan.cost), default=None)


def best_plan(fleet):
    return best_of(fleet, valid_plans(fleet))


def counts_by_priority(fleet, served):
    """How many of the stops that must be served are, from the highest priority to the lowest."""
    level = {stop.node: stop.priority for stop in fleet.stops if stop.penalty is None}
    for shipment in fleet.shipments:
        if (a := shipment.pickup) in level:
            level[a] = level[shipment.delivery] = max(level[a], level[shipment.delivery])
    counts = Counter(level[node] for node in served if node in level)
    return [counts[each] for each in sorted(set(level.values()), reverse=True)]


def best_counts_by_priority(fleet):
    return max(counts_by_priority(fleet, served) for served, _ in partial_plans(fleet))
