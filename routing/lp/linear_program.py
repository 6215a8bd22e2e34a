"""A linear programme in HiGHS, which is changed and solved again from its last basis.

The simplex runs in slices, with a look at the budget between them. HiGHS's interrupt callback will
not do, as it falls silent when a model is run again.
"""

from __future__ import annotations

import enum
import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from routing.core.arrays import Floats, Indices
from routing.core.budget import Budget

_LEAST_PIVOTS_A_RUN, _LINE_PIVOTS_A_RUN = 200, 5_000_000  # a line is a row or a column
_SECONDS_A_RUN, _CHEAP_PIVOTS_A_RUN = 0.3, 1000
_MOST_PIVOTS_A_LINE = 200
_PIVOT_RULE, _DEVEX = "simplex_dual_edge_weight_strategy", 1
_ROW_WISE, _MINIMISE = 2, 1
# For cutting planes on a well-scaled model, all that HiGHS would do first only costs time.
_DUAL_SIMPLEX = {"solver": "simplex", "simplex_scale_strategy": 0}
_EITHER_SIMPLEX = {"simplex_strategy": 0}  # primal after new columns, and otherwise dual


class Status(enum.Enum):
    OPTIMAL = enum.auto()
    INFEASIBLE = enum.auto()
    STOPPED = enum.auto()
    FAILED = enum.auto()


class LinearProgram:
    """Minimises. Nothing that it returns is a proof: bounds are worked out from the duals.

    Args:
        unit: The cost that HiGHS sees as 1. All that is passed or returned is in true costs.
        dual_only: Otherwise HiGHS scales the model, and chooses the primal or the dual simplex.
        pivots_a_run: Between looks at the budget. By default it follows the size and the pace.
    """

    x: Floats
    value: float

    def __init__(
        self,
        budget: Budget,
        *,
        unit: float = 1.0,
        dual_only: bool = True,
        pivots_a_run: int | None = None,
    ) -> None:
        import highspy

        self.unit = unit
        self.solves = self.pivots = 0
        self.duals: Floats = np.empty(0)
        self._budget, self._dual_only, self._pivots_a_run = budget, dual_only, pivots_a_run
        self._timely_pivots = _CHEAP_PIVOTS_A_RUN  # what fits a run, at the latest pace
        self._states = highspy.HighsModelStatus
        highs: Any = highspy._core._Highs()
        self._highs = highs
        # Left to itself, HiGHS starts workers for half the cores under each thread that calls it.
        options = {"output_flag": False, "presolve": "off", "threads": 1, _PIVOT_RULE: _DEVEX}
        for name, value in (options | (_DUAL_SIMPLEX if dual_only else _EITHER_SIMPLEX)).items():
            self._highs.setOptionValue(name, value)
        # If the user's program has run HiGHS with another number of threads, it refuses ours.
        # Then 0 takes the workers as they are, and the simplex leaves them idle.
        if self._highs.run() == highspy.HighsStatus.kError:
            self._highs.setOptionValue("threads", 0)

    def load(self, columns: tuple[Floats, Floats, Floats], rows: tuple[Any, ...]) -> None:
        """Replace the model by the columns' costs and limits, and the arguments of ``add_rows``."""
        (costs, lower, upper), (_, _, starts, indices, _) = columns, rows
        sizes = len(costs), len(starts), len(indices)
        self._highs.passModel(
            *(*sizes, _ROW_WISE, _MINIMISE, 0.0, costs / self.unit, lower, upper, *rows),
            np.zeros(len(costs), dtype=np.int32),  # no column is an integer
        )

    def add_columns(self, costs: Floats, lower: Floats, upper: Floats, *entries: Any) -> None:
        self._highs.addCols(len(costs), costs / self.unit, lower, upper, len(entries[1]), *entries)

    def add_rows(self, lower: Floats, upper: Floats, *entries: Any) -> None:
        self._highs.addRows(len(lower), lower, upper, len(entries[1]), *entries)

    def delete_columns(self, columns: ArrayLike) -> None:
        self._highs.deleteCols(*_counted(columns))

    def delete_rows(self, rows: ArrayLike) -> None:
        self._highs.deleteRows(*_counted(rows))

    def set_limits(self, columns: ArrayLike, lower: Floats, upper: Floats) -> None:
        self._highs.changeColsBounds(*_counted(columns), lower, upper)

    def set_limits_of(self, column: int, lower: float, upper: float) -> None:
        self._highs.changeColBounds(column, lower, upper)

    def set_row_limits(self, row: int, lower: float, upper: float) -> None:
        self._highs.changeRowBounds(row, lower, upper)

    def set_costs(self, columns: ArrayLike, costs: Floats) -> None:
        self._highs.changeColsCost(*_counted(columns), costs / self.unit)

    def basis(self) -> object:
        return self._highs.getBasis()

    def set_basis(self, basis: object) -> None:
        self._highs.setBasis(basis)

    def basic_variables(self) -> NDArray[np.int32]:
        """The numbers of the basic columns, and ``~row`` for each basic row."""
        return np.asarray(self._highs.getBasicVariables()[1], dtype=np.int32)

    def reduced_costs(self) -> Floats:
        return np.array(self._highs.getSolution().col_dual, dtype=np.float64) * self.unit

    def ray(self) -> Floats:
        """Row multipliers that show why the LP is infeasible. Empty if HiGHS has none."""
        return np.array(self._highs.getDualRay()[2], dtype=np.float64)

    def solve(self) -> Status:
        """Sets ``x`` and ``value`` if optimal, and ``duals`` as far as the simplex came.

        A solve counts as one of the budget's iterations. One that fails is tried again afresh.
        """
        if self._budget.iterations is not None and self.solves >= self._budget.iterations:
            return Status.STOPPED
        self.solves += 1
        status = self._run()
        if status is Status.FAILED:
            self._highs.clearSolver()
            status = self._run()
        solution = self._highs.getSolution()
        self.duals = np.array(solution.row_dual) * self.unit
        if status is Status.OPTIMAL:
            self.x = np.array(solution.col_value)
            self.value = self._highs.getObjectiveValue() * self.unit
        return status

    def best_whole(self, cutoff: float, nodes: int) -> Floats:
        """Searches so many nodes for a solution in whole numbers below the cutoff.

        Returns the best one, or an empty array. The programme is of no further use.
        """
        import highspy

        highs, count, budget = self._highs, self._highs.getNumCol(), self._budget
        highs.changeColsIntegrality(*_counted(range(count)), np.ones(count, dtype=np.uint8))
        options = {"presolve": "on", "mip_rel_gap": 0.0, "mip_max_nodes": nodes}
        options |= {"objective_bound": cutoff / self.unit, "time_limit": budget.remaining}
        for name, value in options.items():
            highs.setOptionValue(name, value)

        def heed_budget(kind: int, message: str, out: Any, into: Any, data: object) -> None:
            into.user_interrupt = budget.expired

        highs.setCallback(heed_budget, None)
        highs.startCallback(highspy.cb.HighsCallbackType.kCallbackMipInterrupt)
        highs.run()
        solution = highs.getSolution()
        return np.array(solution.col_value if solution.value_valid else [])

    def probe(self, pivots: int) -> float:
        """For strong branching: the value after a few pivots."""
        highs = self._highs
        highs.setOptionValue("simplex_iteration_limit", pivots)
        highs.run()
        is_infeasible = highs.getModelStatus() == self._states.kInfeasible
        return math.inf if is_infeasible else highs.getObjectiveValue() * self.unit

    def _run(self) -> Status:
        highs, states = self._highs, self._states
        lines = highs.getNumRow() + (0 if self._dual_only else highs.getNumCol())
        most = self.pivots + _MOST_PIVOTS_A_LINE * lines
        stretch, value = 1, math.nan
        while self.pivots <= most:
            if self._budget.expired:
                return Status.STOPPED
            pivots = stretch * (self._pivots_a_run or self._fitting_pivots(lines))
            started = highs.getRunTime()
            highs.setOptionValue("simplex_iteration_limit", pivots)
            highs.setOptionValue("time_limit", started + self._budget.remaining)
            highs.run()
            self.pivots += highs.getInfoValue("simplex_iteration_count")[1]
            state = highs.getModelStatus()
            if state == states.kOptimal:
                return Status.OPTIMAL
            if state in (states.kInfeasible, states.kModelEmpty):
                return Status.INFEASIBLE
            if state == states.kIterationLimit:
                seconds = max(highs.getRunTime() - started, _SECONDS_A_RUN / 10)
                self._timely_pivots = int(pivots * _SECONDS_A_RUN / seconds)
                # Each run perturbs the costs anew, so short ones may never leave a plateau.
                before, value = value, highs.getObjectiveValue()
                stretch *= 2 if math.isclose(value, before, rel_tol=1e-12) else 1
            elif state != states.kTimeLimit:
                break
        return Status.FAILED

    def _fitting_pivots(self, lines: int) -> int:
        """A pivot's time grows with the lines. The clock has no say in a repeatable search."""
        pivots = max(_LEAST_PIVOTS_A_RUN, _LINE_PIVOTS_A_RUN // max(lines, 1))
        if self._budget.repeatable:
            return pivots
        return max(pivots, min(self._timely_pivots, _CHEAP_PIVOTS_A_RUN))


def entries_of(matrix: Any) -> tuple[Indices, Indices, Floats]:
    """Where each row of a CSR matrix starts, or column of a CSC, and the indices and values."""
    starts, indices = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32)
    return starts, indices, matrix.data.astype(np.float64)


def _counted(numbers: ArrayLike) -> tuple[int, Indices]:
    indices = np.asarray(numbers, dtype=np.int32)
    return len(indices), indices
