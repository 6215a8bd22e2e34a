"""Where a fleet's bounds and proofs are worked out: on the fleet itself, or on a plainer one."""

from __future__ import annotations

from routing.core.run import LazyRoutes, Run
from routing.fleet.evaluation import evaluate_fleet
from routing.fleet.incumbent import FleetIncumbent
from routing.fleet.model import FleetModel, in_curve_order
from routing.fleet.plainer import Plainer


class Bounding:
    """The bounds are offered to ``best``, which passes them on to the ``whole`` problem's."""

    def __init__(self, whole: FleetIncumbent, plainer: Plainer | None) -> None:
        self._whole, self._plainer = whole, plainer
        self.best = whole
        self.may_prove = plainer is None or plainer.is_tight
        if plainer is not None:
            run = Run(whole.budget.part(gap=0), whole.run.method, self._report)
            self.best = FleetIncumbent(FleetModel(in_curve_order(plainer.fleet)), run)

    def exchange_plans(self) -> None:
        """Each problem gets the other's best plan, and the whole one a proof that holds for it."""
        whole, plain, plainer = self._whole, self.best, self._plainer
        if plainer is None:
            return
        if whole.cost is not None and whole.solution is not None:
            routes = plainer.way_there(whole.model.routes(whole.solution))
            plain.offer(plain.model.sequences(routes))
        if plain.cost is None or plain.solution is None:
            if plain.is_proven and whole.cost is None:
                whole.prove()
            return
        routes = plain.model.routes(plain.solution)
        if evaluate_fleet(whole.model.fleet, routes).is_valid:
            whole.offer(whole.model.sequences(routes))
        is_as_cheap = plainer.is_as_cheap(whole.upper_bound, plain.cost)
        if plain.is_proven and is_as_cheap and whole.has_fewest_vehicles:
            whole.prove_within(plainer.lifted_step(plain.resolution))

    def _report(self, cost: float | None, bound: float | None, routes: LazyRoutes | None) -> None:
        if bound is not None and self._plainer is not None:
            self._whole.offer_bound(self._plainer.lifted(bound))
