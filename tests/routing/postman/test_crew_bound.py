"""The bound for several crews, on its own: the search would cap it at the best plan's cost."""

import copy
import math
import os
import random

import numpy as np
import pytest

import routing
from routing.core.budget import Budget
from routing.postman import Postman
from routing.postman.crew_bound import crew_bounds
from routing.postman.network import build_network

SEEDS = int(os.environ.get("TOURWRIGHT_SEEDS", "25"))


def valleys(seed, crews):
    """Nearly a tree, with its work at the far ends."""
    rng = random.Random(seed)
    forks, size = rng.randint(1, 3), rng.randint(6, 9)
    streets = [(rng.randrange(max(k - 2, 0), k), k) for k in range(1, forks + 1)]
    streets += [(rng.randint(1, rng.choice([forks, k - 1])), k) for k in range(forks + 1, size)]
    extra = [(rng.randrange(size), rng.randrange(size)) for _ in range(rng.randint(0, 2))]
    ends = [{}, {}, {}, {"open": True}, {"end": rng.randrange(1, size)}]
    return Postman(
        streets + extra,
        [rng.randint(1, 9) for _ in streets + extra],
        required=[k == forks or rng.random() < 0.7 for k in range(len(streets + extra))],
        oneway=[False] * len(streets) + [rng.random() < 0.5 for _ in extra],
        salesmen=crews,
        start=0,
        **rng.choice(ends),
    )


@pytest.mark.parametrize("kind", ["two-way", "mixed", "turns", "valleys", "zero", "huge"])
def test_no_bound_is_above_the_optimum(kind, random_problem, brute_force):
    shares = []
    for seed in range(SEEDS):
        rng, crews = np.random.default_rng(seed), 2 + seed % 3
        if kind == "valleys" or (kind in ("zero", "huge") and seed % 2):
            problem = valleys(seed, crews)
        else:
            rules = {"directed": kind != "two-way", "turns": kind == "turns"}
            problem = random_problem(seed, crews=crews, **rules)
        if kind in ("zero", "huge"):
            problem, odd = copy.copy(problem), 0 if kind == "zero" else 10.0 ** rng.choice([9, 40])
            problem.costs = np.where(rng.random(len(problem.costs)) < 0.3, odd, problem.costs)
        if problem.required.sum() > 7 or (optimum := brute_force(problem)) == math.inf:
            continue
        network = build_network(problem)
        longest = int(3 * optimum / network.scale.step)
        for most in (1, 2, 4):  # the flows only guide it, so any must be safe
            flows = rng.integers(0, most + 1, len(network.arcs)).astype(float)
            *_, bound = crew_bounds(network, crews, 0, longest, flows, Budget(iterations=20))
            assert bound * network.scale.step <= optimum * (1 + 1e-14), seed
            shares.append(bound * network.scale.step / optimum if optimum else 1)
    assert np.mean(shares) > 0.6  # so the test is not idle


def villages(roads, lanes):
    """Roads of length 10 from the depot, each to a village of dead ends of length 1."""
    streets = [(0, village) for village in range(1, roads + 1)]
    streets += [(1 + lane % roads, roads + 1 + lane) for lane in range(roads * lanes)]
    costs = [10] * roads + [1] * roads * lanes
    return {"streets": streets, "costs": costs, "required": np.equal(costs, 1), "start": 0}


@pytest.mark.parametrize(
    ("roads", "lanes", "crews", "bound"),
    [(1, 40, 4, 40), (2, 20, 4, 40), (2, 20, 3, 54)],
)
def test_each_crew_pays_for_the_road_to_its_village(roads, lanes, crews, bound):
    problem = Postman(**villages(roads, lanes), salesmen=crews)
    solution = routing.solve(problem, iterations=200, threads=1)
    assert solution.lower_bound == bound <= solution.cost
