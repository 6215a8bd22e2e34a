"""A bound on the longest of several walks, which knows that each has to get to its work.

If no walk is longer than L, then ``districts`` gives a length f(L) that one of them reaches. So the
longest walk is at least f(L) or above L, for any L, and bisection finds the best.

That counts few of the streets that are passed without service, so a second stage has the methods
for one walk count them. Each street's cost is split in three. What lies within some depth of the
start is paid by every walk, as in ``districts``. What lies in a moat that needs more crossings than
one walk gives it is paid for each such crossing. The rest is the cost in a new problem, in which
all within that depth is one junction. There the walks, put end to end, are a single closed one, and
cost no less than its bound.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress

import numpy as np

from routing import _core
from routing.core.arrays import Floats, Integers
from routing.core.budget import Budget
from routing.core.run import Run
from routing.postman.construct import WalkBuilder
from routing.postman.districts import Districts, Share
from routing.postman.incumbent import WalkIncumbent
from routing.postman.network import Network, build_network
from routing.postman.problem import Postman
from routing.postman.skeleton import Skeleton

_ARCS_A_SECOND = 500_000  # for the districts
_WALKED_ARCS_A_SECOND = 30_000  # for the first bound on one walk
_PRECISION = 1e-4  # of the bisection
_WORTH_A_WALK = 1.002  # times the bound so far
_WALK_GAP = 0.002
_NOISE = 1e-12


def crew_bounds(
    network: Network, crews: int, known: int, longest: int, flows: Floats | None, budget: Budget
) -> Iterator[int]:
    """In steps, between a ``known`` bound and the ``longest`` walk of a plan.

    ``flows`` say how often one good walk through everything uses each arc, if there is one.
    """

    def has_time(arcs_a_second: int) -> bool:
        is_quick = len(network.arcs) <= arcs_a_second * budget.remaining
        return not budget.expired and (budget.repeatable or is_quick)

    if not has_time(_ARCS_A_SECOND):
        return
    skeleton = Skeleton(network)
    districts = Districts(skeleton, crews)
    known = _bisect(
        lambda at: districts.share(districts.least_crossings(at)).length, known, longest
    )
    yield known
    if flows is None or not has_time(_WALKED_ARCS_A_SECOND):
        return

    uses = skeleton.per_way(flows).sum(axis=1)[skeleton.is_street].astype(np.int64)
    walked = districts.crossings(uses)

    def estimate(at: int) -> Share:
        return districts.share(np.maximum(districts.least_crossings(at), walked), uses)

    hope = _bisect(lambda at: estimate(at).length, known, longest)
    if hope <= known * _WORTH_A_WALK:
        return
    depth = estimate(hope - 1).depth
    is_short = districts.least_crossings(hope - 1) > walked
    widths = np.where(is_short, np.clip(districts.depths - depth, 0, districts.widths), 0)
    rest = _least_rest(network, skeleton, districts, depth, widths, budget)

    def length(at: int) -> int:
        work = rest + int(districts.least_crossings(at) @ widths)
        return districts.legs * depth - work // -crews

    yield _bisect(length, known, longest)


def _bisect(length: Callable[[int], int], low: int, high: int) -> int:
    """The best bound from a ``length`` that the longest walk reaches, if it is within a limit."""
    while high - low > _PRECISION * low:
        limit = (low + high) // 2
        reached = length(limit)
        low, high = max(low, min(reached, limit + 1)), high if reached > limit else limit
    return low


def _least_rest(
    network: Network,
    skeleton: Skeleton,
    districts: Districts,
    depth: int,
    widths: Integers,
    budget: Budget,
) -> int:
    """What all walks together cost beyond a depth, and outside the moats of these widths."""
    from routing.postman.exact.branch_and_cut import BranchAndCut

    problem, streets = network.problem, skeleton.streets
    near = np.maximum(depth - districts.depths[districts.ends], 0).sum(axis=1)
    costs = np.maximum(districts.costs - near, 0) - districts.spans(widths)
    is_far = districts.depths > depth
    numbers = np.cumsum(is_far) * is_far  # the near junctions are all 0
    ends = numbers[districts.ends]
    kept = ends.any(axis=1) | (costs > 0)
    visited = numbers[np.isin(districts.junctions, problem.required_junctions)]
    if not kept.any():
        return 0
    is_open = districts.legs == 1
    rest = Postman(
        ends[kept],
        costs[kept],
        required=problem.required[streets[kept]],
        oneway=problem.oneway[streets[kept]] & (not is_open),
        both_sides=problem.both_sides[streets[kept]],
        required_junctions=[0, *visited.tolist()],
        start=0,
    )
    best = WalkIncumbent(build_network(rest), Run(budget.part(gap=_WALK_GAP)))
    with suppress(_core.OutOfTime):
        builder = WalkBuilder(best, budget.deadline)
        builder.start()
        if not best.is_close_enough and BranchAndCut.SUPPORT.is_exact_for(rest):
            BranchAndCut(builder, best.budget, lambda _: None).search()
    # An open walk is closed by the way back from its last service.
    closing = is_open * districts.crews * (districts.deepest_work - depth)
    return int(best.true_bound * (1 - _NOISE)) - closing
