"""The rules, and the forms of rules, that are not read, and the headers and cells that show them.

A column that is read is never tested against these. So an entry can stay when its rule becomes a
field, and will then catch only the spellings that the field does not read.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

from adapters.domain import common_rules
from adapters.fleet.measures import LIMIT, NO_LOAD
from adapters.fleet.options import FleetOptions
from adapters.fleet.skills import EQUIPMENT, NO_SKILL
from adapters.fleet.stop_fields import EARLIEST, LATEST, RELEASE, SERVICE
from adapters.fleet.vehicle_fields import SHIFT_END, SHIFT_START
from adapters.io.cells.clock import date_in, yes_or_no
from adapters.io.cells.columns import Column
from adapters.io.cells.numerals import is_number, number
from adapters.io.cells.vocabulary import PAST
from adapters.io.records import cell_text
from adapters.io.tables import rule_columns
from adapters.io.tables.rule_columns import (
    Cells,
    Rule,
    are_amounts,
    differ,
    different_cells,
    filled,
)
from adapters.io.tables.table import Table

#: Sheets that would bind the plan, whatever their headers.
BINDING_SHEETS = (
    Column(
        "distances",
        "distance|durations|duration|travel times|drive times|matrix|entfernungen|fahrzeiten",
    ),
    Column("orders", "customers|deliveries|pickups|collections|shipments|jobs|auftrage"),
    Column("breaks", "shifts|skills|time windows|opening hours|restrictions|rules|constraints"),
    Column("capacities", "=trucks|=vans|=lorries|=fleet|=limits|=parameters|=settings"),
)

# Of stops.
_SKILLS = Column(
    "skills",
    "skill|requires|requirement|requirements|=required|=needs|equipment|capability|capabilities|"
    "qualification|certification|fridge|freezer|reefer|refrigerated|refrigeration|chilled|frozen|"
    "cold chain|temperature|=temp|temp zone|tail lift|tailgate|liftgate|crane|forklift|hazmat|"
    "hazardous|dangerous goods|adr|two man|2 man|crew size|armed|clearance|security level|"
    "restriction|restrictions|restricted|constraint|constraints|low emission|ulez|lez|kuhlung|"
    "hebebuhne|gefahrgut|qualifikation|competences|hayon|frigo|habilidades|=cold|=cooled|=cooling|"
    "pallet jack|hiab|no hgv|electric only|ev only|two person|2 person|=escort|=helper|oversize|"
    "kuhlware|*anforderungen|requisitos|vereisten|bridge height",
    unless="equipment id|equipment no|equipment number|equipment type|model|make",
)
# These hold skills only over cells that name some equipment.
_FEATURES = Column(
    "features",
    "need|tags|handling|storage|goods type|load type|body|access|equipment|ausstattung|equipement",
)
_VEHICLE = Column(
    "vehicle",
    "vehicles|van|vans|truck|trucks|lorry|=driver|=drivers|driver id|driver name|assigned|"
    "allocated|=route|route no|route id|route number|route name|=round|=run|=tour|crew|=team|"
    "=technician|=courier|*fahrzeug|*fahrzeugtyp|fahrzeugart|=fahrer|vehicule|=chauffeur|vehiculo|"
    "=conductor|served by|serviced by|delivered by|=resource",
)
_ZONE = Column("zone", "zones|=area|territory|sector|district|gebiet")
_PRIORITY = Column(
    "priority",
    "prio|urgent|urgency|importance|=rush|prioritat|dringend|priorite|prioridad|priorita",
)
_OPTIONAL = Column("optional", "=mandatory|must serve|must visit|=locked|=prize")
_ORDER = Column(
    "precedence",
    "predecessor|successor|must follow|must precede|visit after|visit before|depends on|"
    "fixed position|fixed sequence|first stop|last stop|must be first|must be last|same vehicle|"
    "same route|incompatible|not with|fixed order|first drop|last drop|=follows|together with|"
    "linked to|pickup stop|pickup from",
)
_VISITS = Column(
    "visits", "=visits|frequency|=freq|visits per|of visits|per week|times per|=besuche"
)
_LATE_COST = Column(
    "late cost",
    "late penalty|lateness|late fee|delay cost|delay penalty|late charge|tardiness|sla penalty|"
    "late rate|if late|penalty per",
)
_STAY = Column(
    "minutes",
    "mins|duration|setup|set up|wait|waiting|release|ride|*dauer|duree|=stay|=unload|=on site|"
    "turnaround|call length|job length|install time|installation time|aufenthalt|temps sur place|"
    "=tiempo|sosta",
)
_PICKUP = Column(
    "pickup",
    "pick up|pickups|collection|collect|return|returns|backhaul|abholung|recogida|enlevement",
)
_KIND = Column("type", "task|action|activity|direction|p d|=art|=job|=service")

# Of vehicles and depots.
_RATE = Column(
    "cost",
    "costs|rate|rates|wage|tariff|overtime|per km|per mile|per hour|per stop|hourly|*kosten|"
    "*satz|*lohn|cout|tarif|coste|costo|tarifa|km price|hire charge|fixed charge|call out|"
    "rental per day|=pay|=ppm",
)
_PER_USE = Column("per km", "per mile|per hour|pro km")
_SPEED = Column("speed", "kmh|km h|kph|mph|*geschwindigkeit|vitesse|velocidad|velocita|snelheid")
_BREAK = Column("break", "breaks|lunch|rest|meal|*pause|pauze|descanso|pausa")
_ROUTE_LIMIT = Column(
    "min",
    "minimum|driving|range|reload|reloads|trips|loading|minutes|duration|reichweite|autonomie|"
    "autonomy|autonomia|*radius|turnaround|shift length|per route|per day|daily km",
    unless="docks|bays",
)
_RANGE = Column("range")
_SIZE = Column("height", f"{NO_LOAD.key}|gvw|gvm|gvwr|weight|width|length|hohe|hauteur|altura")
_END_DEPOT = Column(
    "end depot",
    "return depot|finish depot|return to|returns to|end at|ends at|finish at|end location|"
    "end address|end point|=start address|=start point",
)
# Over times, these are a shift.
_START_OR_END = Column(
    "route start",
    "=start|=end|=finish|=from|=to|=origin|=destination|=start id|=end id|=start place|=end place|"
    "=start node|=end node|=start index|=end index|=starts at",
)
_OPEN_ROUTE = Column("open route", "=one way")
_ROUND_TRIP = Column("round trip", "=return|=returns|return to depot|returns to depot")
_STOCK = Column("available stock", "=stock|=supply|=inventory|daily supply")
_MUST_USE = Column("must use", "must be used|=mandatory")
_AVAILABILITY = Column("available", "availability|=day|=date|works|working days|work days|days off")

NOT_YET = "which cannot be kept yet"
NOT_READ = "in a form that is not read"
NAME_VEHICLES = 'Replace it with a column "vehicle" that names those that may serve each stop.'
RATES = f"costs {NOT_READ}"
NAME_RATES = "Add them into cost_per_km, cost_per_hour or fixed_cost."


def of_stops(fleets: Sequence[Table]) -> list[Rule]:
    hours = (
        "Give a stop's hours under time_window, its stay under service_minutes or setup_minutes, "
        "and when its goods are ready under release."
    )
    needs = f"what a stop needs of its vehicle, {NOT_READ}"
    skills = 'List it in a column "skills", both for the stops and for the vehicles that have it.'
    pickups = "stops at which goods are picked up, and they would be taken for deliveries"
    collect = (
        'Put what is taken back to the depot in a column "collect". For goods that go to another '
        'stop, give both rows one name in a column "shipment", and their "type".'
    )
    return [
        Rule(needs, _SKILLS, _ask_for_something, skills),
        Rule(needs, _FEATURES, _name_equipment, skills),
        Rule(
            f"priorities, {NOT_READ}", _PRIORITY, differ, _head_it("priority", "1 as the highest")
        ),
        Rule(
            f"costs of being late, {NOT_READ}",
            _LATE_COST,
            remedy=_head_it("late_cost", "the cost of an hour"),
        ),
        Rule(f"an order among the stops, {NOT_YET}", _ORDER),
        Rule(f"several visits, {NOT_YET}", _VISITS, _are_several),
        Rule(
            f"zones that vehicles keep to, {NOT_READ}",
            _ZONE,
            partial(_are_zones_of, fleets),
            skills,
        ),
        Rule(
            f"which stops must be served, {NOT_READ}",
            _OPTIONAL,
            differ,
            _head_it("penalty", "the cost of leaving a stop out"),
        ),
        Rule(f"limits at the stops, {NOT_YET}", LIMIT, are_amounts, NAME_VEHICLES),
        Rule("vehicles or drivers that would not be kept to", _VEHICLE, remedy=NAME_VEHICLES),
        *common_rules.several_days(),
        Rule(common_rules.SEVERAL_DAYS, RELEASE, common_rules.are_several_dates),
        *common_rules.hours(hours),
        *(_passed_over(column, _are_times, hours) for column in (EARLIEST, LATEST)),
        _passed_over(SERVICE, are_amounts, hours),
        Rule(f"lengths of time, {NOT_READ}", _STAY, are_amounts, hours, unless=PAST),
        *common_rules.statuses(_head_it("status", '"cancelled" in the rows that do not count')),
        Rule(pickups, None, partial(rule_columns.any_says, _PICKUP), collect),
        Rule(pickups, _PICKUP, _tick_some, collect),
        Rule(pickups, _KIND, _mark_pickups, collect),
    ]


def of_vehicles(flags: FleetOptions) -> list[Rule]:
    limits = f"a limit or a time for each vehicle, {NOT_READ}"
    name_limit = "If it is max_minutes, max_driving_minutes, max_km or reload_minutes, head it so."
    returns = f"whether a route comes back, {NOT_READ}"
    all_open = "In fleet, give --open, or say yes or no under return_to_depot."
    hours = "Give a shift under shift_start and shift_end, and a break under break_between."
    breaks = _head_it("break_minutes", "break_between for when it begins")
    ends = _head_it("end_depot", "a depot's id; or give start_lat, start_lon, end_lat and end_lon")
    rules = [
        Rule(RATES, _RATE, are_amounts, NAME_RATES),
        Rule(RATES, _PER_USE, are_amounts, NAME_RATES, unless=PAST),
        Rule(f"speeds, {NOT_READ}", _SPEED, remedy=_head_it("speed", "km/h")),
        Rule(f"breaks, {NOT_READ}", _BREAK, remedy=breaks),
        Rule(returns, _OPEN_ROUTE, partial(_any_answers, not flags.open), all_open),
        Rule(returns, _ROUND_TRIP, partial(_any_answers, flags.open), all_open),
        Rule(f"where a route starts or ends, {NOT_READ}", _END_DEPOT, _name_places, ends),
        Rule(f"where a route starts or ends, {NOT_READ}", _START_OR_END, _are_labels, ends),
        Rule(limits, _ROUTE_LIMIT, are_amounts, name_limit),
        Rule(limits, _RANGE, are_amounts, name_limit, unless=PAST),
        Rule(f"what a depot has in stock, {NOT_YET}", _STOCK, are_amounts),
        *common_rules.statuses(_head_it("available", "yes or no")),
        Rule(common_rules.SEVERAL_DAYS, _AVAILABILITY, _tell_days_apart),
        common_rules.different_weekdays(),
        *common_rules.hours(hours),
        *(_passed_over(column, _are_times, hours) for column in (SHIFT_START, SHIFT_END)),
    ]
    if not flags.use_all:
        remedy = "With --use-all every vehicle goes out."
        rules.append(Rule(f"which vehicles must go out, {NOT_YET}", _MUST_USE, remedy=remedy))
    if flags.roads is not None:
        remedy = (
            "A vehicle's height and gross_weight are read, and --profile gives the rest for all."
        )
        rules.insert(0, Rule(f"a size on the road, {NOT_READ}", _SIZE, are_amounts, remedy))
    return rules


def _head_it(key: str, cells: str) -> str:
    return f'Give a column "{key}", with {cells}.'


def _passed_over(column: Column, binds: Callable[[Cells], bool], remedy: str) -> Rule:
    """A second header for a column that is read, as "Unloading" is beside service_minutes."""
    return Rule(common_rules.UNKEPT_TIMES, column, binds, remedy, unless=PAST)


def _are_zones_of(fleets: Sequence[Table], cells: Cells) -> bool:
    zones = (different_cells(table, index) for table in fleets for index in table.matches(_ZONE))
    return any(differ(own) and not set(filled(own)).isdisjoint(cells) for own in zones)


def _are_times(cells: Cells) -> bool:
    return rule_columns.mostly(lambda c: rule_columns.reads_as_time(c) and not date_in(c), cells)


def _any_answers(answer: bool, cells: Cells) -> bool:
    return answer in map(yes_or_no, cells)


def _tick_some(cells: Cells) -> bool:
    return any(yes_or_no(cell) and not is_number(cell) for cell in cells)


def _name_places(cells: Cells) -> bool:
    return any(yes_or_no(cell) is None or is_number(cell) for cell in filled(cells))


def _are_labels(cells: Cells) -> bool:
    return _name_places(cells) and not any(map(date_in, filled(cells)))


def _ask_for_something(cells: Cells) -> bool:
    asked = [cell for cell in cells if not rule_columns.any_says(NO_SKILL, [cell])]
    return rule_columns.says_something(asked)


def _name_equipment(cells: Cells) -> bool:
    return any(EQUIPMENT.match(cell_text(cell)) for cell in cells)


def _mark_pickups(cells: Cells) -> bool:
    """D for a delivery, and P for a pickup or C for a collection."""
    return {cell_text(cell).upper() for cell in filled(cells)} - {"T"} in ({"D", "P"}, {"D", "C"})


def _are_several(cells: Cells) -> bool:
    return any(number(cell) > 1 for cell in cells) or rule_columns.differ_where_filled(cells)


def _tell_days_apart(cells: Cells) -> bool:
    rows_differ = differ(cells) and rule_columns.says_something(cells)
    return rows_differ or common_rules.are_several_dates(cells)
