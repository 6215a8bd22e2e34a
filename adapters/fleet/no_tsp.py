"""Why a fleet cannot be written as one TSP, and what would change that, by the rule in the way."""

from __future__ import annotations

_RATES = "Set the columns of costs per km and per hour aside with --ignore"

#: For the rules that `routing` only names.
_NAMED = {
    "skills": ("only some vehicles have the skills for some stops", "the columns of skills"),
    "windows": ("a stop has several time windows", "the columns of the stops' hours"),
    "late_cost": ("a late stop has a cost", "the column of costs for lateness"),
    "release": ("some goods are not ready at the start", "the column of release times"),
    "setup": ("a stop's set-up depends on the stop before it", "the column of set-up times"),
    "breaks": ("a route may leave no time for the drivers' breaks", "the columns of breaks"),
    "max_driving": ("a route may exceed the limit on its driving", "the column of that limit"),
    "speed": ("the vehicles differ in speed", "the column of speeds"),
    "profile": ("the vehicles take different ways", "the columns of heights and weights"),
    "reload_at": ("a vehicle reloads away from its start", "the columns of the vehicles' starts"),
}
REASONS = {
    **{rule: reason for rule, (reason, _) in _NAMED.items()},
    "shipments": "a shipment must be picked up before it is delivered, by the same vehicle",
    "cost_per_length": "the vehicles are paid for by the km",
    "cost_per_duration": "the vehicles are paid for by the hour",
    "cost_per_driving": "driving time has a cost of its own",
    "cost_per_service": "the time at the stops has a cost",
    "objective=vehicles": "the number of vehicles counts before the cost",
    "objective=longest-shift": "the longest shift is not a sum of legs",
}
REMEDIES = {
    **{rule: f"Set {what} aside with --ignore" for rule, (_, what) in _NAMED.items()},
    "shipments": "Plan the pickups and deliveries as plain stops",
    "cost_per_length": _RATES,
    "cost_per_duration": _RATES,
    "objective=vehicles": "Leave out --objective",
    "objective=longest-shift": "Leave out --objective",
    "capacity": "Give a vehicle room for all the loads",
    "max_stops": "Leave out --max-stops and any such column",
    "max_length": "Set the column of the longest route aside with --ignore",
    "max_exposure": "Leave out --max-exposure and any such column",
    "max_duration": "Leave out --max-minutes and any such column",
    "shift_end": "Set the column of the shift's end aside with --ignore",
    "latest": "Set the column of the latest times aside with --ignore",
    "rest": "Leave out --break-minutes, --break-between and any such columns",
    "vehicles": "Set the stops' column of vehicles or depots aside with --ignore",
    "fixed_cost": "Set the column of fixed costs aside with --ignore",
    "penalty": "Set the column of penalties aside with --ignore",
    "reloads": "Leave out --reloads",
    "required": "Leave out --use-all",
    "depots": "Keep the vehicles of one depot, or give every stop its depot in a column",
}
