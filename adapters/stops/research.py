"""Research files with vehicles, which `solve` reads, as fleets."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

import routing
from adapters.errors import InputError
from adapters.fleet.operation import LoadUnits, Operation
from adapters.io import limits
from adapters.io.research.instance import FleetRules
from adapters.options import declared
from adapters.plan import Words
from adapters.stops.network import Network
from adapters.stops.options import RouteRules, StopsOptions
from routing.core import Costs

_HONOURED = ("salesmen", "objective", "open", "min_stops", "max_stops", "max_one_stop_routes")
# These are compared with the costs of legs, or added to them, and so share their scale.
_LIKE_COSTS = ("penalty", "fixed_cost", "max_length", "max_exposure")


def research_operation(network: Network, rules: StopsOptions) -> Operation:
    """The file's own fleet is at most so many vehicles; `--salesmen` overrules it."""
    found = network.instance
    assert found is not None
    for option in declared(RouteRules):
        if option.name not in _HONOURED and getattr(rules, option.name) != option.default:
            problem = f"{option.flag} does not apply to a file with a depot and vehicles"
            raise InputError(problem, file=network.file, remedy="Leave it out.")
    if rules.scheduler is not None:
        raise InputError("--scheduler splits a single tour, not a fleet", remedy="Leave it out.")
    stated, scale = network.fleet_rules, 1 if rules.metric else found.scale
    try:
        if len(found.fixed_edges) or found.edges is not None:
            raise ValueError("a list of edges cannot be combined with vehicles")
        stops = _stops(stated, len(found), scale)
        fleet = routing.Fleet(
            _backhauls_last(network.costs, stated, network.file),
            vehicles=_vehicles(stated, rules, len(stops), scale),
            stops=stops,
            shipments=[routing.Shipment(a, b, load=load) for a, b, load in stated.pairs],
            speed=scale,
            objective=rules.objective or stated.objective,
            max_one_stop_routes=rules.max_one_stop_routes,
        )
    except ValueError as error:
        raise InputError(str(error), file=network.file) from error
    is_timed = not stated.stops.keys().isdisjoint(("latest", "release"))
    has_loads = stated.pairs or not stated.stops.keys().isdisjoint(("deliver", "collect"))
    notes = [*network.blank.notes, *_notes(stated, rules, len(stops), is_timed)]
    units = [str(unit + 1) for unit in range(fleet.units)] if fleet.units > 1 else [""]
    return Operation(
        fleet=fleet,
        blank=replace(network.blank, words=Words(depots=True), notes=notes),
        vehicles=[str(number + 1) for number in range(len(fleet.vehicles))],
        cargo=LoadUnits(units=units) if has_loads else None,
        time_unit=60.0 if is_timed else None,
        is_money="cost_per_length" in stated.shared | stated.own,
    )


def _scaled(fields: dict[str, Any], scale: float) -> dict[str, Any]:
    return fields | {name: fields[name] * scale for name in _LIKE_COSTS if fields.get(name)}


def _stops(stated: FleetRules, size: int, scale: float) -> list[routing.Stop]:
    return [
        routing.Stop(node, **_scaled({name: of[node] for name, of in stated.stops.items()}, scale))
        for node in sorted(set(range(size)).difference(stated.depots))
    ]


def _vehicles(
    stated: FleetRules, rules: StopsOptions, stops: int, scale: float
) -> list[routing.Vehicle]:
    shared = stated.shared | {"min_stops": rules.min_stops or 1, "max_stops": rules.max_stops}
    shared["open"] = rules.open or shared.get("open", False)

    def vehicle(start: int, **own: Any) -> routing.Vehicle:
        if "latest" in stated.stops:
            own["shift_start"] = stated.stops["earliest"][start]
            own["shift_end"] = stated.stops["latest"][start]
        return routing.Vehicle(start, **_scaled(shared | own, scale))

    least, most = 0, stated.count or stops
    if stated.lists_vehicles:
        if rules.salesmen is not None:
            raise ValueError("--salesmen does not apply to a file that lists each of its vehicles")
        own = {"start": stated.depots[:1] * most} | stated.own
        return [vehicle(**{name: of[number] for name, of in own.items()}) for number in range(most)]
    if rules.salesmen is not None:
        wanted = rules.salesmen
        least, most = wanted if isinstance(wanted, tuple) else (wanted, wanted)
        if len(stated.depots) > 1 or not (0 <= least <= most and most >= 1 and least <= stops):
            raise ValueError(f"--salesmen needs one depot, and from 1 to {stops} vehicles")
    return [
        each
        for depot in stated.depots
        for each in [vehicle(depot, required=True)] * least
        + [vehicle(depot)] * (min(most, stops) - least)
    ]


def _backhauls_last(costs: Costs, stated: FleetRules, file: str | None) -> Any:
    """No leg leads to a backhaul from a depot, or from a backhaul to another kind of customer."""
    if not stated.backhauls:
        return costs
    limits.check_matrix(costs.size, file)
    nodes = np.arange(costs.size)
    values = np.array([costs.legs(node, nodes) for node in nodes])
    linehauls = np.setdiff1d(nodes, [*stated.backhauls, *stated.depots])
    values[np.ix_(np.array(stated.backhauls), linehauls)] = math.inf
    values[np.ix_(stated.depots, stated.backhauls)] = math.inf
    return values


def _notes(stated: FleetRules, rules: StopsOptions, stops: int, is_timed: bool) -> list[str]:
    notes, count = [], stated.count or stops
    if rules.salesmen is None and not stated.lists_vehicles:
        size = f"At most {count} vehicles are" if count < stops else "Any number of vehicles is"
        rest = " at each depot" if len(stated.depots) > 1 else "; --salesmen M asks for exactly M"
        notes.append(f"{size} used{rest}.")
    if rules.objective is None and stated.objective == "vehicles":
        notes.append("The fewest vehicles come first; --objective total counts the distance alone.")
    if stated.backhauls:
        notes.append("A route makes one delivery or more, and only then collects its backhauls.")
    if is_timed:
        notes.append("The file's times are shown as minutes after midnight.")
    return notes
