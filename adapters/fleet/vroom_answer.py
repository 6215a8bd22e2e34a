"""A fleet's plan in the JSON that VROOM answers with: whole seconds and metres, and integer ids."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, BinaryIO, NamedTuple

import numpy as np

import routing
from adapters.errors import InputError
from adapters.fleet.journeys import Journey, lateness, setup_time
from adapters.fleet.operation import LoadUnits
from adapters.io.plans import OWN_ID
from adapters.io.records import Floats
from adapters.report import shapes, wording
from adapters.report.plan_data import PlanData

Record = dict[str, Any]

_INPUT_ERROR = 2
_TIMES = ("setup", "service", "duration", "waiting_time")
_NOISE = 1e-3  # below the hundredth of a second that VROOM counts in
_LONGEST_ID = 18


def no_reloads() -> InputError:
    remedy = "Write the plan as plain .json, or leave out --reloads."
    return InputError("VROOM's answer has no step for a reload", remedy=remedy)


class Step(NamedTuple):
    #: Those that say what and where it is.
    keys: Record
    #: The seconds and the metres since the step before.
    travel: float
    metres: float
    start: float
    load: Sequence[float]
    setup: float = 0
    service: float = 0
    late: float = 0
    #: None for a break, and for an end at which the vehicle has no place of its own.
    node: int | None = None


@dataclass(frozen=True, kw_only=True)
class Answer:
    """It holds plain data, so that a plan can be pickled, and does its work only when written."""

    fleet: routing.Fleet
    journeys: Sequence[Journey]
    vehicles: Sequence[str]
    cargo: LoadUnits | None
    #: The seconds in one unit of the fleet's time.
    time_unit: float = 1.0
    #: The timestamp at which the fleet's clock is 0.
    origin: int = 0
    draws_straight_lines: bool = False

    def write(self, plan: PlanData, stream: BinaryIO) -> None:
        stream.write(json.dumps(self._document(plan), allow_nan=False).encode("ascii") + b"\n")

    def _document(self, plan: PlanData) -> Record:
        if plan.extra.get("valid") is False:
            return {"code": _INPUT_ERROR, "error": plan.reason}
        if any(visit.kind == "reload" for each in self.journeys for visit in each.visits):
            raise no_reloads()
        places, vehicles = self.place_keys(plan), self.vehicle_keys()
        routes = [
            vehicles[journey.number] | self._route(journey, places) | self._geometry(plan, at)
            for at, journey in enumerate(self.journeys)
        ]
        served = {node for journey in self.journeys for node in journey.nodes}
        unassigned = [places[node] for node in self.fleet.stop_at if node not in served]
        unassigned += (
            {"id": each.row or 0, "type": "job", "description": wording.skipped_line(each)}
            for each in plan.skipped
        )
        summary = {"routes": len(routes), "unassigned": len(unassigned)}
        keys = ["cost", *_TIMES, "priority", *["distance"] * (plan.extra["km"] is not None)]
        timing = {"loading": 0, "solving": round(1000 * (plan.seconds or 0)), "routing": 0}
        return {
            "code": 0,
            "summary": summary
            | {key: sum(route[key] for route in routes) for key in keys}
            | self._amounts(served)
            | {"violations": _worst(routes), "computing_times": timing},
            "unassigned": unassigned,
            "routes": routes,
        }

    def place_keys(self, plan: PlanData) -> list[Record]:
        """For each node, what a step says of it."""
        places, positions = plan.places, plan.places.positions()
        stops = list(self.fleet.stop_at)
        ids = _integer_ids([str(places.ids[node]) for node in stops], "id")
        records: list[Record] = [{} for _ in range(len(places))]
        for node, keys in zip(stops, ids, strict=True):
            shipment = self.fleet.shipment_at.get(node)
            kind = "job" if not shipment else "pickup" if node == shipment.pickup else "delivery"
            records[node] = {"type": kind, **keys}
        for node, record in enumerate(records):
            name = None if places.names is None else places.names[node]
            record["description"] = str(name or places.ids[node])
            if positions is not None and np.isfinite(positions[node]).all():
                record["location"] = positions[node].tolist()
        return records

    def vehicle_keys(self) -> list[Record]:
        ids = _integer_ids(self.vehicles, "vehicle")
        return [keys | {"description": name} for keys, name in zip(ids, self.vehicles, strict=True)]

    def steps(self, journey: Journey, places: Sequence[Record]) -> list[Step]:
        """They begin with a start and finish with an end, even if the route does not."""
        steps = list(self._calls(journey, places))
        calls = [step for step in steps if step.node is not None]
        if steps[0].keys["type"] != "start":
            keys = _located(calls[0].keys) | {"type": "start"}
            load = np.sum([self._load(step.node, "deliver") for step in calls], axis=0).tolist()
            steps.insert(0, Step(keys, 0, 0, steps[0].start, load))
        if (last := steps[-1]).keys["type"] != "end":
            keys = _located(calls[-1].keys) | {"type": "end"}
            steps.append(Step(keys, 0, 0, last.start + last.setup + last.service, last.load))
        return steps

    def cost(self, journey: Journey, totals: Record) -> float:
        return math.fsum(journey.parts.values())

    def priority(self, node: int) -> int:
        return 0

    def _calls(self, journey: Journey, places: Sequence[Record]) -> Iterator[Step]:
        fleet, unit, nodes = self.fleet, self.time_unit, journey.nodes
        times = fleet.travel_times(nodes[:-1], nodes[1:], fleet.vehicles[journey.number]) * unit
        metres = np.zeros(len(times)) if journey.km is None else 1000 * journey.km
        legs, here, breaks = zip(times.tolist(), metres.tolist(), strict=True), nodes[0], 0
        for visit in journey.visits:
            travel, length = (0.0, 0.0) if visit.node == here else next(legs)
            here, work = visit.node, (visit.departure - visit.start) * unit
            step = Step({}, travel, length, visit.start * unit, visit.load, service=work)
            if visit.kind == "break":
                yield step._replace(keys={"type": "break", "id": (breaks := breaks + 1)})
            elif visit.kind == "stop":
                setup = setup_time(fleet, journey.number, visit) * unit
                late = lateness(fleet.stop_at[here], visit) * unit
                step = step._replace(setup=setup, service=work - setup, late=late)
                yield step._replace(keys=places[here], node=here)
            else:
                yield step._replace(keys=places[here] | {"type": visit.kind}, node=here)

    def _route(self, journey: Journey, places: Sequence[Record]) -> Record:
        steps = self.steps(journey, places)
        records = list(self._records(steps, has_distance=journey.km is not None))
        totals = {key: sum(record[key] for record in records) for key in _TIMES}
        totals |= {key: records[-1][key] for key in ("duration", "distance") if key in records[-1]}
        return {
            "cost": self.cost(journey, totals),
            **totals,
            **self._amounts(set(journey.nodes)),
            "priority": sum(map(self.priority, journey.nodes)),
            "steps": records,
            "violations": _worst(records),
        }

    def _records(self, steps: Sequence[Step], *, has_distance: bool) -> Iterator[Record]:
        """Travel takes up the rounding, so that the whole seconds add up."""
        free, duration, metres = steps[0].start, 0, 0.0
        left = _whole(free)
        for step in steps:
            start = _whole(step.start)
            arrival = max(min(_whole(free + step.travel), start), left)
            duration, metres = duration + arrival - left, metres + step.metres
            record: Record = step.keys | {
                "arrival": self.origin + arrival,
                "waiting_time": max(start - arrival, 0),
                "setup": _whole(step.setup),
                "service": _whole(step.service),
                "duration": duration,
                "violations": [],
            }
            if late := _whole(step.late):
                record["violations"] = [{"cause": "delay", "duration": late}]
            if step.keys["type"] in ("job", "pickup", "delivery"):
                record["job"] = record["id"]
            if self.cargo:
                record["load"] = list(map(self.cargo.value, step.load))
            if has_distance:
                record["distance"] = round(metres)
            yield record
            free = step.start + step.setup + step.service
            left = max(start, arrival) + record["setup"] + record["service"]

    def _amounts(self, nodes: set[int]) -> Record:
        if self.cargo is None:
            return {}
        totals = {}
        for key, what, end in (("delivery", "deliver", 1), ("pickup", "collect", 0)):
            total = np.zeros(self.fleet.units)
            for node in nodes:
                total += self._load(node, what)
                shipment = self.fleet.shipment_at.get(node)
                if shipment and node == (shipment.pickup, shipment.delivery)[end]:
                    total += self.fleet.amounts(shipment.load)
            totals[key] = list(map(self.cargo.value, total.tolist()))
        return totals | {"amount": totals["delivery"]}

    def _load(self, node: int | None, what: str) -> tuple[float, ...]:
        stop = None if node is None else self.fleet.stop_at.get(node)
        return self.fleet.amounts(getattr(stop, what, 0))

    def _geometry(self, plan: PlanData, at: int) -> Record:
        route, positions = plan.routes[at], plan.places.positions()
        if positions is None or not plan.places.geographic:
            return {}
        if route.geometry is None and not self.draws_straight_lines:
            return {}
        return {"geometry": _polyline(shapes.line(positions, route))}


def _whole(seconds: float) -> int:
    return math.floor(seconds + _NOISE)


def _located(keys: Record) -> Record:
    return {key: keys[key] for key in ("location", "location_index") if key in keys}


def _integer_ids(ids: Sequence[str], key: str) -> list[Record]:
    """The ids if all are integers. Otherwise they are counted from 1, and keep their own too."""
    if all(i.isdecimal() and len(i) <= _LONGEST_ID and str(int(i)) == i for i in ids):
        return [{key: int(id_)} for id_ in ids]
    return [{key: number, OWN_ID: id_} for number, id_ in enumerate(ids, 1)]


def _worst(records: Sequence[Record]) -> list[Record]:
    """The violations of steps or routes, together. Only a priced delay is in a valid plan."""
    late = sum(each["duration"] for record in records for each in record["violations"])
    return [{"cause": "delay", "duration": late}] if late else []


def _polyline(points: Floats) -> str:
    """Points of (lon, lat) in Google's encoded polyline format, to five decimals."""
    whole = np.rint(points[:, ::-1] * 1e5).astype(np.int64)
    letters = []
    for change in np.diff(whole, axis=0, prepend=0).ravel().tolist():
        bits = ~(change << 1) if change < 0 else change << 1
        while bits >= 32:
            bits, low = divmod(bits, 32)
            letters.append(chr(95 + low))
        letters.append(chr(63 + bits))
    return "".join(letters)
