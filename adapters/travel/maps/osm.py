"""Reads OpenStreetMap files."""

from __future__ import annotations

import zlib
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any
from xml.parsers.expat import ExpatError

import osmium
from osmium.filter import KeyFilter
from osmium.osm import NODE, RELATION, WAY

from adapters.errors import InputError
from adapters.io.records import FilePath, grouped
from adapters.travel.maps import tags, versions
from adapters.travel.maps.restrictions import Restriction, banned_runs
from adapters.travel.maps.street_map import MapBuilder, Point, Settlement, StreetMap

_SETTLEMENTS = frozenset({"city", "town", "village", "hamlet"})
_STREET_KEYS = ("highway", "route")
_DAMAGE = (RuntimeError, ValueError, OSError, EOFError, ExpatError, zlib.error)


def read_osm(path: FilePath, kind: str, builders: Sequence[MapBuilder]) -> list[StreetMap]:
    """The map as each builder's profile sees it, from one reading of the file."""
    try:
        reader = _Reader(path, kind, builders)
        reader.read()
    except (*_DAMAGE, osmium.InvalidLocationError) as error:
        remedy = "Download or export it again."
        raise InputError(f"the map cannot be read ({error})", file=path, remedy=remedy) from None
    maps = [builder.build() for builder in builders]
    for street_map, restrictions in zip(maps, reader.restrictions, strict=True):
        street_map.banned |= banned_runs(street_map, restrictions, reader.via_ends)
    return maps


def _tags(entity: Any) -> dict[str, str]:
    """Stops short of the iterator's end, where osmium throws a slow C++ exception."""
    return dict(islice(entity.tags, len(entity.tags)))


class _Reader:
    """Nodes are read in a pass of their own, as some programs write them after the ways."""

    def __init__(self, path: FilePath, kind: str, builders: Sequence[MapBuilder]) -> None:
        self.restrictions: list[list[Restriction]] = [[] for _ in builders]
        self.via_ends: dict[str, tuple[str, ...]] = {}
        self._builders = builders
        self._added: set[int] = set()
        self._file = osmium.io.File(str(Path(path).resolve()), kind)
        deleted = versions.deletions(path, kind)
        self._deleted = deleted or set()
        self._is_located: bool | None = None
        is_history = (
            ".osh" in Path(path).name.lower() or self._all(NODE).header.has_multiple_object_versions
        )
        # A PBF file declares a history, so its buildings, which are most ways, can be passed over.
        some = [KeyFilter(*_STREET_KEYS)] if kind == "pbf" and not is_history else []
        self._old = {"w": versions.superseded(self._noting_locations(self._all(WAY, *some)))}
        self._is_edited = is_history or deleted is not None or bool(self._old["w"])
        for letter, entities in (("n", NODE), ("r", RELATION)):
            self._old[letter] = versions.superseded(self._all(entities) if self._is_edited else ())
        self._uses_index = not self._is_located and not self._is_edited

    def _noting_locations(self, ways: Iterable[Any]) -> Iterator[Any]:
        """Pass the ways on, noting whether they carry positions, as Overpass's "out geom" do."""
        for way in ways:
            if self._is_located is None and "highway" in way.tags:
                self._is_located = any(node.location.valid() for node in way.nodes)
            yield way

    def read(self) -> None:
        locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
        locations.ignore_errors()
        index = [locations] if self._uses_index else []
        keys = {key for builder in self._builders for key in tags.node_keys(builder.profile)}
        nodes = KeyFilter("highway", "place", *sorted(keys))
        relations = KeyFilter("type")
        nodes.enable_for(NODE)
        relations.enable_for(RELATION)
        for each in self._each(NODE | RELATION, *index, nodes, relations):
            if each.is_node():
                self._add_node(each)
            elif each.tags["type"].startswith("restriction"):
                self._add_restriction(each)
        for way in self._each(WAY, KeyFilter(*_STREET_KEYS), *index):
            self._add_way(way)

    def _all(self, entities: Any, *filters: Any) -> Any:
        processor: Any = osmium.FileProcessor(self._file, entities)
        for each in filters:
            processor.with_filter(each)
        return processor

    def _each(self, entities: Any, *filters: Any) -> Iterator[Any]:
        for each in self._all(entities, *filters):
            if each.visible and not (self._is_edited and self._is_gone(each)):
                yield each

    def _is_gone(self, entity: Any) -> bool:
        letter, id_ = entity.type_str(), entity.id
        return (letter, id_) in self._deleted or (id_, entity.version) in self._old[letter]

    def _add_node(self, node: Any) -> None:
        own = _tags(node)
        for builder in self._builders:
            if tags.blocks(own, builder.profile):
                builder.barriers.add(node.id)
            if own.get("highway") == "traffic_signals":
                builder.signals.add(node.id)
            if own.get("place") in _SETTLEMENTS and "name" in own and node.location.valid():
                builder.settlements.append(Settlement(own["name"], node.lat, node.lon))

    def _add_way(self, way: Any) -> None:
        if way.id in self._added:  # extracts that were joined may overlap
            return
        if (id_ := str(way.id)) in self.via_ends:
            refs = [str(node.ref) for node in way.nodes]
            self.via_ends[id_] = (*refs[:1], *refs[-1:])
        own = [_tags(way)]
        records = [(each, record) for each in self._builders if (record := each.way(id_, own))]
        if not records:
            return
        self._added.add(way.id)
        points: list[Point] = []
        runs = [points]
        for node in way.nodes:
            place = node.location
            if place.valid():
                points.append((node.ref, place.lat, place.lon))
            elif (node.ref < 0 or not self._uses_index) and node.ref in self._unindexed:
                points.append(self._unindexed[node.ref])
            else:  # the way leaves the extract here
                runs.append(points := [])
        for builder, record in records:
            for run in runs:
                builder.add(record, run)

    @cached_property
    def _unindexed(self) -> dict[int, Point]:
        """Osmium's index holds neither versions nor the negative ids of an editor's new nodes."""
        return {
            node.id: (node.id, node.lat, node.lon)
            for node in self._each(NODE)
            if (node.id < 0 or not self._uses_index) and node.location.valid()
        }

    def _add_restriction(self, relation: Any) -> None:
        members = grouped(((each.type, each.role), str(each.ref)) for each in relation.members)
        node, vias = next(iter(members["n", "via"]), None), members["w", "via"]
        origins, destinations = members["w", "from"], members["w", "to"]
        for builder, restrictions in zip(self._builders, self.restrictions, strict=True):
            for value in (
                tags.restrictions(_tags(relation), builder.profile) if node or vias else ()
            ):
                self.via_ends |= dict.fromkeys(vias, ())
                restrictions.append(Restriction(value, origins, node, vias, destinations))
