"""The places of an input and what it costs to go between them, whichever kind of file it is."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

import routing
from adapters.domain.multisheet import axes
from adapters.domain.names import Names
from adapters.errors import InputError
from adapters.io import intake
from adapters.io.inputs import read_input
from adapters.io.matrices.matrix import LabelledMatrix
from adapters.io.places import plane
from adapters.io.places.reader import PlacedRows, Placing
from adapters.io.records import Source, file_name, listed, quoted
from adapters.io.research.instance import FleetRules, Instance
from adapters.io.tables.sheets import files_of
from adapters.io.tables.table import Table
from adapters.plan import Places, Plan
from adapters.stops import weights
from adapters.stops.no_links import mark_missing_links
from adapters.stops.options import StopsOptions
from adapters.stops.unread import refuse_fleet_rules
from adapters.travel import open_travel
from adapters.travel.base import Legs, Travel
from routing import Points
from routing.core import EXACT_METRICS, Costs, Matrix

_SPHERE = "great-circle"
_METRIC_NOTES = {
    _SPHERE: "Distances are as the crow flies, not along roads; --roads follows the streets.",
    "euclidean": "Distances are straight lines.",
    "manhattan": "Distances are the sum of the moves along each axis.",
    "maximum": "Distances are the larger of the moves along each axis.",
}


@dataclass(kw_only=True)
class Network:
    """Node k of `costs` is place k of the plan."""

    costs: Costs
    #: The plan with no routes. It has the places, and all that is to be said of the input.
    blank: Plan
    file: str | None = None
    #: The table that the places came from, if they did.
    table: Table | None = None
    lacks_first_row: bool = False
    #: The record of a research file.
    instance: Instance | None = None
    #: Set if the user asked for roads, a speed or the least time.
    legs: Legs | None = None

    @cached_property
    def names(self) -> Names:
        return Names(self.blank.places)

    @property
    def kind(self) -> str | None:
        """A research file's type. An SOP asks for a path, and an HCP whether there is a cycle."""
        return None if self.instance is None else self.instance.kind

    @property
    def has_loads(self) -> bool:
        """Whether it is a research file with vehicles, which are bound by loads or by times."""
        return self.instance is not None and self.instance.fleet is not None

    @property
    def fleet_rules(self) -> FleetRules:
        """Only if it `has_loads`."""
        assert self.instance is not None
        assert self.instance.fleet is not None
        return self.instance.fleet


def read_network(source: Source, options: StopsOptions) -> Network:
    metric, no_link = options.metric, options.no_link
    if metric is not None and metric not in EXACT_METRICS:
        remedy = f"Choose one of {listed(list(EXACT_METRICS))}."
        raise InputError(f"there is no metric {quoted(metric)}", remedy=remedy)
    file = file_name(source)
    geographic = None if metric is None else metric == _SPHERE
    way = open_travel(options)
    needs_km = options.needs_km

    def place(table: Table) -> PlacedRows:
        refuse_fleet_rules(table)
        strict, unit = bool(options.strict), "km" if needs_km else None
        return way.places(table, Placing(geographic=geographic, strict=strict, xy_unit=unit))

    found = read_input(source, options, place=place)
    if isinstance(found, LabelledMatrix):
        mark_missing_links(found, no_link, file)
    elif no_link is not None:
        problem = "--no-link is for a cost matrix or a list of links"
        intake.refuse(InputError(problem, file=file, remedy="Leave it out."))
    if not isinstance(found, PlacedRows):
        if options.xy_unit:
            problem = "--xy-unit is for a list of places"
            intake.refuse(InputError(problem, file=file, remedy="Leave it out."))
    elif not (found.geographic or found.xy_unit or options.xy_unit):
        if needs_km:
            plane.refuse_unless_km([found])
        elif metric is None:
            plane.refuse_degrees([found], "if they lie on a plane, give --metric euclidean")
    try:
        if isinstance(found, PlacedRows):
            network = _from_places(found, metric, in_km=needs_km)
        elif isinstance(found, LabelledMatrix):
            _refuse_metric(metric)
            blank = Plan(status="unknown", places=Places(ids=found.ids), unit=found.unit)
            network = Network(costs=Matrix(found.costs), blank=blank)
        else:
            network = _from_instance(found, metric)
    except ValueError as error:
        raise InputError(str(error), file=file) from error
    network.file = file
    if way.on_roads or options.speed or options.by_time:
        network = _travelled(network, way)
    network.blank = replace(
        network.blank,
        title=Path(file).name if file else "Route",
        inputs=[*map(str, files_of(file)), *way.inputs],
        notes=[*found.notes, *network.blank.notes],
    )
    return network


def _travelled(network: Network, travel: Travel) -> Network:
    """The network with the costs of travel along roads, or at a speed."""
    costs, places = network.costs, network.blank.places
    straight = _SPHERE if places.geographic else "euclidean"
    if not (isinstance(costs, Points) and costs.metric == straight and network.blank.unit == "km"):
        flag = "--roads" if travel.on_roads else "--speed" if travel.options.speed else "--minimise"
        problem = f"{flag} needs places with latitude and longitude"
        problem += "" if travel.on_roads else ", or straight lines between x and y"
        raise InputError(problem, file=network.file, remedy="Leave it out.")
    labels = None if places.rows is None else [f"row {row}" for row in places.rows]
    legs = travel.between(costs.coordinates, geographic=places.geographic, labels=labels)
    blank = replace(network.blank, unit=legs.unit or "km", notes=travel.notes)
    return replace(network, costs=legs.costs, legs=legs, blank=blank)


def _from_places(found: PlacedRows, metric: str | None, *, in_km: bool) -> Network:
    metric = metric or (_SPHERE if found.geographic else "euclidean")
    places = Places(
        ids=found.ids,
        names=found.names if any(found.names) else None,
        rows=found.rows,
        columns=found.extras,
        **axes(found.coordinates, found.geographic),
    )
    blank = Plan(
        status="unknown",
        places=places,
        unit="km" if metric == _SPHERE or in_km else None,
        skipped=found.skipped,
        notes=[_METRIC_NOTES[metric]],
        warnings=found.warnings,
    )
    costs, lacks_first_row = Points(found.coordinates, metric=metric), found.indices[0] > 0
    return Network(costs=costs, blank=blank, table=found.table, lacks_first_row=lacks_first_row)


def _from_instance(found: Instance, metric: str | None) -> Network:
    shown = found.display if found.coordinates is None else found.coordinates
    geographic = (weights.is_geographic(found) and metric is None) or metric == _SPHERE
    if geographic and weights.is_geographic(found):
        shown = weights.degrees(found)
    costs: Costs
    notes: list[str] = []
    if found.coordinates is None:
        _refuse_metric(metric)
    if found.coordinates is None and found.matrix is None:
        costs = routing.Graph(len(found), () if found.edges is None else found.edges)
    elif metric and shown is not None:
        costs, notes = Points(shown, metric=metric), [_METRIC_NOTES[metric]]
    else:
        costs, notes = weights.weights(found)
    if shown is not None and geographic:
        geographic = bool((np.abs(shown) <= (90, 180)).all())  # some files are off the globe
    places = Places(ids=found.ids, **({} if shown is None else axes(shown, geographic)))
    # Where there are windows, distances are times as well, and so have no unit.
    is_timed = found.fleet is not None and "latest" in found.fleet.stops
    unit = "km" if geographic and (metric or weights.is_in_km(found)) and not is_timed else None
    blank = Plan(status="unknown", places=places, unit=unit, notes=notes)
    return Network(costs=costs, blank=blank, instance=found)


def _refuse_metric(metric: str | None) -> None:
    if metric is not None:
        raise ValueError("this file gives costs, not coordinates. Leave out --metric.")
