"""A job as one symmetric TSP, with its nodes numbered as in the file that `--out` writes."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np

import routing
from adapters.errors import InputError
from adapters.io.plans.numbered import node_numbers
from routing.core import Indices, Problem
from routing.reduction import Reduction, as_symmetric_tsp, require_weights, with_spare_node

_FEWEST_NODES = 3  # that LKH reads
_REMEDIES = {
    "objective": "Leave out --objective",
    "size": "Export a part of the job",
    "infeasible": "Loosen the rules",
}


class ExportedTsp(NamedTuple):
    reduction: Reduction[Any]
    #: The reduction's node for each of the file's.
    order: Indices
    #: Turns the reduction's costs into the plan's unit.
    factor: float
    #: Whether the file's nodes are the places themselves, so that a tour is an ordinary plan.
    is_plain: bool


@dataclass(frozen=True, kw_only=True)
class Export:
    """How to state a job as a TSP. A plan holds it, so it does no work yet, and can be pickled."""

    #: Gives a symmetric TSP. The `nodes` of its reduction, if it has any, index `ids`.
    reduce: Callable[[], Reduction[Any]]
    #: Those of the places that an ordinary tour file lists.
    ids: Collection[Any] = ()
    #: A shorter TSPLIB tour or list is left to the reader of ordinary plans, with no reducing.
    least_nodes: int = 0
    factor: float = 1.0
    #: What would make it a TSP, by the rule that `Irreducible` names.
    remedies: Mapping[str, str] = field(default_factory=dict)
    #: Likewise, the user's words for a rule that it only names.
    reasons: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, problem: Problem[Any], **more: Any) -> Export:
        return cls(reduce=partial(as_symmetric_tsp, problem), **more)

    @classmethod
    def refused(cls, why: str, remedy: str) -> Export:
        """For a job that is no TSP."""
        return cls(reduce=partial(_refuse, why), remedies={"": remedy})

    def stated(self) -> ExportedTsp:
        """Raises `InputError` with the rule that stands in the way."""
        try:
            return self._stated()
        except routing.Irreducible as obstacle:
            # A feature such as "stops.skills" goes by its field, and a shipment's by "shipments".
            owner, _, name = obstacle.rule.rpartition(".")
            rule = owner if owner in self.reasons else name
            change = {**_REMEDIES, **self.remedies}.get(rule)
            remedy = f"{f'{change}, or leave' if change else 'Leave'} out the .tsp output."
            problem = (
                f"this job cannot be written as one TSP, as {self.reasons.get(rule, obstacle)}"
            )
            raise InputError(problem, remedy=remedy) from obstacle

    def _stated(self) -> ExportedTsp:
        reduction, places = self.reduce(), len(self.ids)
        nodes = reduction.nodes
        is_plain = (
            nodes is not None
            and places >= _FEWEST_NODES
            and np.array_equal(np.sort(nodes), np.arange(places))
            and {"shortest-paths", "independent-parts"}.isdisjoint(reduction.names)
        )
        # A tour is known by its size, so that must differ from the size of an ordinary plan.
        while not is_plain and reduction.tsp.size in (*range(_FEWEST_NODES), places):
            reduction = with_spare_node(reduction)
        require_weights(reduction.tsp)
        return ExportedTsp(reduction, self._order(reduction), self.factor, is_plain)

    def _order(self, reduction: Reduction[Any]) -> Indices:
        """A place keeps the number that it has in a tour file. Other nodes fill the gaps."""
        size = reduction.tsp.size
        order = np.full(size, -1)
        if reduction.nodes is not None and len(self.ids):
            places, firsts = np.unique(reduction.nodes, return_index=True)
            numbers = node_numbers(self.ids)[places[places >= 0]] - 1
            order[numbers[numbers < size]] = firsts[places >= 0][numbers < size]
        order[order < 0] = np.setdiff1d(np.arange(size), order)
        return order


def _refuse(why: str) -> Reduction[Any]:
    raise routing.Irreducible(why)
