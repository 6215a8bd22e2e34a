"""Seeded random multigraphs, and a search over (junction, recent steps, work done)."""

import heapq
import itertools
import math
import random

import networkx as nx
import numpy as np
import pytest

from routing import postman
from routing.postman import Postman


def _random_problem(seed, *, directed, turns=False, walls=False, crews=1):
    rng = random.Random(seed)
    size = rng.randint(2, 7)
    streets = [(rng.randrange(k), k) for k in range(1, size) if rng.random() < 0.95]
    streets += [(rng.randrange(size), rng.randrange(size)) for _ in range(rng.randint(1, 5))]
    streets = [rng.choice([pair, pair[::-1]]) for pair in streets]
    kind = rng.choice([int, float])
    required = [rng.random() < 0.45 for _ in streets]
    required[0] = True
    steps = [(k, forward) for k in range(len(streets)) for forward in (True, False)]
    banned = []
    for _ in range(rng.randint(0, 5) * turns):
        run = [rng.choice(steps)]
        for _ in range(rng.choice([1, 1, 2])):
            head = streets[run[-1][0]][run[-1][1]]
            run.append(rng.choice([s for s in steps if streets[s[0]][not s[1]] == head]))
        banned.append(run)
    if walls:
        junction = rng.choice(streets)[0]
        sides = {
            step: rng.random() < 0.5 for step in steps if streets[step[0]][step[1]] == junction
        }
        pairs = itertools.product(sides, sides)
        banned += [[a, (b[0], not b[1])] for a, b in pairs if sides[a] != sides[b]]
        banned.append([rng.choice(steps), rng.choice(steps)])
    first, last = rng.sample(range(size), 2)
    ends = [{}, {}, {"start": first}, {"start": first, "end": last}]
    ends += [{"open": True, **end} for end in ({}, {"start": first}, {"end": last})]
    return Postman(
        streets,
        [kind(rng.uniform(0, 12)) for _ in streets],
        required=required,
        oneway=[directed and rng.random() < 0.3 for _ in streets],
        both_sides=[rng.random() < 0.15 for _ in streets],
        required_junctions=[k for k in range(size) if rng.random() < 0.15],
        banned_turns=banned,
        u_turn_cost=rng.choice([0, 0, 5]) * turns,
        salesmen=crews,
        **rng.choice(ends),
    )


def _brute_force(problem):
    """The least cost of the longest walk, or infinity."""
    streets, costs = problem.streets.tolist(), problem.costs.tolist()
    jobs = [{("at", junction)} for junction in problem.required_junctions]
    for k in np.flatnonzero(problem.required).tolist():
        sides = [{(k, True)}, {(k, bool(problem.oneway[k]))}]
        jobs += sides if problem.both_sides[k] else [{(k, True), (k, False)}]

    def doing(done, event):
        job = next((j for j, ways in enumerate(jobs) if event in ways and not done >> j & 1), None)
        return done if job is None else done | 1 << job

    banned = set(problem.banned_turns)
    memory = max(map(len, banned), default=1 + (problem.u_turn_cost > 0)) - 1
    starts = range(problem.size) if problem.start is None else [problem.start]
    heap = [(0.0, start, (), doing(0, ("at", start))) for start in starts]
    seen, cheapest = set(), {}
    while heap:
        cost, here, recent, done = heapq.heappop(heap)
        if (here, recent, done) in seen:
            continue
        seen.add((here, recent, done))
        if problem.end in (None, here):
            cheapest.setdefault(done, cost)
            if done + 1 == 1 << len(jobs):
                break
        for k, forward in itertools.product(range(len(streets)), (True, False)):
            run = (*recent, (k, forward))
            if streets[k][not forward] != here or (problem.oneway[k] and not forward):
                continue
            if banned.isdisjoint(run[first:] for first in range(len(run))):
                there = streets[k][forward]
                turn = problem.u_turn_cost * (recent[-1:] == ((k, not forward),))
                after = doing(doing(done, (k, forward)), ("at", there))
                heapq.heappush(
                    heap, (cost + costs[k] + turn, there, run[::-1][:memory][::-1], after)
                )
    if problem.salesmen == 1:
        return cheapest.get((1 << len(jobs)) - 1, math.inf)

    def joined(one, other):
        for job, ways in enumerate(jobs):
            if other >> job & 1:
                one = doing(one, min(ways)) if jobs.count(ways) > 1 else one | 1 << job
        return one

    longest = dict(cheapest)
    for _ in range(problem.salesmen - 1):
        for (one, first), (other, second) in itertools.product(longest.items(), cheapest.items()):
            both = joined(one, other)
            longest[both] = min(longest.get(both, math.inf), max(first, second))
    return longest.get((1 << len(jobs)) - 1, math.inf)


def _grid_problem(seed, width, crews=1):
    """Too large for brute force, and large enough to need cuts and branching."""
    rng = random.Random(seed)
    streets = list(nx.convert_node_labels_to_integers(nx.grid_2d_graph(width, width)).edges)
    share = rng.choice([0, 0.25])
    problem = Postman(
        [rng.choice([pair, pair[::-1]]) for pair in streets],
        [rng.randint(1, 60) for _ in streets],
        required=[rng.random() < 0.3 for _ in streets],
        oneway=[rng.random() < share for _ in streets],
        salesmen=crews,
        u_turn_cost=rng.choice([0, 0, 40]),
        **rng.choice([{}, {"open": True}, {"start": 0, "open": True}, {"start": 3, "end": 9}]),
    )
    return problem.without(*postman.unreachable(problem))


@pytest.fixture
def random_problem():
    return _random_problem


@pytest.fixture
def brute_force():
    return _brute_force


@pytest.fixture
def grid_problem():
    return _grid_problem
