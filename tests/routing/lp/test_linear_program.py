import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.sparse import csc_array, csr_array

import routing
from routing.core.budget import Budget
from routing.lp import linear_program
from routing.lp.linear_program import LinearProgram, Status, entries_of

SIZE, PIVOTS_A_RUN = 40, 5


class Interruptible(Budget):
    """Is interrupted after so many more looks."""

    looks_left = np.inf

    @property
    def expired(self):
        self.looks_left -= 1
        return self.looks_left < 0


@pytest.fixture(autouse=True)
def short_runs(monkeypatch):
    monkeypatch.setattr(linear_program, "_LINE_PIVOTS_A_RUN", 0)
    monkeypatch.setattr(linear_program, "_LEAST_PIVOTS_A_RUN", PIVOTS_A_RUN)


def random_costs(seed):
    return np.random.default_rng(seed).random((SIZE, SIZE))


def solved_assignment(budget):
    lp = LinearProgram(budget, dual_only=False)
    lp.add_rows(np.ones(2 * SIZE), np.ones(2 * SIZE), *entries_of(csr_array((2 * SIZE, 0))))
    each, every = np.eye(SIZE), np.ones(SIZE)
    entries = csc_array(np.vstack([np.kron(each, every), np.kron(every, each)]))
    lp.add_columns(
        random_costs(0).ravel(), np.zeros(SIZE**2), np.ones(SIZE**2), *entries_of(entries)
    )
    assert lp.solve() is Status.OPTIMAL
    return lp


def test_a_solve_in_slices_reaches_the_optimum():
    lp, costs = solved_assignment(Budget(iterations=2)), random_costs(1)
    lp.set_costs(np.arange(costs.size), costs.ravel())
    assert lp.solve() is Status.OPTIMAL
    assert lp.value == pytest.approx(costs[linear_sum_assignment(costs)].sum())


def test_an_interrupt_ends_a_model_that_is_run_again():
    budget = Interruptible(iterations=9)
    lp = solved_assignment(budget)
    lp.set_costs(np.arange(SIZE**2), random_costs(1).ravel())
    before, budget.looks_left = lp.pivots, 2
    assert lp.solve() is Status.STOPPED
    assert lp.pivots - before == 2 * PIVOTS_A_RUN


def test_slow_pivots_shorten_the_runs_between_looks_at_the_budget(monkeypatch):
    monkeypatch.setattr(linear_program, "_CHEAP_PIVOTS_A_RUN", 12)
    budget = Interruptible()
    lp = solved_assignment(budget)
    lp.set_costs(np.arange(SIZE**2), random_costs(1).ravel())
    monkeypatch.setattr(linear_program, "_SECONDS_A_RUN", 1e-9)
    before, budget.looks_left = lp.pivots, 3
    assert lp.solve() is Status.STOPPED
    assert lp.pivots - before == 12 + 2 * PIVOTS_A_RUN


def test_a_solve_that_stalls_within_short_runs_still_ends():
    """Each run perturbs the costs anew, so a degenerate LP needs one that is long enough."""
    problem = routing.TSP(routing.Points(np.random.default_rng(1).random((9, 2))))
    assert routing.solve(problem, method="wong", iterations=9, time_limit=20).status == "optimal"
