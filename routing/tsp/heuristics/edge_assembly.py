"""Evolves a population of tours by edge assembly crossover (Nagata and Kobayashi, 2013)."""

from __future__ import annotations

import contextlib
import math
from collections import deque
from dataclasses import dataclass

from routing import _core
from routing.core.meter import Meter
from routing.tsp.heuristics.lin_kernighan import kick_best
from routing.tsp.incumbent import TourIncumbent

_CHILDREN = 30
_PATIENCE = 6  # generations in which hardly a tour gains, before a stage ends
_FEWEST = 4
_POLISH = 0.1  # the share of kicks
NODES_AN_ITERATION = 25  # in building one tour


@dataclass(frozen=True)
class Candidates:
    """The edges that the searches try, weighed with node penalties."""

    moves: _core.Neighbourhood
    joins: _core.Neighbourhood
    """A few more, for joining subtours."""


def evolve(
    incumbent: TourIncumbent, candidates: Candidates, members: int, meter: Meter, seed: int
) -> int | None:
    """Evolve a population, and polish the best tour with kicks.

    Returns the cost that the population reached without the incumbent's help, if it got that far.
    """
    breeding = meter.limited((1 - _POLISH) * meter.left)
    population = _core.Population(candidates.joins, seed, breeding.budget.threads)
    # There are fewer members if they would take over half of what is left.
    size, budget = incumbent.instance.size, breeding.budget.part(0.55)
    population.add_random(members, candidates.moves, budget.structure_for(size), budget.deadline)
    breeding.charge(members * size / NODES_AN_ITERATION)
    reached = _mature(incumbent, population, breeding) if population.size else None
    meter.charge(breeding.spent)
    if incumbent.solution is not None and meter.left > 0:
        # Children are never searched, so some easy gains are left.
        polishing = meter.limited(_POLISH * breeding.spent)
        kick_best(incumbent, candidates.moves, polishing, seed)
        meter.charge(polishing.spent)
    return reached


def _mature(incumbent: TourIncumbent, population: _core.Population, meter: Meter) -> int | None:
    """Breed until the population has nothing left to exchange. Returns the cost that it reached."""
    instance, champion, reached = incumbent.instance, incumbent.solution, None
    with contextlib.suppress(_core.OutOfTime):
        _breed(incumbent, population, meter, blocks=False)
        _breed(incumbent, population, meter, blocks=True)
        reached = instance.tour_cost(population.best_tour())
        # Any earlier, the champion would crowd out the others before they had matured.
        if champion is not None and instance.tour_cost(champion) != reached:
            population.add(champion)
            _breed(incumbent, population, meter, blocks=True)
    incumbent.merge(population.best_tour())
    return reached


def _breed(best: TourIncumbent, population: _core.Population, meter: Meter, blocks: bool) -> None:
    """Drops the worst tours whenever the rest would not have converged when the budget ends."""
    stalled = 0
    trend: deque[tuple[float, float]] = deque(maxlen=12)
    while stalled < _PATIENCE and meter.left > 0:
        improved, diversity = population.breed(_CHILDREN, blocks, meter.budget.deadline)
        meter.charge(population.size * (1 + best.instance.size / 10_000))
        if diversity == 0:
            break
        stalled = stalled + 1 if improved <= population.size // 25 else 0
        trend.append((meter.spent, diversity))
        (then, before), (now, _) = trend[0], trend[-1]
        needed = (now - then) * diversity / (before - diversity) if before > diversity else math.inf
        # Early on diversity hardly falls, so the forecast counts only once time gets short.
        if len(trend) == trend.maxlen and meter.left < min(needed, meter.spent):
            population.keep_best(max(_FEWEST, population.size * 4 // 5))
            trend.clear()
    best.offer(population.best_tour())
