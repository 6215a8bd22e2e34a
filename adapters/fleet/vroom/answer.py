"""The answer to VROOM's own problem: with its ids, its timestamps, every break and its rounding."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass

from adapters.fleet.journeys import Journey
from adapters.fleet.vroom.records import Listed, Location, Vehicle
from adapters.fleet.vroom.rules import work_of
from adapters.fleet.vroom_answer import Answer, Record, Step
from adapters.report.plan_data import PlanData

Spans = Sequence[tuple[float, float]]

_NOISE = 1e-3


@dataclass(frozen=True, kw_only=True)
class OwnAnswer(Answer):
    """Its further fields are those of `problem.Stated`."""

    records: Sequence[Vehicle]
    places: Sequence[Location]
    sites: Sequence[int]
    tasks: Mapping[int, Listed]
    costed: Collection[str]

    def place_keys(self, plan: PlanData) -> list[Record]:
        keys = [place.keys() for place in self.places]
        for node, (kind, task, _) in self.tasks.items():
            keys[node] |= {"type": kind, "id": task.id, **_described(task.description)}
        return keys

    def vehicle_keys(self) -> list[Record]:
        return [{"vehicle": each.id, **_described(each.description)} for each in self.records]

    def priority(self, node: int) -> int:
        return self.tasks[node].order.priority if node in self.tasks else 0

    def cost(self, journey: Journey, totals: Record) -> float:
        vehicle = self.records[journey.number]
        rates = vehicle.costs
        travel = journey.parts["travel"]
        if vehicle.profile not in self.costed:
            travel = totals["duration"] * rates.per_hour / 3600
            travel += totals.get("distance", 0) * rates.per_km / 1000
        work: int = totals["setup"] + totals["service"]
        return rates.fixed + math.floor(travel + 0.5) + work * rates.per_task_hour // 3600

    def steps(self, journey: Journey, places: Sequence[Record]) -> list[Step]:
        """VROOM lists even a break that our route begins after, or is over before."""
        first, *inner, last = super().steps(journey, places)
        rests = self.fleet.vehicles[journey.number].rests
        taken = [step for step in inner if step.keys["type"] == "break"]
        for before in range(len(rests) - len(taken) + 1):
            after = len(rests) - len(taken) - before
            leaves = first.start
            for rest in reversed(rests[:before]):
                leaves = _latest(rest.spans, leaves - rest.duration)
            pause = Step({"type": "break"}, 0, 0, 0, first.load)
            steps = [first._replace(start=leaves), *[pause] * before, *inner]
            if after:  # where the route ends
                steps.append(pause._replace(travel=last.travel, metres=last.metres, load=last.load))
                steps += [pause._replace(load=last.load)] * (after - 1)
            steps.append(last._replace(travel=0, metres=0) if after else last)
            timed = list(self._as_soon_as_possible(steps, journey.number))
            if all(math.isfinite(step.start) for step, _ in timed):
                steps[0] = first._replace(start=_latest_departure(timed))
                return [step for step, _ in self._as_soon_as_possible(steps, journey.number)]
        raise AssertionError("a valid route has a place for each of its breaks")

    def _as_soon_as_possible(
        self, steps: Sequence[Step], number: int
    ) -> Iterator[tuple[Step, Spans]]:
        """Each step with its hours. One that misses them starts at no finite time."""
        record, vehicle = self.records[number], self.fleet.vehicles[number]
        rests = zip(record.breaks, vehicle.rests, strict=True)
        free, site = steps[0].start, None
        for step in steps:
            spans: Spans = [(-math.inf, vehicle.shift_end)]
            if step.keys["type"] == "break":
                rest, hours = next(rests)
                keys = {"type": "break", "id": rest.id, **_described(rest.description)}
                step, spans = step._replace(keys=keys, service=rest.service), hours.spans
            elif (node := step.node) is not None and node in self.tasks:
                setup, service = work_of(self.tasks[node].task, record)
                step = step._replace(setup=setup * (self.sites[node] != site), service=service)
                spans = self.fleet.stop_at[node].spans
            site = site if step.node is None else self.sites[step.node]
            arrival = free + step.travel
            starts = (max(opens, arrival) for opens, closes in spans if arrival <= closes + _NOISE)
            step = step._replace(start=next(starts, math.inf))
            free = step.start + step.setup + step.service
            yield step, spans


def _described(description: str) -> Record:
    return {"description": description} if description else {}


def _latest(spans: Spans, by: float) -> float:
    starts = (min(closes, by) for opens, closes in spans if opens <= by + _NOISE)
    return max(starts, default=-math.inf)


def _latest_departure(timed: Sequence[tuple[Step, Spans]]) -> float:
    """The one that ends the route no later, and so has it wait least."""
    last, _ = timed[-1]
    leave_by = last.start
    for step, spans in reversed(timed):
        leave_by = _latest(spans, leave_by - step.setup - step.service) - step.travel
    return leave_by
