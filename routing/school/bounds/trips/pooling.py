"""A district with mixed loads, relaxed to one with a single school.

Let everyone aboard get off at the first school that the bus calls at. No ride gets longer and no
bus fuller. The schools can then be one, which is as near to every node as the nearest of them,
and open from the first arrival that any allows to the last.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from routing.core.arrays import Floats
from routing.core.costs import Matrix
from routing.school.district import District
from routing.school.records import School


def with_one_school(district: District) -> District:
    """The school is a new node. Takes time and memory for every pair of nodes."""
    schools = [district.schools[number] for number in {rider.school for rider in district.riders}]
    nodes, earliest, latest = zip(*schools, strict=True)
    every = np.arange(district.costs.size)

    def widened(measure: Callable[[ArrayLike, ArrayLike], Floats]) -> Matrix:
        legs = np.pad(measure(every[:, None], every), (0, 1))
        legs[-1], legs[:, -1] = legs[nodes, :].min(axis=0), legs[:, nodes].min(axis=1)
        return Matrix(legs)

    return replace(
        district,
        costs=widened(district.costs.legs),
        times=widened(district.seconds),
        pace=1.0,
        schools=[School(len(every), min(earliest), max(latest))],
        riders=[rider._replace(school=0) for rider in district.riders],
        mixed_loads=False,
    )
