"""Vehicle routing files with time windows, in the layout of M. Solomon's test set (1987)."""

from __future__ import annotations

import re

from adapters.errors import InputError
from adapters.io.research import node_lines
from adapters.io.research.instance import TENTHS, FleetRules, Instance

_VEHICLES = re.compile(r"(?im)^[ \t\xa0]*(?:VEHICLE[ \t\xa0]+)?NUMBER[ \t\xa0]+CAPACITY[ \t\xa0]*$")
_CUSTOMERS = re.compile(r"(?im)^[ \t\xa0]*CUST(?:OMER)?\.?[ \t\xa0]*NO\b.*\bDUE\b.*$")
_COLUMNS = "number, x, y, demand, ready time, due date and service time"


def is_solomon(text: str) -> bool:
    head = text if len(text) < 2000 else text[:2000].rpartition("\n")[0]
    return bool(_VEHICLES.search(head) and _CUSTOMERS.search(head))


def parse_solomon(text: str, file: str) -> Instance:
    """`text` must pass `is_solomon`."""
    lines = node_lines.filled_lines(text)
    fleet = next(at for at, (_, line) in enumerate(lines) if _VEHICLES.match(line))
    header = next(at for at, (_, line) in enumerate(lines) if _CUSTOMERS.match(line))
    if fleet > header:
        raise InputError("the vehicles are listed after the customers", file=file)
    first, records = lines[fleet + 1], lines[header + 1 :]
    vehicles, capacity = node_lines.numbers_in(
        first, file, 2, "the number of vehicles and capacity"
    )
    count = node_lines.fleet_size(vehicles, first, file)
    table = node_lines.node_table(records, file, 7, _COLUMNS)
    if (negative := table[:, 3] < 0).any():
        line = records[negative.argmax()][0]
        raise InputError("a demand is below 0", file=file, line=line, remedy="Correct the line.")
    node_lines.refuse_if_cut(text, records, file)
    stops = {"deliver": table[:, 3].tolist(), **node_lines.hours_in(table[:, 4:])}
    return Instance(
        kind="VRPTW",
        ids=[f"{id_:.15g}" for id_ in table[:, 0]],
        weight_type=TENTHS,
        coordinates=table[:, 1:3],
        fleet=FleetRules(depots=[0], stops=stops, shared={"capacity": capacity}, count=count),
    )
