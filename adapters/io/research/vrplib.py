"""Vehicle routing problems in TSPLIB's format, as CVRPLIB, PyVRP and LKH-3 state them."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np

from adapters.errors import InputError
from adapters.io.records import Floats, Indices
from adapters.io.research import vrplib_vehicles
from adapters.io.research.instance import TENTHS, UNROUNDED, FleetRules, Instance
from adapters.io.research.li_lim import pairs_in
from adapters.io.research.node_lines import hours_in
from adapters.io.research.tsplib_sections import Document

_DEMANDS, _WINDOWS, _SERVICES = "DEMAND_SECTION", "TIME_WINDOW_SECTION", "SERVICE_TIME_SECTION"
_BACKHAULS, _PAIRS, _PRIZES = "BACKHAUL_SECTION", "PICKUP_AND_DELIVERY_SECTION", "PRIZE_SECTION"
_RELEASES, _DEPOTS = "RELEASE_TIME_SECTION", "DEPOT_SECTION"


class Dialect(NamedTuple):
    """What a file's TYPE says beyond its sections."""

    #: What EUC_2D means in the collection's published values.
    lines: str = "EUC_2D"
    #: The sections without which a file of this type is incomplete.
    needs: tuple[str, ...] = ()


DIALECTS = {
    **dict.fromkeys(("CVRP", "ACVRP", "DCVRP", "OVRP", "VRP", "MTVRP", "RCTVRP"), Dialect()),
    **dict.fromkeys(("VRPTW", "CVRPTW", "MTVRPTW"), Dialect(TENTHS, (_WINDOWS,))),
    "MTVRPTWR": Dialect(TENTHS, (_WINDOWS, _RELEASES)),
    "PCVRPTW": Dialect(TENTHS, (_WINDOWS, _PRIZES)),
    "PCVRP": Dialect(needs=(_PRIZES,)),
    "HFVRP": Dialect(UNROUNDED, (_DEPOTS,)),
    "MDVRP": Dialect(UNROUNDED, (_DEPOTS,)),
    "MDVRPTW": Dialect(UNROUNDED, (_WINDOWS, _DEPOTS)),
    "SDVRPTW": Dialect(UNROUNDED, (_WINDOWS, vrplib_vehicles.ALLOWED)),
    "PDPTW": Dialect(UNROUNDED, (_PAIRS,)),
    "PDTSP": Dialect(needs=(_PAIRS,)),
    "VRPB": Dialect(needs=(_BACKHAULS,)),
    "VRPBTW": Dialect(needs=(_BACKHAULS, _WINDOWS)),
    **dict.fromkeys(("TSPTW", "RCTVRPTW"), Dialect(needs=(_WINDOWS,))),
    **dict.fromkeys(("VRPSPD", "VRPSPDTW", "VRPMPD", "VRPMPDTW", "MVRPB"), Dialect()),
}
# In their PICKUP_AND_DELIVERY_SECTION, the last two numbers are amounts and not partners.
_MIXED_LOADS = ("VRPSPD", "VRPMPD", "MVRPB")
_IMPLIED = {_PAIRS: "PDPTW", _BACKHAULS: "VRPB", _WINDOWS: "VRPTW", _DEMANDS: "CVRP"}


def implied_kind(document: Document) -> str | None:
    """For a file with no TYPE."""
    kind = next((kind for key, kind in _IMPLIED.items() if key in document.sections), None)
    if kind == "VRPB":
        remedy = "Add TYPE: VRPB if backhauls come after all deliveries, or else TYPE: VRPMPD."
        raise document.bad_value("TYPE", remedy)
    return kind


def keywords(kind: str) -> set[str]:
    """Those whose rules are kept."""
    sections = {_DEMANDS, _WINDOWS, _SERVICES, _RELEASES, _PRIZES, _BACKHAULS, _PAIRS}
    risk = {"RISK_THRESHOLD"} if kind.startswith("RCT") else set()
    return sections | risk | {"SERVICE_TIME", "RELEASE_TIME", "DISTANCE", *vrplib_vehicles.KEYWORDS}


def read_fleet(
    document: Document, instance: Instance, nodes: Indices, ignored: Collection[str]
) -> None:
    """Fills in the instance's fleet. The `ignored` keywords are no longer in the document."""
    kind, sections = instance.kind, document.sections
    _check_complete(document, kind, ignored)
    if instance.weight_type == "EUC_2D" and "SCALE" not in document.header:
        instance.weight_type = DIALECTS[kind].lines
    instance.fleet = fleet = FleetRules(depots=_depots(document, nodes))
    if _PAIRS in sections:
        _read_pairs(document, kind, fleet, nodes)
    _read_loads(document, instance, fleet, nodes)
    _read_times(document, fleet, nodes)
    if _PRIZES in sections:
        prizes = _amounts(document, _PRIZES, nodes)[:, 0]
        fleet.stops["penalty"] = [prize or None for prize in prizes.tolist()]
        note = "A customer that is left out adds its prize to the cost"
        instance.notes.append(f"{note}; one whose prize is 0 must be served.")
    vrplib_vehicles.read_vehicles(document, instance, fleet, nodes, ignored)
    if "RISK_THRESHOLD" in document.header and kind.startswith("RCT"):
        fleet.shared["max_exposure"] = document.amount("RISK_THRESHOLD")
    if "DISTANCE" in document.header and (limit := document.amount("DISTANCE")):
        _limit_duration(document, fleet, limit)


def _check_complete(document: Document, kind: str, ignored: Collection[str]) -> None:
    """A file that is cut between two sections would otherwise lose a rule unnoticed."""
    stated = {*document.header, *document.sections, *ignored}
    if _PAIRS in stated:
        return
    needed = [] if document.has_eof else list(DIALECTS[kind].needs)
    if "CAPACITY" in stated or ("TW" not in kind and kind != "PDTSP"):
        needed.insert(0, _DEMANDS)
    for section in needed:
        if section not in stated:
            raise document.error(f"there is no {section}", "Add it; the file may be cut short.")
    has_limit = not stated.isdisjoint(("CAPACITY", "CAPACITY_SECTION", "RISK_THRESHOLD"))
    if _DEMANDS in document.sections and not has_limit and kind != "TSPTW":
        raise document.bad_value("CAPACITY", 'Give a number, as in "CAPACITY: 100".')


def _depots(document: Document, nodes: Indices) -> list[int]:
    if _DEPOTS not in document.sections:
        return [0]
    numbers = document.integers(_DEPOTS)
    depots = document.positions(_DEPOTS, numbers[numbers != -1], nodes).tolist()
    if not depots:
        raise document.error(f"{_DEPOTS} names no node", "Add the depot's number.", _DEPOTS)
    return list(dict.fromkeys(depots))


def _amounts(document: Document, section: str, nodes: Indices, width: int = 1) -> Floats:
    values = document.per_node(section, nodes, width)
    _check(document, section, nodes, (values < 0).any(axis=1), "has a number below 0")
    return values


def _check(document: Document, section: str, nodes: Indices, is_wrong: Any, fault: str) -> None:
    if is_wrong.any():
        problem = f"node {nodes[is_wrong.argmax()]} {fault} in {section}"
        raise document.error(problem, "Correct its line.", section)


def _loads(document: Document, section: str, nodes: Indices) -> Floats:
    """A column for each unit, of which there are several only if every line has them."""
    widths = {len(row) - 1 for row in document.rows(section)}
    is_table = len(widths) == 1 and len(document.numbers(section)) > 2 * len(nodes) + 1
    return _amounts(document, section, nodes, max(1, *widths) if is_table else 1)


def _listed(loads: Floats) -> list[Any]:
    return list(loads[:, 0].tolist() if loads.shape[1] == 1 else loads.tolist())


def _read_loads(document: Document, instance: Instance, fleet: FleetRules, nodes: Indices) -> None:
    sections = document.sections
    delivered = _loads(document, _DEMANDS, nodes) if _DEMANDS in sections else None
    if delivered is not None:
        fleet.stops["collect" if instance.kind.startswith("RCT") else "deliver"] = _listed(
            delivered
        )
    if _BACKHAULS not in sections:
        return
    delivered = np.zeros((len(nodes), 1)) if delivered is None else delivered
    numbers = document.numbers(_BACKHAULS)
    if 0 < len(numbers) <= len(nodes) and numbers[-1] == -1:  # LKH's list of the nodes
        is_backhaul = np.zeros(len(nodes), bool)
        is_backhaul[document.positions(_BACKHAULS, numbers[:-1], nodes)] = True
        delivered, collected = delivered * ~is_backhaul[:, None], delivered * is_backhaul[:, None]
    else:
        collected = _loads(document, _BACKHAULS, nodes)
        is_backhaul = np.asarray(collected.any(axis=1))
    fleet.stops |= {"deliver": _listed(delivered), "collect": _listed(collected)}
    if instance.kind.startswith("VRPB"):
        is_backhaul[fleet.depots] = False
        if (both := is_backhaul & delivered.any(axis=1)).any():
            problem = f"node {nodes[both.argmax()]} has both a demand and a backhaul"
            remedy = "Give it one of them, or write TYPE: VRPSPD to allow both in any order."
            raise document.error(problem, remedy, _BACKHAULS)
        fleet.backhauls = np.flatnonzero(is_backhaul).tolist()


def _read_pairs(document: Document, kind: str, fleet: FleetRules, nodes: Indices) -> None:
    for other in (_DEMANDS, _BACKHAULS, _WINDOWS, _SERVICES, _PRIZES):
        if other in document.sections:
            problem = f"{other} cannot be combined with {_PAIRS}"
            raise document.error(problem, "Keep one of them.", other)
    table = document.per_node(_PAIRS, nodes, 6)
    _check(document, _PAIRS, nodes, (table[:, 1:] < 0).any(axis=1), "has a number below 0")
    _check(document, _PAIRS, nodes, table[:, 1] > table[:, 2], "closes before it opens")
    fleet.stops |= hours_in(table[:, 1:4])
    if not table[:, 2].any():  # how LKH's files say that there are no windows
        del fleet.stops["earliest"], fleet.stops["latest"]
    if kind.startswith(_MIXED_LOADS):
        fleet.stops |= {"collect": table[:, 4].tolist(), "deliver": table[:, 5].tolist()}
        return

    def error(problem: str, _: int) -> InputError:
        return document.error(problem, f"Correct {_PAIRS}, or check the TYPE.", _PAIRS)

    fleet.pairs = pairs_in(np.column_stack([nodes, table[:, [0, 4, 5]]]), error)
    fleet.objective = "vehicles" if kind == "PDPTW" else "total"


def _read_times(document: Document, fleet: FleetRules, nodes: Indices) -> None:
    if _WINDOWS in document.sections:
        opens, closes = _amounts(document, _WINDOWS, nodes, 2).T
        _check(document, _WINDOWS, nodes, opens > closes, "closes before it opens")
        fleet.stops |= {"earliest": opens.tolist(), "latest": closes.tolist()}
    for name, section in (("service", _SERVICES), ("release", _RELEASES)):
        key = section.removesuffix("_SECTION")
        stated = document.amount(key) if key in document.header else 0
        if section in document.sections:
            fleet.stops[name] = _amounts(document, section, nodes)[:, 0].tolist()
        if stated and any(fleet.stops.get(name, ())):
            raise document.error(f"{key} is given for all, and by node", "Keep one of them.", key)
        if stated:
            fleet.stops[name] = (stated * ~np.isin(np.arange(len(nodes)), fleet.depots)).tolist()
        for depot in fleet.depots if name in fleet.stops else ():
            if fleet.stops[name][depot]:
                problem = f"the depot, node {nodes[depot]}, has a {name} time, which is not kept"
                raise document.error(problem, "Set it to 0.", section)


def _limit_duration(document: Document, fleet: FleetRules, limit: float) -> None:
    """DISTANCE counts service too. Programs differ on whether it counts waits."""
    may_wait = any(fleet.stops.get("earliest", ())) or any(fleet.stops.get("release", ()))
    if may_wait or "max_duration" in fleet.shared | fleet.own:
        problem = "beside other times, DISTANCE could limit a route's length or its duration"
        remedy = "Write VEHICLES_MAX_DISTANCE or VEHICLES_MAX_DURATION in its place."
        raise document.error(problem, remedy, "DISTANCE")
    fleet.shared["max_duration"] = limit
