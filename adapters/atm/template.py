"""The workbook that `tourwright template atm` writes. The places and amounts are made up."""

from typing import Any

from adapters.atm.fields import ATM_FIELDS, VAN_FIELDS
from adapters.fleet.stop_fields import FURTHER_STOP_FIELDS
from adapters.fleet.template import FURTHER_OF_VEHICLES, OWN_TRAVEL, help_lines, with_examples

_ATMS = [
    ("id", "name", "lat", "lon", "deliver", "collect", "service_minutes", "earliest", "latest"),
    ("A01", "Station", 52.3789, 4.9003, 120000, 0, 15, "", ""),
    ("A02", "Market", 52.3556, 4.8950, 60000, 18250.50, 20, "08:00", "11:00"),
    ("A03", "Shopping centre", 52.3445, 4.8700, 90000, 42000, 25, "10:00", "18:00"),
    ("A04", "University", 52.3630, 4.9120, 40000, 0, 15, "08:30", "17:00"),
    ("A05", "Harbour", 52.3905, 4.8880, 30000, 0, 15, "", ""),
    ("A06", "Hospital", 52.3580, 4.9160, 50000, 7400, 15, "", ""),
    ("A07", "Supermarket", 52.3700, 4.8560, 0, 65000, 10, "09:00", "20:00"),
    ("A08", "Stadium", 52.3430, 4.8540, 80000, 0, 15, "", "14:00"),
]
_VANS = [
    ("id", "vault", "lat", "lon", "cash_limit", "shift_start", "shift_end"),
    ("Van A", "Central vault", 52.3870, 4.8380, 300000, "08:00", "16:00"),
    ("Van B", "Central vault", 52.3870, 4.8380, 250000, "08:00", "16:00"),
]
_OF_ATMS = (*ATM_FIELDS, *FURTHER_STOP_FIELDS)
_OF_VANS = (*VAN_FIELDS, *FURTHER_OF_VEHICLES)

TEMPLATE: dict[str, list[tuple[Any, ...]]] = {
    "atms": with_examples(_ATMS, _OF_ATMS),
    "vehicles": with_examples(_VANS, _OF_VANS),
    "help": [
        ("What", "How"),
        ("Places", "lat and lon in degrees, or x and y in km. A vehicle's place is its vault."),
        *help_lines("atms", _OF_ATMS),
        *help_lines("vehicles", _OF_VANS),
        OWN_TRAVEL,
        ("Run", "tourwright atm FILE --out runs.xlsx"),
        ("A varied week", "tourwright atm FILE --days 5 --max-shared 50 --out week.xlsx"),
    ],
}
