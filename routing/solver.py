"""The one way in: the options are checked, an engine runs, and its answer is verified."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Sequence
from typing import Any

from routing.core.budget import Budget, make_budget
from routing.core.errors import SolverFault
from routing.core.monitor import Monitor
from routing.core.problem import Problem, evaluate, verified_cost
from routing.core.run import Outcome, Run
from routing.core.solution import Cause, Progress, Route, Solution, Status
from routing.fleet.problem import Fleet
from routing.lowering import solve_by_lowering
from routing.postman.problem import Postman
from routing.postman.strategy import solve_streets
from routing.school.district import District
from routing.school.strategy import solve_district
from routing.tsp.problem import TSP

_ENGINES: dict[type, Callable[[Any, Run[Any]], Outcome[Any]]] = {
    TSP: solve_by_lowering,
    Fleet: solve_by_lowering,
    Postman: solve_streets,
    District: solve_district,
}
_MOST_ROUNDING = 1e-3  # of the cost, for a proof on rounded costs to count
_UNROUNDED_DIGITS = 12  # that a sum of fractions is sure to keep


def solve(
    problem: Problem[Route],
    *,
    time_limit: float | None = None,
    gap: float | None = None,
    method: str = "auto",
    seed: int = 0,
    threads: int | None = None,
    iterations: int | None = None,
    initial: Sequence[Any] | None = None,
    progress: Callable[[Progress], None] | None = None,
    cancel: threading.Event | None = None,
    tour_structure: str = "auto",
) -> Solution[Route]:
    """Find the best routes that the budget allows, and a bound on how good they are.

    Args:
        time_limit: Seconds; a proof ends the search sooner. 10 unless ``iterations`` is given.
        gap: Stop once the cost is proven within this fraction of the best: 0.005 is 0.5%.
        method: ``"auto"`` shares the budget between tour and proof; ``"lk"`` spends it on the
            tour, and ``"branch-and-cut"`` on the proof. Textbook methods are named as in
            ``docs/methods.md``, and may be joined: ``"savings+3-opt+held-karp"``.
        seed: Seeds every random choice.
        threads: All cores by default.
        iterations: A budget of work. The same seed, threads and iterations give the same answer.
        initial: Routes to start from. The answer is never worse.
        progress: Called about ten times a second, in the calling thread.
        cancel: Setting this event, from any thread, has the effect of Ctrl-C.
        tour_structure: How Lin-Kernighan holds a tour: ``"array"``, ``"two-level"``,
            ``"three-level"`` or ``"splay"``. ``"auto"`` takes the fastest for the size.

    Ctrl-C ends the search and returns the best routes so far, with ``stopped_by="interrupt"``.

    >>> solve(TSP([[0, 3, 4], [3, 0, 5], [4, 5, 0]])).cost
    12.0
    """
    engine = next((run for kind, run in _ENGINES.items() if isinstance(problem, kind)), None)
    if engine is None:
        raise TypeError(
            f"expected a problem such as routing.TSP(...), not {type(problem).__name__}"
        )
    if cancel is not None and not hasattr(cancel, "is_set"):
        raise TypeError(f"cancel must be an event, such as threading.Event(), not {cancel!r}")
    budget = make_budget(time_limit, gap, seed, threads, iterations, tour_structure)
    if initial is not None:
        evaluation = evaluate(problem, initial)
        evaluation.verified_cost()
        initial = evaluation.routes
    monitor = Monitor(budget, progress, cancel)
    run = Run(budget, method, monitor.report, None if initial is None else list(initial))
    outcome = monitor.watch(lambda: engine(problem, run))
    return _verified(problem, outcome, budget, monitor.history)


def _verified(
    problem: Problem[Route], outcome: Outcome[Route], budget: Budget, history: list[Progress]
) -> Solution[Route]:
    status: Status
    cost, bound, cause = None, outcome.bound, outcome.cause
    if outcome.routes:
        cost, cause = verified_cost(problem, outcome.routes), None
        if bound is not None and bound > cost + 1e-12 * abs(cost):
            raise SolverFault(f"the bound {bound} is above the cost {cost} of valid routes")
        is_optimal = _is_optimal(problem, outcome, cost)
        status, bound = ("optimal", cost) if is_optimal else ("feasible", bound)
    elif outcome.proven:
        status, bound = "infeasible", None
        cause = cause or Cause("no route can visit every stop")
    else:
        status = "unknown"
        cause = cause or Cause("no route was found within the limit, though one may exist")
    if outcome.partial_routes:
        verified_cost(problem, outcome.partial_routes, partial=True)
    stopped_by = outcome.stopped_by
    if status in ("optimal", "infeasible"):
        stopped_by = "proof"
    elif outcome.proven:  # but only on the costs as the engine saw them
        stopped_by = "converged"
    seconds = budget.elapsed
    return Solution(
        status=status,
        routes=outcome.routes,
        cost=cost,
        lower_bound=bound,
        resolution=_resolution(outcome, cost or 0),
        rounding=outcome.rounding,
        method=outcome.method,
        seconds=seconds,
        stopped_by=stopped_by,
        reductions=outcome.reductions,
        subproblems=outcome.subproblems,
        history=(*history, Progress(seconds, cost, bound)),
        cause=cause,
        partial_routes=outcome.partial_routes,
        unserved=outcome.unserved,
        remedy=outcome.remedy,
        least_vehicles=outcome.least_vehicles,
    )


def _is_optimal(problem: Problem[Route], outcome: Outcome[Route], cost: float) -> bool:
    """Whether the claim holds for the user's own costs, and not only for the engine's."""
    if problem.objective == "vehicles" and sum(map(bool, outcome.routes)) > outcome.least_vehicles:
        return False
    if outcome.bound is not None and outcome.bound >= cost:
        return True
    if not outcome.proven or outcome.is_capped:
        return False
    # Huge costs elsewhere may have forced a step at which the routes' own costs are a blur.
    is_rounded = outcome.bound is not None and cost != 0
    return not is_rounded or outcome.rounding <= _MOST_ROUNDING * abs(cost)


def _resolution(outcome: Outcome[Any], cost: float) -> float:
    """Never finer than floats can tell apart at the size of the cost."""
    if outcome.resolution:
        return max(outcome.resolution, math.ulp(cost))
    return float(f"1e{math.floor(math.log10(abs(cost) or 1)) - _UNROUNDED_DIGITS}")
