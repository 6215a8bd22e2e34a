"""How many crews must enter each outlying district, if no walk is longer than some length.

A point's *depth* is its distance from the walks' start or end, whichever is nearer, with no regard
to one-way streets or turns. A junction's *district* is all that can be reached from it without
coming any nearer. Districts nest, so they form a tree. Between each and the next lies its *moat*,
a band of depths that every street out of it spans. No two moats share any part of a street.

A walk of length L that enters a district at depth r has at most L - 2r left for it. That says how
many walks its work needs, and each of those crosses the moat twice, which is more work for the
districts round it. All the work deeper than r is shared by at most m walks, so L is at least 2r
and an m-th of that work. With a free end, read r for 2r and once for twice.

All lengths are whole steps of the network, so no sum is rounded.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from routing import _core
from routing.core.arrays import Indices, Integers
from routing.postman.skeleton import Skeleton

_MOST_COUNTED = 1000  # crews in a district, so that no sum overflows
_MOST_PASSES = 8


class Share(NamedTuple):
    """What the longest walk comes to by the work that lies deeper than ``depth``."""

    length: int
    depth: int


class Districts:
    """Each is numbered as its junction is in ``junctions``: the deepest first."""

    def __init__(self, skeleton: Skeleton, crews: int) -> None:
        is_street = skeleton.is_street
        ends = [end for end in (skeleton.start, skeleton.end) if end < skeleton.size - 2]
        self.crews, self.legs = crews, len(ends)
        """``legs`` is how often a walk goes between its ends and a district that it enters."""
        self.costs, self._needs = skeleton.costs[is_street], skeleton.needs[is_street]
        ways = skeleton.ways[: 2 * len(self.costs)]
        paths = _core.ShortestPaths(skeleton.size, ways, np.repeat(self.costs, 2).astype(float))
        depths = paths.forest(np.unique(ends).astype(np.int32))[0]
        self.junctions = np.argsort(-depths, kind="stable")[np.isinf(depths).sum() :]
        self.depths: Integers = depths[self.junctions].astype(np.int64)
        numbers = np.zeros(skeleton.size, np.intp)
        numbers[self.junctions] = np.arange(len(self.junctions))
        self.ends = numbers[skeleton.edges[is_street]]
        """Of each street."""
        self._deep, self._shallow = np.sort(self.ends, axis=1).T
        self._parents = _nest(len(self.depths), self._deep, self._shallow)
        self._order, self._firsts, self._lasts = _in_preorder(self._parents)
        self.widths = self.depths - self.depths[self._parents]
        """Of the moats."""
        self._has_work = self._within(skeleton.is_terminal[self.junctions].astype(np.int64)) > 0
        self.deepest_work = int(self.depths[self._has_work].max())
        self._served = self.crossings(self._needs)
        self._served_tips = self._tips(self._needs)

    def crossings(self, uses: Indices) -> Integers:
        """Of each moat, by walks that use each street so often."""
        return self._within(self._gathered(self._deep, uses) - self._gathered(self._shallow, uses))

    def least_crossings(self, longest: int) -> Integers:
        """Of each moat, by any walks that are no longer than this."""
        served = self._served + self._served % self.legs
        crossings: Integers = np.maximum(served, self.legs * self._has_work)
        room = np.maximum(longest - self.legs * self.depths, 1)
        for _ in range(_MOST_PASSES):
            in_moats = crossings * self.widths
            work = self._within(self._served_tips + in_moats) - in_moats
            needed = self.legs * np.minimum(-(-work // room), min(self.crews, _MOST_COUNTED))
            if (needed <= crossings).all():
                break
            crossings = np.maximum(crossings, needed)
        return crossings

    def share(self, crossings: Integers, uses: Indices | None = None) -> Share:
        """The best over all depths, for walks that use the streets so often or only serve them."""
        tips = self._served_tips if uses is None else self._tips(uses)
        at_depth = np.cumsum(crossings - self._gathered(self._parents, crossings))
        bands = np.append(0, at_depth[:-1] * -np.diff(self.depths))
        lengths = self.legs * self.depths - np.cumsum(tips + bands) // -self.crews
        best = int(np.where(self.depths <= self.deepest_work, lengths, -1).argmax())
        return Share(int(lengths[best]), int(self.depths[best]))

    def spans(self, widths: Integers) -> Integers:
        """For each street, the sum of some widths over the moats that it crosses."""
        changes = np.zeros(len(widths) + 1, np.int64)
        np.add.at(changes, self._firsts, widths)
        np.subtract.at(changes, self._lasts, widths)
        outward = np.cumsum(changes)[self._firsts]
        return np.asarray(outward[self._deep] - outward[self._shallow])

    def _tips(self, uses: Indices) -> Integers:
        """What is driven in no moat. On each street it lies beyond the deeper end."""
        rises = self.depths[self._deep] - self.depths[self._shallow]
        return self._gathered(self._deep, uses * (self.costs - rises))

    def _gathered(self, districts: Indices, amounts: Indices) -> Integers:
        sums = np.zeros(len(self.depths), np.int64)
        np.add.at(sums, districts, amounts)
        return sums

    def _within(self, amounts: Integers) -> Integers:
        """For each district, the sum over itself and all that lie in it."""
        sums = np.append(0, np.cumsum(amounts[self._order]))
        return np.asarray(sums[self._lasts] - sums[self._firsts])


def _nest(size: int, deep: Indices, shallow: Indices) -> Indices:
    """The district round each, or itself if there is none."""
    parents, outermost = list(range(size)), list(range(size))
    order = np.argsort(shallow, kind="stable")
    for inner, outer in zip(deep[order].tolist(), shallow[order].tolist(), strict=True):
        while outermost[inner] != inner:
            outermost[inner] = outermost[outermost[inner]]
            inner = outermost[inner]
        parents[inner] = outermost[inner] = outer
    return np.array(parents)


def _in_preorder(parents: Indices) -> tuple[Indices, Indices, Indices]:
    """An order in which each district is a range, and where each range begins and ends."""
    pairs = list(enumerate(parents.tolist()))
    sizes = [1] * len(pairs)
    for inner, outer in pairs:
        sizes[outer] += sizes[inner] * (inner != outer)
    firsts, free, taken = [0] * len(pairs), [0] * len(pairs), 0
    for inner, outer in reversed(pairs):
        if inner == outer:
            firsts[inner], taken = taken, taken + sizes[inner]
        else:
            firsts[inner] = free[outer]
            free[outer] += sizes[inner]
        free[inner] = firsts[inner] + 1
    return np.argsort(firsts), np.array(firsts), np.add(firsts, sizes)
