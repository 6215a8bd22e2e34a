"""Which separators run on a fractional LP solution, and in what order."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

from routing import _core
from routing.branch_and_cut.helpers import Helpers

_POOL_TIGHTENED = 60  # cuts a round
# While there are more subtours, the solution is about to change too much for finer cuts to last.
_FEW_SUBTOURS, _SUBTOURS_A_NODE = 10, 0.02
# A search finds far more cuts than the LP takes. The next rounds live on those while enough are
# violated.
_ROUNDS_ON_LEFTOVERS = 3
_ENOUGH_CUTS, _ENOUGH_A_NODE = 10, 0.03
_MANY_FIXED = 0.25  # edges a node

_Separate = Callable[[_core.CutRound], None]

# The slowest first, so that the threads finish together.
_COMBS_AND_BEYOND: tuple[_Separate, ...] = (
    _core.separate_domino_parity,
    _core.separate_paths,
    _core.separate_shrunk_blossoms,
    _core.separate_clique_trees,
    _core.separate_by_teething,
    _core.separate_block_combs,
)


class Separator:
    """Finds the cuts beyond the subtour cuts. For one thread, and its helpers."""

    def __init__(self, instance: _core.Instance, pool: _core.CutPool, helpers: Helpers) -> None:
        self._pool, self._helpers = pool, helpers
        self._few_subtours = _FEW_SUBTOURS + _SUBTOURS_A_NODE * instance.size
        self._enough = _ENOUGH_CUTS + _ENOUGH_A_NODE * instance.size
        fixed = instance.fixed_edges()
        self._joined = fixed if len(fixed) >= _MANY_FIXED * instance.size else None
        self._leftovers: _core.CutRound | None = None
        self._rounds_on_leftovers = 0
        self.searches = 0

    def separate(self, found: _core.CutRound) -> None:
        """Add to a round that holds its subtour cuts."""
        is_early = len(found) > self._few_subtours
        if self._leftovers is not None and self._rounds_on_leftovers < _ROUNDS_ON_LEFTOVERS:
            self._rounds_on_leftovers += 1
            found.take_violated(self._leftovers)
            if len(found) > self._enough:
                self._pool.separate(found, 0)
                return
        if is_early:
            from_pool = partial(self._pool.separate, tightened=0)
            self._run([(found, _core.separate_blossoms), (found, from_pool)])
        else:
            self.search(found)

    def search(self, found: _core.CutRound) -> None:
        """Run every separator."""
        self._leftovers, self._rounds_on_leftovers = found, 0
        self.searches += 1
        from_pool: _Separate = partial(self._pool.separate, tightened=_POOL_TIGHTENED)
        separators = [from_pool, _core.separate_by_tightening, _core.separate_blossoms]
        jobs = [(found, each) for each in [*separators, *_COMBS_AND_BEYOND]]
        if self._joined is None:
            self._run(jobs)
            return
        contracted = _core.ContractedRound(found, self._joined)
        inner = contracted.inner()
        self._run([*((inner, each) for each in _COMBS_AND_BEYOND), *jobs])
        contracted.hand_back()

    def _run(self, jobs: Sequence[tuple[_core.CutRound, _Separate]]) -> None:
        """Each separator fills a round of its own, so they can run side by side."""
        forks = [whole.fork() for whole, _ in jobs]
        self._helpers.run([partial(job[1], fork) for job, fork in zip(jobs, forks, strict=True)])
        for (whole, _), fork in zip(jobs, forks, strict=True):
            whole.take_found(fork)
