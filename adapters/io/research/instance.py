"""What a research file states, whichever format it is in. Nodes are counted from 0 here."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from adapters.io.records import Floats, Indices

# Straight lines under a collection's own rule, for which TSPLIB has no weight type.
TENTHS, UNROUNDED = "TENTHS", "UNROUNDED"


class Pair(NamedTuple):
    pickup: int
    delivery: int
    load: float


@dataclass(kw_only=True)
class FleetRules:
    """Lengths and times are in the unit of the file's coordinates or matrix, before any scale."""

    depots: list[int]
    stops: dict[str, list[Any]] = field(default_factory=dict)
    """By a field of `routing.Stop`, a value for each node. A depot's window is the working day."""
    shared: dict[str, Any] = field(default_factory=dict)
    """By a field of `routing.Vehicle`, the value that all vehicles have."""
    own: dict[str, list[Any]] = field(default_factory=dict)
    """Likewise, a value for each vehicle, where the file lists them."""
    count: int | None = None
    """The most vehicles. If none is listed, so many are at each depot."""
    pairs: list[Pair] = field(default_factory=list)
    backhauls: list[int] = field(default_factory=list)
    """The stops that a route serves only after all its others, of which it must have one."""
    objective: str = "total"

    @property
    def lists_vehicles(self) -> bool:
        """Whether the file speaks of each vehicle by its number."""
        return bool(self.own) or "vehicles" in self.stops


@dataclass(kw_only=True)
class Instance:
    """A published problem. `ids` holds the file's node numbers."""

    kind: str
    ids: list[str]
    weight_type: str | None = None
    scale: float = 1
    """Multiplies each weight before it is rounded."""
    grid_size: float = 1e6
    """The length after which a torus wraps round."""
    coordinates: Floats | None = None
    """Set if weights are a function of them; as in the file, so GEO is in degrees.minutes."""
    matrix: Floats | None = None
    edges: Indices | None = None
    """The only edges that exist, if the graph is not complete."""
    fixed_edges: Indices = field(default_factory=lambda: np.empty((0, 2), np.int64))
    precedences: Indices = field(default_factory=lambda: np.empty((0, 2), np.int64))
    """In each pair the first node comes before the second, and the leg back is no link."""
    display: Floats | None = None
    fleet: FleetRules | None = None
    header: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.ids)
