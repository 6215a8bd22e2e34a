"""Solves a school district: the reductions and the bounds first, and then the search."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from threading import Event

from routing.core.beside import beside, has_thread_to_lend
from routing.core.budget import Budget
from routing.core.errors import SolverFault
from routing.core.features import Support
from routing.core.run import Outcome, Run
from routing.core.solution import Cause
from routing.school.bounds.cost import CostBound, least_cost
from routing.school.bounds.infeasibility import unservable_riders
from routing.school.bounds.shortest_paths import ShortestPaths
from routing.school.bounds.vehicles import least_buses
from routing.school.breach import DistrictBreach, breach_of
from routing.school.district import District
from routing.school.features import LIMITS, LOADS, OBJECTIVE, TIMES
from routing.school.incumbent import RESOLUTION, DistrictIncumbent
from routing.school.polish import polished_duties
from routing.school.records import Call, Duty
from routing.school.reduction import independent_parts
from routing.school.search import Search
from routing.school.tours import solve_tours

METHODS = ("auto", "lk")
SEARCH = "ruin-and-recreate"
_BOUNDS_SHARE = 0.1
_TRIPS_SHARE, _TRIPS_SHARE_BESIDE = 0.12, 0.6  # before the search, or on a thread beside it
_FIRST_PLAN_SHARE = 0.01
_POLISH_SHARE = 0.02
_LONG_TRIPS_POLISH_SHARE = 0.15
_LONG_TRIP = 100  # stops; the search orders fewer about as well as the tour engine
_PARTIAL_SHARE = 0.5

_SUPPORT = Support(District, exact=LIMITS | TIMES | LOADS | OBJECTIVE)
"""What the search knows."""


@_SUPPORT.guard
def solve_district(district: District, run: Run[Duty]) -> Outcome[Duty]:
    if run.method not in METHODS:
        raise ValueError(f"school buses have no method {run.method!r}; leave out the method")
    best = DistrictIncumbent(district, run)
    bounding = run.budget.part(_BOUNDS_SHARE)
    times = ShortestPaths(district, district.times or district.costs, district.pace, bounding)
    if impossible := unservable_riders(district, times):
        return _without_plan(best, impossible, next(iter(impossible.values())))
    parts = independent_parts(times)
    best.least_buses = _least_buses(times, parts, bounding)
    if cause := _too_few_buses(best):
        return _without_plan(best, {}, cause)

    if run.initial:
        best.offer(run.initial)
    method = SEARCH
    if tours := solve_tours(best, times, parts):
        best.offer_rounded_bound(tours.bound)
        best.reductions, method = tours.reductions, tours.method
        if not _left_out(district, tours.duties):
            best.offer(tours.duties)
    if not (best.is_close_enough or (tours and tours.is_final)):
        bounding = best.budget.part(_BOUNDS_SHARE)
        costs = ShortestPaths(district, district.costs, 1, bounding)
        bound = least_cost(district, costs, times, best.least_buses, bounding)
        if bound is not None and best.offer_rounded_bound(bound):
            best.reductions = ()
        if not best.is_close_enough:
            found, method = _bound_and_search(best, costs, tours and tours.duties), SEARCH
            if not _left_out(district, found):
                best.offer(found)
            elif best.solution is None:
                return _partial(best, found, {}, _too_few_buses(best))
    return best.outcome(method)


def _least_buses(times: ShortestPaths, parts: list[list[int]], budget: Budget) -> int:
    """Independent parts share no bus, so their needs add up."""
    district = times.district
    least = least_buses(district, times, budget)
    if len(parts) == 1:
        return least
    apart = (replace(district, riders=[district.riders[rider] for rider in p]) for p in parts)
    return max(least, sum(least_buses(part, times.of(part), budget) for part in apart))


def _too_few_buses(best: DistrictIncumbent) -> DistrictBreach | None:
    buses = len(best.district.buses)
    if best.least_buses <= buses:
        return None
    subject = "the {0} buses are" if buses > 1 else "one bus is"
    return breach_of("vehicles", f"{subject} too few to bring every pupil in time", buses)


def _bound_and_search(
    best: DistrictIncumbent, costs: ShortestPaths, from_tours: list[Duty] | None
) -> list[Duty]:
    if not has_thread_to_lend(best.budget):
        # A first plan, for whoever stops the run while the bound is worked out.
        first = _search(best, from_tours, best.budget.part(_FIRST_PLAN_SHARE, seconds=1))
        if not _left_out(best.district, first):
            best.offer(first)
        _bound_by_trips(best, costs, best.budget.part(_TRIPS_SHARE))
        return _search(best, from_tours, best.budget)
    has_ended = Event()

    def bound(budget: Budget) -> None:
        try:
            _bound_by_trips(best, costs, budget.part(_TRIPS_SHARE_BESIDE))
        finally:
            has_ended.set()

    with beside(bound, best.budget):
        found = _search(best, from_tours, best.budget)
        has_ended.wait()  # the search of a small district may end first
    return found


def _bound_by_trips(best: DistrictIncumbent, costs: ShortestPaths, budget: Budget) -> None:
    from routing.school.bounds.trips.generation import trip_bounds  # SciPy is slow to load

    for buses, cost in trip_bounds(costs, best.least_buses, budget):
        best.least_buses = buses
        if best.offer_rounded_bound(CostBound(cost)):
            best.reductions = ()


def _search(best: DistrictIncumbent, from_tours: list[Duty] | None, budget: Budget) -> list[Duty]:
    """The best duties that are found, with their trips polished. They may leave riders out."""
    district = best.district
    kept = _LONG_TRIPS_POLISH_SHARE if _stops_a_trip(district) > _LONG_TRIP else _POLISH_SHARE
    searching = budget if budget.repeatable else budget.part(1 - kept)
    search = Search(district, searching, lambda: best.least_buses, best.hear)
    found = search.run(best.run.initial, from_tours)
    is_out_of_time = searching.stopped_by == "time"
    found = polished_duties(district, found, budget)
    if is_out_of_time:
        budget.stop("time")
    return found


def _stops_a_trip(district: District) -> float:
    """Roughly, for the largest bus."""
    stops = len({(rider.stops[0], rider.school) for rider in district.riders})
    heads = sum(rider.heads for rider in district.riders)
    return stops * min(max(bus.seats for bus in district.buses) / heads, 1)


def _without_plan(
    best: DistrictIncumbent, impossible: dict[int, DistrictBreach], cause: DistrictBreach
) -> Outcome[Duty]:
    """The search still runs, to show how far the buses go."""
    district = best.district
    kept = [number for number in range(len(district.riders)) if number not in impossible]
    if not kept:
        return _partial(best, [], impossible, cause)
    rest = replace(district, riders=[district.riders[number] for number in kept])
    found = Search(rest, best.budget.part(_PARTIAL_SHARE), lambda: 1, lambda *_: None).run()

    def renumbered(call: Call) -> Call:
        board, alight = (tuple(kept[r] for r in some) for some in (call.board, call.alight))
        return call._replace(board=board, alight=alight)

    duties = [Duty(duty.bus, tuple(map(renumbered, duty.calls))) for duty in found]
    return _partial(best, duties, impossible, cause)


def _partial(
    best: DistrictIncumbent,
    duties: list[Duty],
    impossible: dict[int, DistrictBreach],
    proof: DistrictBreach | None,
) -> Outcome[Duty]:
    district = best.district
    text = "no bus was found with the room and the time to take {0:rider} to {1:school}"
    if best.budget.stopped_by == "interrupt":
        text = "the search was interrupted before {0:rider} had a seat to {1:school}"
    unserved: dict[int, Cause] = {
        rider: impossible.get(rider)
        or breach_of("unserved", text, rider, district.riders[rider].school)
        for rider in _left_out(district, duties)
    }
    if not unserved:
        raise SolverFault(f"a plan was found although {proof and proof.describe()}")
    return Outcome(
        proven=proof is not None,
        cause=proof or next(iter(unserved.values())),
        partial_routes=duties,
        unserved=unserved,
        least_vehicles=best.least_buses,
        resolution=RESOLUTION,
        method=SEARCH,
        stopped_by=best.budget.ending,
    )


def _left_out(district: District, duties: Sequence[Duty]) -> list[int]:
    carried = {rider for duty in duties for call in duty.calls for rider in call.board}
    return [rider for rider in range(len(district.riders)) if rider not in carried]
