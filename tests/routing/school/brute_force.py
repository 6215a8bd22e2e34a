"""The fewest buses and the least cost of a tiny district, from its fields and nothing else."""

import math
from functools import cache
from itertools import combinations, product


def optima(district):
    """Each is the least over all plans, and infinite if there is none. Loads are not mixed.

    A stop may be split even if the district forbids that, so these are never too high.
    """
    everyone = frozenset(range(len(district.riders)))
    least = {frozenset(): (0, 0.0)}
    for bus in district.buses:
        duties, before = _cheapest_duties(district, bus), dict(least)
        for (done, (buses, cost)), (more, extra) in product(before.items(), duties.items()):
            if not done & more:
                old = least.get(done | more, (math.inf, math.inf))
                least[done | more] = min(old[0], buses + 1), min(old[1], cost + extra)
    return least.get(everyone, (math.inf, math.inf))


def _cheapest_duties(district, bus):
    """For each set of riders that the bus can carry. It makes each trip as early as it can."""
    nodes = range(district.costs.size)
    cost = [district.costs.legs(node, nodes).tolist() for node in nodes]
    drive = [district.seconds(node, nodes).tolist() for node in nodes]
    trips = list(_trips(district, bus, cost, drive))

    @cache
    def onward(node, ready, done):
        found = {done: cost[node][bus.yard]} if done and drive[node][bus.yard] < math.inf else {}
        for school, riders, first, length, seconds in trips:
            if done & riders or drive[node][first] == math.inf:
                continue
            arrival = max(ready + drive[node][first] + seconds, school.earliest)
            if arrival <= school.latest:
                rests = onward(school.node, arrival + district.school_seconds, done | riders)
                for carried, rest in rests.items():
                    total = cost[node][first] + length + rest
                    found[carried] = min(found.get(carried, math.inf), total)
        return found

    duties = onward(bus.yard, -math.inf, frozenset())
    return {riders: total for riders, total in duties.items() if total < math.inf}


def _trips(district, bus, cost, drive):
    """Each trip's school, riders, first stop, cost and seconds, built from the school backwards."""
    riders = district.riders

    def before(number, aboard, node, length, seconds):
        waiting = [
            r for r, rider in enumerate(riders) if rider.school == number and r not in aboard
        ]
        for stop in {stop for r in waiting for stop in riders[r].stops}:
            ride = seconds + drive[stop][node]
            able = [r for r in waiting if stop in riders[r].stops and ride <= riders[r].max_ride]
            for group in (g for size in range(len(able)) for g in combinations(able, size + 1)):
                now = aboard | set(group)
                seats = sum(riders[r].seats for r in now)
                chairs = sum(riders[r].wheelchairs for r in now)
                if seats <= bus.seats and chairs <= bus.wheelchairs and ride < math.inf:
                    heads = sum(riders[r].seats + riders[r].wheelchairs for r in group)
                    halt = district.stop_seconds + district.pupil_seconds * heads
                    trip = now, stop, length + cost[stop][node], ride + halt
                    yield district.schools[number], *trip
                    yield from before(number, *trip)

    for number, school in enumerate(district.schools):
        yield from set(before(number, frozenset(), school.node, 0.0, 0.0))
