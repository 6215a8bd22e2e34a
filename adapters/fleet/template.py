"""The workbook that `tourwright template fleet` writes. The places are made up."""

from collections.abc import Sequence
from typing import Any

from adapters.fleet.fields import Field
from adapters.fleet.stop_fields import FURTHER_STOP_FIELDS, STOP_FIELDS
from adapters.fleet.vehicle_fields import (
    COUNT,
    FURTHER_VEHICLE_FIELDS,
    RETURN_FIELDS,
    VEHICLE_FIELDS,
)

_STOPS = [
    ("id", "name", "lat", "lon", "demand", "collect"),
    ("101", "Bakery", 52.3584, 4.8811, 12, 2),
    ("102", "School", 52.3861, 4.8722, 20, 0),
    ("103", "Clinic", 52.3560, 4.9190, 8, 4),
    ("104", "Library", 52.3759, 4.9084, 5, 10),
    ("105", "Market", 52.3665, 4.8663, 25, 0),
    ("106", "Boatyard", 52.3903, 4.9145, 15, 0),
    ("107", "Museum", 52.3527, 4.8990, 6, 0),
    ("108", "Hotel", 52.3410, 4.8890, 18, 6),
]
_DEPOTS = [
    ("id", "lat", "lon", "vehicles", "capacity"),
    ("North", 52.3950, 4.8900, 2, 50),
    ("South", 52.3380, 4.9150, 1, 70),
]
#: What both templates show beside the fields of their own sheets.
FURTHER_OF_VEHICLES = (
    *FURTHER_VEHICLE_FIELDS,
    Field(
        "start_lat",
        help="With start_lon: where the route starts, if not at its depot.",
        examples=("",),
    ),
    Field("start_lon", examples=("",)),
    Field("end_lat", help="With end_lon: where the route ends, if not at a depot.", examples=("",)),
    Field("end_lon", examples=("",)),
)
OWN_TRAVEL = (
    "Your own travel",
    "Add a sheet distances (km), durations (minutes) or both, with the ids above and beside.",
)
_OF_STOPS = (*STOP_FIELDS, *FURTHER_STOP_FIELDS)
_OF_DEPOTS = (COUNT, *VEHICLE_FIELDS, *RETURN_FIELDS, *FURTHER_OF_VEHICLES)


def with_examples(rows: list[tuple[Any, ...]], fields: Sequence[Field]) -> list[tuple[Any, ...]]:
    """The rows, with a column for each field that has examples and is not yet among them."""
    columns = [iter((f.key, *f.examples)) for f in fields if f.examples and f.key not in rows[0]]
    return [(*row, *(next(cells, "") for cells in columns)) for row in rows]


def help_lines(sheet: str, fields: Sequence[Field]) -> list[tuple[str, str]]:
    return [(f"{sheet}: {field.key}", field.help) for field in fields if field.help]


TEMPLATE: dict[str, list[tuple[Any, ...]]] = {
    "stops": with_examples(_STOPS, _OF_STOPS),
    "depots": with_examples(_DEPOTS, _OF_DEPOTS),
    "help": [
        ("What", "How"),
        (
            "Places",
            "lat and lon in degrees, or x and y in km. Only places and vehicles are needed.",
        ),
        ("demand, collect", "What is brought from the depot, and what is taken back to it."),
        ("Several units", "demand_kg and demand_m3 go with capacity_kg and capacity_m3."),
        *help_lines("stops", _OF_STOPS),
        *help_lines("depots", _OF_DEPOTS),
        OWN_TRAVEL,
        ("Run", "tourwright fleet FILE --out routes.xlsx --out routes.html"),
    ],
}
