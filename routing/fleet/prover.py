"""Chooses among the bounds and proofs that take time: columns, cuts on legs, and a giant tour."""

from __future__ import annotations

from routing.branch_and_cut import branch_and_cut
from routing.core.budget import Budget
from routing.fleet.bounds.by_plainer import Bounding
from routing.fleet.bounds.callbacks import FleetCallbacks
from routing.fleet.bounds.mtsp import MtspRelaxation
from routing.fleet.bounds.tour import giant_tour
from routing.fleet.incumbent import FleetIncumbent
from routing.fleet.search.split import split_evenly

_STEPS_A_PROGRAMME = 300  # of the search, that take as long as solving a linear programme again

# The most stops for which branch-and-cut ...
_MOST_HOPEFUL = 150  # may find a proof
_MOST_TO_PROVE = 500  # gives a better bound than a tour does, in a tenth of the time
_MOST_TO_RELAX = 150  # does so for the longest route
_MOST_FOR_A_PROGRAMME = 2000  # is run when it is asked for

_WHOLE_SHARE, _SMALL_SHARE, _LARGE_SHARE = 0.98, 0.6, 0.1  # of the time, for columns

# The stops on a usual route, from which ...
_LONG_ROUTE = 18  # branch-and-cut is the likelier to prove a small plan
_VERY_LONG_ROUTE = 60  # a tour may bound it better than columns do


class Prover:
    def __init__(self, best: FleetIncumbent, bounding: Bounding, method: str) -> None:
        self._best, self._bounding, self._method = best, bounding, method
        self._has_used_legs = False
        self.proved_by: str | None = None
        most = _MOST_TO_PROVE
        if best.model.fleet.is_min_max or not bounding.may_prove:
            most = _MOST_TO_RELAX
        self._is_small = best.model.size <= (
            _MOST_FOR_A_PROGRAMME if method == "branch-and-cut" else most
        )

    @property
    def may_prove(self) -> bool:
        """Whether a proof is likely enough to be worth a good plan to start from."""
        return self._method != "lk" and self._is_small and self._bounding.may_prove

    @property
    def uses_columns(self) -> bool:
        if self._method == "lk":
            return False
        from routing.fleet.columns.strategy import suits_columns  # SciPy is slow to load

        return suits_columns(self._best)

    @property
    def may_run_beside(self) -> bool:
        """Without columns, the bounds are over so soon that they need no thread of their own."""
        return self._method == "auto" and self.uses_columns

    def run(self, budget: Budget, *, has_own_thread: bool = False) -> None:
        """Takes a share of the budget, unless it has a thread to itself."""
        best = self._best
        if not self.uses_columns:
            return self.use_legs(budget)
        from routing.fleet.columns.strategy import bound_by_columns

        routes = [sequence for sequence in best.solution or () if sequence]
        stops = sum(map(len, routes)) / max(len(routes), 1)
        is_hopeful = self.may_prove and best.model.size <= _MOST_HOPEFUL
        if stops >= (_LONG_ROUTE if is_hopeful else _VERY_LONG_ROUTE) or self._method != "auto":
            self.use_legs(budget.part(0.5))
        if budget.expired:
            return None
        is_welcome = has_own_thread or self._method != "auto"
        share = _SMALL_SHARE if best.model.size <= _MOST_HOPEFUL else _LARGE_SHARE
        has_bound = bound_by_columns(best, budget.part(_WHOLE_SHARE if is_welcome else share))
        if best.is_proven:
            self.proved_by = "branch-cut-and-price"
        elif is_hopeful or not has_bound:  # cuts on legs are exact for more rules
            self.use_legs(budget)
        return None

    def use_legs(self, budget: Budget) -> None:
        """Bounds the fleet as several salesmen, once. This needs no plan."""
        bounding = self._bounding
        if self._has_used_legs or budget.expired:
            return
        self._has_used_legs = True
        least_routes = self._best.least_vehicles
        mtsp = MtspRelaxation(bounding.best.model, least_routes, by_direction=self._is_small)
        if not mtsp.is_valid:
            return
        if not self._is_small:
            self._use_a_tour(mtsp, budget)
        elif self._method != "lk":
            bounding.exchange_plans()
            self._cut(mtsp, budget)
        bounding.exchange_plans()
        if self._is_small and self._method != "lk" and self._best.is_proven:
            self.proved_by = "branch-and-cut"

    def _cut(self, mtsp: MtspRelaxation, whole: Budget) -> None:
        best = self._bounding.best
        if not FleetCallbacks.SUPPORT.accepts(mtsp.model.fleet) or best.budget.expired:
            return
        is_hopeful = mtsp.model.fleet.objective == "total" and mtsp.model.size <= _MOST_HOPEFUL
        if self._method == "branch-and-cut":
            shares = 0.9, 0.9
        elif not self._bounding.may_prove:
            shares = 0.05, 0.05
        else:
            shares = (0.7, 0.25) if is_hopeful else (0.1, 0.1)
        budget, trial = (whole.part(share) for share in shares)
        if budget.iterations is not None:
            budget.iterations = -(-budget.iterations // _STEPS_A_PROGRAMME)
        branch_and_cut(FleetCallbacks(mtsp, best, budget, trial), budget)

    def _use_a_tour(self, mtsp: MtspRelaxation, whole: Budget) -> None:
        best, is_min_max = self._bounding.best, mtsp.model.fleet.objective == "longest-route"
        if self._method == "lk" and not is_min_max:
            return
        budget = whole.part(0.08)
        if budget.iterations is not None:
            budget.iterations = min(budget.iterations, mtsp.size)
        order = giant_tour(mtsp, best, budget)
        if order is not None and is_min_max and (sequences := split_evenly(mtsp, order)):
            best.offer(sequences)
