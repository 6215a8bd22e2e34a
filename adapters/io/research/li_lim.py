"""Pickups and deliveries with time windows, in the layout of H. Li and A. Lim's test set (2001)."""

from __future__ import annotations

from collections.abc import Callable

from adapters.errors import InputError
from adapters.io.records import Floats
from adapters.io.research import node_lines
from adapters.io.research.instance import UNROUNDED, FleetRules, Instance, Pair
from adapters.io.research.tsplib_sections import finite_numbers

_COLUMNS = "number, x, y, demand, earliest, latest, service time, pickup and delivery"
_WIDTH = 9


def is_li_lim(text: str) -> bool:
    """A line with the fleet, and then a depot that has no demand and no partner."""
    rows = [finite_numbers(line) for _, line in node_lines.filled_lines(text[:2000])[:2]]
    if len(rows) < 2 or rows[0] is None or rows[1] is None:
        return False
    return len(rows[0]) in (2, 3) and len(rows[1]) == _WIDTH and not rows[1][[0, 3, 7, 8]].any()


def parse_li_lim(text: str, file: str) -> Instance:
    """`text` must pass `is_li_lim`. The first line's speed is no rule: some files give it as 0."""
    first, *records = node_lines.filled_lines(text)
    vehicles, capacity, *_ = map(float, first[1].split())
    count = node_lines.fleet_size(vehicles, first, file)
    table = node_lines.node_table(records, file, _WIDTH, _COLUMNS)

    def error(problem: str, node: int) -> InputError:
        remedy = "Correct the line, and check that the file is not cut short."
        return InputError(problem, file=file, line=records[node][0], remedy=remedy)

    fleet = FleetRules(
        depots=[0],
        stops=node_lines.hours_in(table[:, 4:7]),
        shared={"capacity": capacity},
        count=count,
        pairs=pairs_in(table[:, [0, 3, 7, 8]], error),
        objective="vehicles",
    )
    ids = [f"{id_:.15g}" for id_ in table[:, 0]]
    return Instance(
        kind="PDPTW", ids=ids, weight_type=UNROUNDED, coordinates=table[:, 1:3], fleet=fleet
    )


def pairs_in(table: Floats, error: Callable[[str, int], InputError]) -> list[Pair]:
    """A row has a node's number, its demand, and the number of its pickup and of its delivery."""
    rows, pairs = table.tolist(), []
    positions = {row[0]: node for node, row in enumerate(rows)}
    for node, (id_, demand, pickup, delivery) in enumerate(rows):
        partner = delivery or pickup
        if not partner and not demand:
            continue
        if bool(pickup) == bool(delivery):
            raise error(f"node {id_:.15g} must name either its pickup or its delivery", node)
        if (other := positions.get(partner)) is None:
            raise error(f"node {id_:.15g} names node {partner:.15g}, which does not exist", node)
        ends = f"nodes {id_:.15g} and {partner:.15g}"
        if rows[other][2 if delivery else 3] != id_:
            raise error(f"{ends} do not name each other as pickup and delivery", node)
        if demand + rows[other][1] or (delivery and demand < 0):
            raise error(f"{ends} need a load at the pickup, and its negative at the delivery", node)
        if delivery:
            pairs.append(Pair(node, other, demand))
    return pairs
