"""Goods that are picked up at one stop and delivered to another, given in two rows."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

import routing
from adapters.fleet.second_places import AXES
from adapters.fleet.stop_fields import ACTION, MAX_RIDE, PRIORITY, SHIPMENT
from adapters.io.cells.columns import Column
from adapters.io.cells.numerals import is_blank, number
from adapters.io.records import cell_text, grouped, label_key, listed, quoted
from adapters.io.tables.rule_columns import any_says, different_cells
from adapters.io.tables.table import Table

_PICKUP = Column(
    "pickup",
    "pick|p|pu|c|collection|collect|load|loading|origin|abholung|beladung|enlevement|ramasse|"
    "recogida|ritiro|ophalen|laden",
)
_DELIVERY = Column(
    "delivery",
    "deliver|del|d|do|drop|dropoff|unload|unloading|destination|lieferung|zustellung|entladung|"
    "livraison|entrega|consegna|levering|lossen",
)


class Pairs:
    """A table has pairs if it has a column of shipments, and one that marks some pickups."""

    def __init__(self, table: Table) -> None:
        self._table = table
        kinds = [i for i in _called(table, ACTION) if any_says(_PICKUP, different_cells(table, i))]
        names = [index for index in _called(table, SHIPMENT) if table.sample(index)]
        #: The columns that are read.
        self.columns = [names[0], kinds[0]] if names and kinds else []
        self._rows: dict[str, list[int]] = {}
        #: The records that are pickups, of a shipment or for the depot.
        self._pickups: set[int] = set()
        if self.columns:
            texts = enumerate(map(cell_text, table.columns[names[0]]))
            self._rows = grouped((label_key(text), at) for at, text in texts if not is_blank(text))
            self._pickups = self._saying(_PICKUP)

    def _saying(self, word: Column) -> set[int]:
        texts = enumerate(map(cell_text, self._table.columns[self.columns[1]]))
        return {at for at, text in texts if word.is_named_by(text)}

    def left_alone(self, gone: Collection[int]) -> dict[int, int]:
        """The records whose other end is among those that are `gone`, each with that end."""
        alone = {}
        for rows in self._rows.values():
            kept, lost = ([at for at in rows if (at in gone) is each] for each in (False, True))
            if len(kept) == 1 and lost and not self._pickups.isdisjoint(rows):
                alone[kept[0]] = lost[0]
        return alone

    def ends(self) -> list[tuple[int, int]]:
        """The records of each pickup and its delivery. Any other use of a name is refused."""
        table, pairs = self._table, []
        deliveries = self._saying(_DELIVERY) if self.columns else set()
        for rows in self._rows.values():
            first, last = (
                [at for at in rows if at in each] for each in (self._pickups, deliveries)
            )
            if (len(rows), len(first), len(last)) == (2, 1, 1):
                pairs.append((first[0], last[0]))
                continue
            name = quoted(table.columns[self.columns[0]][rows[0]])
            table.refuse(
                f"the shipment {name}, in row {listed([table.rows[at] for at in rows])}, is not "
                "one pickup and one delivery",
                at=rows[0],
                column=self.columns[0],
                remedy=f"Give it one row of each under {table.quoted(self.columns[1])}. For goods "
                "from or to the depot, leave this cell empty.",
            )
        return pairs

    def unsigned(self) -> Table:
        """The table with a load of 5 at one end and -5 at the other as 5 at both."""
        table = self._table
        pairs = [rows for rows in self._rows.values() if len(rows) == 2]
        places = {index for axis in AXES for index in table.matches(axis)}
        for index in sorted(set(range(len(table.headers))) - places) if pairs else ():
            cells = list(table.columns[index])
            is_signed = any(number(cell) < 0 for cell in set(cells) if not str(cell)[:1].isalpha())
            for one, other in pairs if is_signed else ():
                if (value := number(cells[one])) == -number(cells[other]) != 0:
                    cells[one] = cells[other] = cells[one if value > 0 else other]
            table = table.with_cells(index, cells)
        return table

    def shipments(self, stops: Sequence[dict[str, Any]], first: int) -> list[routing.Shipment]:
        """Moves what is a shipment's out of the stops' keywords. `first` is the first's node."""
        pairs = self.ends()
        shipments = [
            routing.Shipment(first + a, first + b, **self._shared(stops[a], stops[b], b))
            for a, b in pairs
        ]
        stated = self._table.texts(PRIORITY)
        for ends in pairs:
            if own := [stops[at].get("priority", 0) for at in ends if not is_blank(stated[at])]:
                stops[ends[0]]["priority"] = stops[ends[1]]["priority"] = max(own)
        for at in self._pickups - {pickup for pickup, _ in pairs}:
            stop = stops[at]
            stop["collect"] = self._one_load(at, stop.pop("deliver"), stop["collect"])
        for at, stop in enumerate(stops):
            # What is collected for the depot rides until the route's end.
            if "max_ride" in stop and (
                any(stop.get("deliver", ())) or not any(stop.get("collect", ()))
            ):
                remedy = "Clear the cell, or give the stop a latest time."
                problem = "a ride begins with a pickup, and this stop has none"
                self._table.refuse(problem, at=at, column=MAX_RIDE, remedy=remedy)
        return shipments

    def _shared(self, pickup: dict[str, Any], delivery: dict[str, Any], at: int) -> dict[str, Any]:
        """What a delivery `collect`s stays its own, and goes to the depot."""
        ends = pickup, delivery
        loads = pickup.pop("deliver"), pickup.pop("collect"), delivery.pop("deliver")
        if any("penalty" in end for end in ends):
            for end in ends:
                end.setdefault("penalty", 0)
        ride = min(end.pop("max_ride", math.inf) for end in ends)
        return {"load": self._one_load(at, *loads), "max_ride": ride}

    def _one_load(self, at: int, *given: Sequence[float]) -> list[float]:
        amounts = np.array(given)
        most = amounts.max(axis=0)
        if ((amounts > 0) & (amounts < most)).any():
            self._table.refuse(
                "the load that is picked up is given twice, with different amounts",
                at=at,
                remedy="Give it once, or give the same amount each time.",
            )
        return list(most.tolist())


def _called(table: Table, column: Column) -> list[int]:
    chosen = table.chosen(column)
    return table.named(column) if chosen is None else [chosen]
