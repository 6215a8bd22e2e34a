"""Groups of a fleet's features.

Declare a new one in ``limits`` if it only rules routes out, and otherwise in each ``Support``.
"""

from routing.fleet.limits import LIMITS

LOADS = {"units", "stops.deliver", "stops.collect", "vehicles.capacity"}
HOURS = {"stops.service", "stops.earliest", "stops.latest", "stops.max_ride"}
SHIFTS = {"vehicles.shift_start", "vehicles.shift_end", "vehicles.max_duration"}
BREAKS = {f"vehicles.rest{field}" for field in ("", ".duration", ".earliest", ".latest")}
LENGTHS = {"vehicles.max_length", "vehicles.max_exposure"}
STOP_COUNTS = {"vehicles.min_stops", "vehicles.max_stops", "max_one_stop_routes"}
VEHICLE_CHOICE = {"stops.vehicles", "vehicles.required"}
LEG_LIMITS = {f"leg_limits{field}" for field in ("", ".legs", ".most", ".least", ".directed")}

PLAIN_LIMITS = LOADS | HOURS | SHIFTS | BREAKS | LENGTHS | STOP_COUNTS | VEHICLE_CHOICE
ROUTE_LIMITS = PLAIN_LIMITS | {limit.feature for limit in LIMITS.values()}
"""These and ``LEG_LIMITS`` only rule plans out, so a bound may ignore them."""
FURTHER_LIMITS = ROUTE_LIMITS - PLAIN_LIMITS
"""Whatever has to test each limit by itself must decline these, or name those that it tests."""

FIXED_COSTS = {"vehicles.fixed_cost"}
"""They are 0 or more, so a bound may ignore them too."""

# These can allow plans, or costs, that the plain problem does not. A bound that ignored one would
# be wrong: it must allow for each that it declares.
ENDS = {"vehicles.end", "vehicles.open"}
TRAVEL_TIMES = {"times", "speed"}
OPTIONAL_STOPS = {"stops.penalty"}
RELOADS = {"vehicles.reloads", "vehicles.reload_time"}
LONGEST_ROUTE = {"objective=longest-route"}

CORE = ROUTE_LIMITS | FIXED_COSTS | ENDS | TRAVEL_TIMES
"""With only these, a plan serves every stop, one trip to a vehicle, and costs their sum."""

EXTENSIONS = OPTIONAL_STOPS | RELOADS | LONGEST_ROUTE | LEG_LIMITS

SKILLS = {"stops.skills", "vehicles.skills"}
RATES = {f"vehicles.cost_per_{what}" for what in ("length", "duration", "driving", "service")}
SHIPMENTS = {f"shipments{field}" for field in ("", ".pickup", ".delivery", ".load")}
FURTHER_HOURS = {"stops.windows", "stops.late_cost", "stops.release", "stops.setup"}
FURTHER_BREAKS = {
    "vehicles.rest.windows",
    *(f"vehicles.breaks{field}" for field in ("", ".duration", ".earliest", ".latest", ".windows")),
}
OWN_TRAVEL = {"vehicles.profile", "vehicles.speed", "vehicles.reload_at"}
FURTHER_OBJECTIVES = {"objective=vehicles", "objective=longest-shift"}

DEPOT_RULES = (
    SKILLS | RATES | SHIPMENTS | FURTHER_HOURS | FURTHER_BREAKS | OWN_TRAVEL | FURTHER_OBJECTIVES
)
"""The search and the enumeration keep these. The bounds see a ``plainer`` fleet."""
