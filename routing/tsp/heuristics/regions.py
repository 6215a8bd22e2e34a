"""Edge assembly on one region of a long tour after another.

A population for the whole tour takes time that grows with the square of its length, and outgrows
the cache. Regions do neither, and each thread takes its own.
"""

from __future__ import annotations

from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor

import numpy as np

from routing import _core
from routing.core.arrays import Nodes
from routing.core.meter import Meter
from routing.tsp.heuristics.edge_assembly import Candidates, evolve
from routing.tsp.incumbent import TourIncumbent

REGION_SIZE = 20_000  # smaller ones lose more at their borders than they gain in speed


def sweep_regions(
    incumbent: TourIncumbent, candidates: Candidates, members: int, meter: Meter, seed: int
) -> None:
    """Split the points afresh, and improve the best tour in each region with a population."""
    assert incumbent.solution is not None
    threads = meter.budget.threads
    patchwork = _core.Patchwork(candidates.joins, incumbent.solution)
    regions = deque(enumerate(_split(incumbent.instance, threads, seed)))
    allowance = meter.left / len(regions) * (1 if meter.budget.repeatable else threads)

    def improve(region: _core.Region, number: int) -> tuple[Nodes, float]:
        best = TourIncumbent(region.instance)
        best.offer(np.arange(region.instance.size))
        near = Candidates(region.restricted(candidates.moves), region.restricted(candidates.joins))
        own = Meter(meter.budget).limited(allowance, threads=1)
        evolve(best, near, members, own, (seed << 16) + number)
        assert best.solution is not None
        return best.solution, own.spent

    # Regions are cut and sewn in a set order, so that the threads' timing changes nothing.
    started: deque[tuple[_core.Region, Future[tuple[Nodes, float]]]] = deque()
    with ThreadPoolExecutor(threads) as executor:
        while started or (regions and meter.left > 0):
            while regions and meter.left > 0 and len(started) < threads:
                number, nodes = regions.popleft()
                region = patchwork.cut(nodes)
                started.append((region, executor.submit(improve, region, number)))
            if started:
                region, work = started.popleft()
                better, spent = work.result()
                # How far the others had come when the gap closed is a matter of timing.
                if meter.budget.stopped_by != "gap" and patchwork.sew(region, better):
                    incumbent.offer(patchwork.tour())
                meter.charge(spent)


def _split(instance: _core.Instance, threads: int, seed: int) -> list[Nodes]:
    count = max(2, round(instance.first_hub / REGION_SIZE))
    count += -count % threads
    groups = _core.split_points(instance, count, seed)
    nodes = np.argsort(groups, kind="stable").astype(np.int32)
    regions = np.split(nodes, np.cumsum(np.bincount(groups))[:-1])
    # Neighbours that are worked on at the same time would often spoil each other's gains.
    return [regions[number] for number in np.random.default_rng(seed).permutation(count)]
