"""What to tell of the stops that a plan leaves out, and what would mend that."""

from __future__ import annotations

from dataclasses import replace

from routing.core.budget import Budget
from routing.core.run import Run
from routing.core.solution import Cause
from routing.fleet.breach import Breach, figure
from routing.fleet.evaluation import first_violation
from routing.fleet.incumbent import FleetIncumbent
from routing.fleet.limits import LIMITS
from routing.fleet.model import FleetModel, Sequences
from routing.fleet.records import LARGEST_NUMBER
from routing.fleet.search.sisr import Sisr

_MOST_EXPLAINED = 500  # stops, as each takes a check of a whole route
_MOST_CHECKED = 200_000  # stops on those routes, in all
_SHIPMENT_EFFORT = 10  # times as long, to find where one fits best
_MOST_ADDED = 5000  # vehicles


def explain_unserved(
    model: FleetModel, sequences: Sequences, known: dict[int, Cause]
) -> dict[int, Cause]:
    """For each stop left out: the limit that it breaks at the place where it fits best."""
    unplaced, causes = model.unplaced(sequences), {}
    search = model.search(sequences, 0) if unplaced else None
    effort = max(1, *map(len, sequences)) * (_SHIPMENT_EFFORT if model.fleet.shipments else 1)
    most = min(_MOST_EXPLAINED, 1 + _MOST_CHECKED // effort)
    for count, stop in enumerate(unplaced):
        node = int(model.nodes[stop])
        is_optional = model.fleet.stop_at[node].penalty is not None
        cause = not_worth_it(node) if is_optional else Cause("no place was found for {0}", (node,))
        if search is not None and node not in known and count < most:
            vehicle, visits = search.nearest_miss(stop)
            cause = _nearest_miss(model, node, vehicle, model.stops_of([visits])[0]) or cause
        causes[node] = known.get(node, cause)
    return dict(sorted(causes.items()))


def not_worth_it(node: int) -> Cause:
    return Cause("serving {0} would cost more than its penalty", (node,))


def _nearest_miss(model: FleetModel, node: int, vehicle: int, sequence: list[int]) -> Cause | None:
    route = model.route(vehicle, sequence)
    if not route or not (cause := first_violation(model.fleet, model.numbers[vehicle], route)):
        return None
    added = f"with {{{len(cause.nodes)}}} added where it fits best, "
    return replace(cause, text=added + cause.text, nodes=(*cause.nodes, node))


def remedy_for_stop(cause: Cause) -> str | None:
    if isinstance(cause, Breach) and (limit := LIMITS.get(cause.limit)) and limit.remedy:
        return "that stop needs " + limit.remedy.format(needed=figure(cause.needed))
    return None


def remedy_by_vehicles(
    model: FleetModel, sequences: Sequences, least: int, budget: Budget
) -> str | None:
    """Finds a plan with more vehicles like the fleet's own, and as few more as it can."""
    fleet, unplaced = model.fleet, model.unplaced(sequences)
    copies = min(len(unplaced), 1 + _MOST_ADDED // len(model.types))
    originals = [vehicle_type.numbers[0] for vehicle_type in model.types for _ in range(copies)]
    if not originals:
        return None
    dear = min(1e3 * model.size * model.typical_leg, LARGEST_NUMBER / 2)
    vehicles = [replace(vehicle, fixed_cost=dear) for vehicle in fleet.vehicles]
    vehicles += [replace(vehicles[n], fixed_cost=2 * dear, required=False) for n in originals]
    original_of = dict(enumerate(originals, len(fleet.vehicles)))
    widened = {
        allowed: {*allowed, *(new for new, old in original_of.items() if old in allowed)}
        for allowed in {stop.vehicles for stop in fleet.stops}
        if allowed is not None
    }
    stops = [
        stop if stop.vehicles is None else replace(stop, vehicles=widened[stop.vehicles])
        for stop in fleet.stops
    ]
    larger = FleetModel(fleet.changed(vehicles=vehicles, stops=stops, objective="total"))
    best = FleetIncumbent(larger, Run(budget))
    search = Sisr(best, budget, larger.sequences(model.routes(sequences)))
    search.find_valid(budget.part(0.5), attempts=1)
    search.shed_vehicles(budget, max(least, len(fleet.vehicles) + 1))
    if best.cost is None or best.solution is None:
        return None
    added = sum(map(bool, larger.routes(best.solution)[len(fleet.vehicles) :]))
    return f"{len(fleet.vehicles) + added} vehicles would do" if added else None
