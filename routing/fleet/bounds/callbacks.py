"""Branch-and-cut for a fleet: its m-TSP relaxation, with cuts against what breaks a limit.

After the stops' nodes come the bases, each with two edges for each of its vehicles. If some may
stay idle, the base has one route more, and a chain of idle nodes takes up from one to all of the
routes that may be spared. Several bases are tied to one root, so that all is one closed walk.
"""

from __future__ import annotations

import math
import threading
from collections.abc import Iterable

import numpy as np

from routing import _core
from routing.branch_and_cut import Callbacks, SetCut
from routing.branch_and_cut.callbacks import paths_along
from routing.core.arrays import Floats, Nodes
from routing.core.budget import Budget
from routing.core.costs import WithHubs
from routing.core.features import Support
from routing.core.scaling import scale
from routing.core.solution import relative_gap
from routing.fleet.bounds.cuts import FleetCuts
from routing.fleet.bounds.mtsp import Base, MtspRelaxation
from routing.fleet.features import CORE, EXTENSIONS
from routing.fleet.incumbent import FleetIncumbent
from routing.fleet.model import RELOAD, FleetModel, Sequences
from routing.fleet.problem import Fleet, has_negative

_WHOLE = 1e-5
_CLOSABLE_GAP = 0.025


class FleetCallbacks(Callbacks):
    """Where the relaxation leaves out more than limits on routes, its optimum is only a bound."""

    # Whole solutions go to the engine, and are cut off. It can judge them only if the legs between
    # stops settle the plan and its cost, which they do not with any of the extensions.
    SUPPORT = Support(Fleet, exact=CORE, relaxed=EXTENSIONS)

    def __init__(self, mtsp: MtspRelaxation, best: FleetIncumbent, budget: Budget, trial: Budget):
        """After the ``trial``, the ``budget`` is ended unless a proof looks near."""
        self._mtsp, self._best, self._budget, self._trial = mtsp, best, budget, trial
        self._is_exact = self.SUPPORT.is_exact_for(mtsp.model.fleet) and mtsp.model.keeps_limits
        self._relaxed_cost: int | None = None
        self._own_bound: float | None = None
        self._lock = threading.Lock()

        bases = [self._within_reach(base) for base in mtsp.bases]
        rows, self._helper_degrees = _helpers(mtsp, bases)
        self.scaled = scale(WithHubs(mtsp.inner_costs(), rows))
        super().__init__(self.scaled.instance)
        self._numbers = self.scaled.engine_nodes(np.arange(self.instance.size))
        self._cuts = FleetCuts(mtsp, self._numbers, self._helper_degrees[: len(bases)])

    def degrees(self) -> Nodes:
        degrees = super().degrees()
        degrees[self._mtsp.size :] = self._helper_degrees
        return degrees

    @property
    def best_cost(self) -> int | None:
        travel = self._travel_to_beat()
        if travel is None:
            return self._relaxed_cost
        # Below the best plan's own rounded cost, or the search would find that plan again.
        rounding = 0 if self.scaled.is_exact else len(self._mtsp.stops) + 1
        steps = min(math.ceil(travel / self.scaled.resolution) - rounding, _core.MAX_TOTAL)
        return steps if self._relaxed_cost is None else min(steps, self._relaxed_cost)

    def best_edges(self) -> Nodes:
        """The legs of the best plan, with its routes' ends joined to every base."""
        mtsp, count = self._mtsp, len(self._mtsp.stops)
        number = {int(node): place for place, node in enumerate(mtsp.nodes)}
        edges: list[tuple[int, int]] = []
        for sequence in self._best.solution or ():
            nodes = mtsp.model.nodes[[stop for stop in sequence if stop != RELOAD]].tolist()
            stops = [number[node] for node in nodes if node in number]
            leaving = [stop + mtsp.size - count for stop in stops]
            edges += zip(leaving, stops[1:], strict=False)
            for base in range(mtsp.size, mtsp.size + len(mtsp.bases)):
                edges += [(base, end) for end in (*stops[:1], *leaving[-1:])]
        pairs = self._numbers[np.array(edges, dtype=np.intp).reshape(-1, 2)]
        return pairs[self.instance.edge_costs(pairs) < _core.NO_LINK]

    def separate(self, edges: Nodes, values: Floats) -> Iterable[SetCut]:
        self._stop_if_no_proof_is_near()
        cuts = list(self._cuts.separate(edges, values))
        if cuts or not self._is_exact or np.abs(values - np.rint(values)).max() > _WHOLE:
            return cuts
        paths = self._paths(edges[values > 1 / 2])
        if sum(map(len, paths)) < len(self._mtsp.stops):
            return []
        sequences = assign_vehicles(self._mtsp.model, paths)
        if sequences is not None:
            self._best.offer(sequences)
        return [self._cuts.exclusion(paths)]

    def offer_solution(self, edges: Nodes) -> None:
        if self._is_exact:
            return  # it was offered, and excluded, by ``separate``
        cost = int(self.instance.edge_costs(edges).sum())
        with self._lock:
            if self._relaxed_cost is None or cost < self._relaxed_cost:
                self._relaxed_cost = cost

    def offer_bound(self, bound: int) -> None:
        best = self._best
        with self._lock:
            ceiling = self.best_cost
            if self._is_exact and ceiling is not None and _core.MAX_TOTAL > bound >= ceiling:
                best.prove_within(0.0 if self.scaled.is_exact else 2 * self.scaled.resolution)
            else:
                self._own_bound = self.scaled.bound(bound) + self._mtsp.offset
                best.offer_travel_bound(self.scaled.bound(bound), self._mtsp.offset)

    def prove_infeasible(self) -> None:
        if self._best.cost is None:
            self._best.prove()

    def _travel_to_beat(self) -> float | None:
        """Any plan better than the best one costs less than this in the relaxation."""
        cost, model = self._best.cost, self._mtsp.model
        if cost is None:
            return None
        if model.fleet.objective == "total":
            return cost - self._mtsp.offset
        return max(cost, cost * len(model.numbers))

    def _within_reach(self, base: Base) -> Base:
        """Without the routes whose legs out and back alone would cost too much."""
        travel = self._travel_to_beat()
        if travel is None or has_negative(self._mtsp.model.fleet.costs):
            return base
        base_costs = np.cumsum(np.sort(base.out) + np.sort(base.back))
        affordable = int(np.searchsorted(base_costs, travel * (1 + 1e-9), "right"))
        return base._replace(most=max(base.least, 1, min(base.most, affordable)))

    def _stop_if_no_proof_is_near(self) -> None:
        if self._best.budget.expired:
            self._budget.stop(self._best.budget.ending)
        elif self._trial.expired:
            gap = relative_gap(self._best.cost, self._own_bound)
            if not self._is_exact or gap is None or gap > _CLOSABLE_GAP:
                self._budget.stop("converged")

    def _paths(self, edges: Nodes) -> list[list[int]]:
        """The stops of each route. Those on cycles without a base are left out."""
        count, nodes = len(self._mtsp.stops), self.scaled.original_nodes[edges]
        legs = nodes[nodes.max(axis=1) < self._mtsp.size] % count
        return paths_along(legs[legs[:, 0] != legs[:, 1]], count)


def _helpers(mtsp: MtspRelaxation, bases: list[Base]) -> tuple[Floats, list[int]]:
    """The rows of costs and the degrees of the bases, the idle nodes and the root."""
    has_root = len(bases) > 1
    if not has_root:
        least = min(max(bases[0].least, mtsp.least_routes), bases[0].most)
        bases = [bases[0]._replace(least=least)]
    routes = [base.most + (base.least < base.most) for base in bases]
    degrees = [2 * (count + has_root) for count in routes]
    links = []
    for number, (base, count) in enumerate(zip(bases, routes, strict=True)):
        chain = range(len(degrees), len(degrees) + count - base.least)
        links += [(number, node) for node in chain] + [(node - 1, node) for node in chain[1:]]
        degrees += [2] * len(chain)
    if has_root:
        links += [(number, len(degrees)) for number in range(len(bases))]
        degrees.append(2 * len(bases))
    rows = np.full((len(degrees), mtsp.size + len(degrees)), np.inf)
    rows[: len(bases), : mtsp.size] = [mtsp.base_costs(base) for base in bases]
    for a, b in links:
        rows[a, mtsp.size + b] = rows[b, mtsp.size + a] = 0
    return rows, degrees


def assign_vehicles(model: FleetModel, paths: list[list[int]]) -> Sequences | None:
    """The cheapest way to give each path to a vehicle, in either direction, if there is one."""
    from scipy.optimize import linear_sum_assignment

    costs = np.full((len(paths), len(model.types), 2), np.inf)
    for index, vehicle_type in enumerate(model.types):
        vehicle = model.type_of.index(index)
        for row, path in enumerate(paths):
            for turned, sequence in enumerate((path, path[::-1])):
                length = model.length_if_valid(vehicle, sequence)
                if length is not None:
                    costs[row, index, turned] = length + vehicle_type.vehicle.fixed_cost
    # Further rows stand for staying idle.
    idle = [np.inf if vehicle.required else 0.0 for vehicle, _ in model.types]
    spare = len(model.numbers) - len(paths)
    if spare < 0:
        return None
    table = np.vstack([costs.min(axis=2), np.tile(idle, (spare, 1))])[:, model.type_of]
    try:
        _, vehicles = linear_sum_assignment(table)
    except ValueError:
        return None
    sequences: Sequences = [[] for _ in model.numbers]
    for path, options, vehicle in zip(paths, costs, vehicles.tolist(), strict=False):
        sequences[vehicle] = path[::-1] if options[model.type_of[vehicle]].argmin() else path
    return sequences
