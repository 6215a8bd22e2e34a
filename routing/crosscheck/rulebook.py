"""What every audit is written in: CP-SAT constraints under named rules, on routes that are given.

OR-Tools is imported only inside functions, as only the child process may load it.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from routing.core.arrays import Indices, Nodes
from routing.crosscheck.answer import Audit
from routing.crosscheck.solvers import new_cp_model

_COST_STEPS = 2**49
_MOST_STEPS = 2 * _COST_STEPS
_HEADROOM = 1.001  # as a sum of floats may come out a little too small


class Steps:
    """Whole steps for amounts of up to ``largest``, as many as fit below ``most``.

    Amounts are rounded down and limits up, so rounding never breaks a rule. A step is a power of
    two, which keeps whole amounts exact.
    """

    def __init__(self, largest: float, most: int) -> None:
        self.most = most
        self.size: float = 2.0 ** math.frexp(_HEADROOM * max(largest, 1e-280) / most)[1]

    @classmethod
    def for_costs(cls, *costs: ArrayLike) -> Steps:
        """In which the sum of all these costs, bar infinite ones, fits CP-SAT."""
        sizes = np.abs(np.concatenate([[], *map(np.ravel, costs)]))
        return cls(float(sizes.sum(where=np.isfinite(sizes))), _COST_STEPS)

    def of(self, amounts: ArrayLike) -> Any:
        """An ``int`` for each amount."""
        return np.floor(np.divide(amounts, self.size)).astype(np.int64).tolist()

    def nearest(self, costs: ArrayLike) -> Any:
        """As ``of``, for what no rule limits. An infinite cost counts for nothing."""
        return np.rint(np.where(np.isinf(costs), 0, costs) / self.size).astype(np.int64).tolist()

    def limit(self, limit: float) -> int:
        return math.ceil(min(limit / self.size, self.most))


class Rulebook:
    """A CP-SAT model of given routes, whose constraints belong to named rules.

    Only the legs that are taken are in it, so it grows with the routes and not with their square.
    """

    def __init__(self) -> None:
        self.model: Any = new_cp_model()
        self._rules: dict[str, Any] = {}

    def rule(self, name: str) -> Any:
        """The literal for ``only_enforce_if``. The name follows "it objects to": "the windows"."""
        if name not in self._rules:
            self._rules[name] = self.model.new_bool_var(name)
        return self._rules[name]

    def require(self, name: str, constraint: Any) -> None:
        self.model.add(constraint).only_enforce_if(self.rule(name))

    def keep_every_rule(self) -> None:
        """For a model that is to be solved as it stands, and not audited."""
        for literal in self._rules.values():
            self.model.proto.variables[literal.index].domain[0] = 1

    def given(self, value: int) -> Any:
        """A figure of the plan, as a variable: with plain numbers, Python would do the judging."""
        return self.model.new_constant(int(value))

    def is_among(self, figure: Any, allowed: Iterable[int]) -> Any:
        """A constraint."""
        from ortools.sat.python.cp_model import BoundedLinearExpression, Domain

        return BoundedLinearExpression(figure, Domain.from_values(list(map(int, allowed))))

    def require_circuit(
        self, name: str, routes: Sequence[Indices], size: int, without: Sequence[int] = ()
    ) -> None:
        """The routes hold each of ``size`` nodes once, but for those that they must be ``without``.

        They are chained into one circuit, by a further node before each.
        """
        chained = [part for k, nodes in enumerate(routes) for part in ([size + k], nodes)]
        tails = np.concatenate([*chained, [size + len(routes)]]).astype(np.intp)
        # A node may have one loop, which says whether the circuit leaves it out. With no arc at
        # all, it would be no part of the graph.
        stays = np.flatnonzero(tails[:-1] == tails[1:])
        loops = dict.fromkeys(np.setdiff1d(np.arange(size), tails).tolist(), False)
        loops |= dict.fromkeys([*without, *tails[stays].tolist()], True)
        tails = np.delete(tails, stays)
        circuit = self.model.add_circuit(
            [(int(tails[-1]), int(tails[0]), self.given(1))]
            + [(node, node, self.given(is_taken)) for node, is_taken in loops.items()]
        )
        circuit.only_enforce_if(self.rule(name))
        arcs = circuit.proto.circuit
        arcs.tails.extend(tails[:-1].tolist())
        arcs.heads.extend(tails[1:].tolist())
        arcs.literals.extend([self.given(1).index] * (len(tails) - 1))

    def require_order(self, name: str, order: Indices, pairs: Nodes) -> None:
        """The first of each pair comes before the second, if both are in the order at all."""
        present, ranks = np.unique(order, return_index=True)
        both = pairs[np.isin(pairs, present).all(axis=1)]
        for earlier, later in ranks[np.searchsorted(present, both)].tolist():
            self.require(name, self.given(earlier) < self.given(later))

    def total(self, terms: Sequence[Any]) -> Any:
        from ortools.sat.python import cp_model

        return cp_model.LinearExpr.sum([self.given(0), *terms])

    def weighted(self, terms: Sequence[Any], weights: Sequence[int]) -> Any:
        from ortools.sat.python import cp_model

        return cp_model.LinearExpr.weighted_sum(terms, weights)

    def sum_of(self, figures: Sequence[int]) -> Any:
        """Of figures of the plan, such as the steps of the legs that are taken."""
        return self.weighted([self.given(1)] * (len(figures) + 1), [0, *map(int, figures)])

    def greatest(self, terms: Sequence[Any]) -> Any:
        """0 if there are no terms."""
        greatest = self.model.new_int_var(-_MOST_STEPS, _MOST_STEPS, "")
        self.model.add_max_equality(greatest, terms or [0])
        return greatest

    def audit(self, cost: Any, steps: Steps, terms: int) -> Audit:
        """CP-SAT's judgement. The routes must fix ``cost``, a sum of ``terms`` rounded steps."""
        kept, solver = self._most_that_hold([], list(self._rules))
        if (solver := solver or self._solved([])) is None:
            return Audit(valid=False)
        broken = [name for name in self._rules if name not in kept]
        return Audit(
            valid=not broken,
            cost=solver.value(cost) * steps.size,
            rounding=terms * steps.size,
            detail=", ".join(broken) or None,
        )

    def _most_that_hold(self, kept: list[str], further: list[str]) -> tuple[list[str], Any]:
        """``kept`` and each further rule that can join it, with the solver if any did.

        They are tried by halves: with rules left open to it, CP-SAT would search, which is slow.
        """
        if solver := self._solved(kept + further):
            return kept + further, solver
        if len(further) < 2:
            return kept, None
        kept, first = self._most_that_hold(kept, further[: len(further) // 2])
        kept, second = self._most_that_hold(kept, further[len(further) // 2 :])
        return kept, second or first

    def _solved(self, rules: Sequence[str]) -> Any:
        """The solver with a solution that keeps these rules, or None if there is none."""
        from ortools.sat.python import cp_model

        model, solver = self.model.clone(), cp_model.CpSolver()
        model.add_bool_and([on if name in rules else ~on for name, on in self._rules.items()])
        solver.parameters.num_workers = 1
        # The routes settle nearly all, so whatever prepares a search only costs time.
        solver.parameters.cp_model_presolve = False
        solver.parameters.linearization_level = 0
        solver.parameters.cp_model_probing_level = 0
        solver.parameters.symmetry_level = 0
        status = solver.solve(model)
        if status not in (cp_model.OPTIMAL, cp_model.INFEASIBLE):
            raise RuntimeError(model.validate() or "CP-SAT reached no verdict")
        return solver if status == cp_model.OPTIMAL else None
