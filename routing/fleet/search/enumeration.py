"""Proves a tiny fleet, under any mix of rules, by having the engine try every plan."""

from __future__ import annotations

from routing import _core
from routing.core.budget import Budget
from routing.core.features import Support
from routing.fleet.features import CORE, DEPOT_RULES, EXTENSIONS
from routing.fleet.incumbent import FleetIncumbent
from routing.fleet.model import FleetModel
from routing.fleet.problem import Fleet

_MOST_ROUNDING = 1e-3  # of the cost, or huge values have made the steps too coarse for a proof

_SUPPORT = Support(Fleet, exact=CORE | EXTENSIONS | DEPOT_RULES)


def enumerate_plans(best: FleetIncumbent, budget: Budget) -> bool:
    """Returns whether that settled the problem."""
    model = best.model
    if not _SUPPORT.is_exact_for(model.fleet) or not model.keeps_limits:
        return False
    try:
        sequences = model.enumerated(budget.deadline)
        if sequences is not None and model.has_lowered_cost(sequences):
            best.offer(sequences)
            model = FleetModel(model.fleet, coarse=True)
            sequences = model.enumerated(budget.deadline)
    except _core.OutOfTime:
        return False
    if sequences is not None:
        best.offer(sequences)
        if not model.score(sequences).is_valid:  # it passes a limit by less than the rounding
            return False
        cost = abs(best.cost or 0)
        is_blurred = model.cost_rounding > _MOST_ROUNDING * cost and bool(cost or model.has_rates)
        if is_blurred or model.has_lowered_cost(sequences):
            return False
        best.least_vehicles = max(best.least_vehicles, model.vehicles_counted(sequences))
    best.prove_within(model.cost_rounding)
    return True
