"""Street maps: OpenStreetMap and OSMnx files, as one vehicle sees them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from adapters.errors import InputError
from adapters.io.records import FilePath

if TYPE_CHECKING:
    from adapters.travel.maps.profile import Profile
    from adapters.travel.maps.street_map import StreetMap

ATTRIBUTION = "© OpenStreetMap contributors"
OSMNX_NOTE = (
    "A graph from OSMnx holds no turn restrictions or barriers, and as a rule no limits of height "
    "or weight; an .osm.pbf does."
)
_PBF_MARK = b"OSMHeader"
_PACKED_NAME = re.compile(r"(?i)\.os[mh]")
_HEAD_BYTES = 4096
#: Each is about a million streets, which take minutes to read and gigabytes to hold.
_MOST_MEGABYTES = {"pbf": 300, "osm.bz2": 500, "osm.gz": 700, "osm": 6000, "graphml": 1000}


def map_format(path: FilePath) -> str | None:
    """Which kind of map the file holds, whatever its name."""
    try:
        with Path(path).open("rb") as stream:
            head = stream.read(_HEAD_BYTES)
    except (OSError, ValueError):
        return None
    if _PBF_MARK in head[:32]:
        return "pbf"
    if head.startswith((b"BZh", b"\x1f\x8b")) and _PACKED_NAME.search(Path(path).name):
        return "osm.bz2" if head.startswith(b"BZh") else "osm.gz"
    text = head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    kinds = (kind for kind in ("graphml", "osm") if f"<{kind}".encode() in text)
    return next(kinds, None) if text.startswith(b"<") else None


def check_map(path: FilePath) -> str:
    """The map's format. Raises `InputError` if it is no map, or too large."""
    kind = map_format(path)
    if kind is None:
        raise InputError(
            "this is not a street map" if Path(path).exists() else "there is no such file",
            file=path,
            remedy="Give an .osm.pbf, .osm, .osm.bz2 or OSMnx .graphml file, or a server's URL "
            "that starts with http:// or https://.",
        )
    if Path(path).stat().st_size > _MOST_MEGABYTES[kind] * 10**6:
        raise InputError(
            f"a map of this kind may have at most {_MOST_MEGABYTES[kind]:,} MB",
            file=path,
            remedy='Cut out your area, as with "osmium extract", or use an OSRM server.',
        )
    return kind


def read_map(
    path: FilePath, profile: Profile, *, is_default: bool = False, with_closed: bool = False
) -> StreetMap:
    """`is_default` says that the user named no profile. `with_closed` fills `StreetMap.closed`."""
    return read_maps(path, [profile], is_default=is_default, with_closed=with_closed)[0]


def read_maps(
    path: FilePath, profiles: Sequence[Profile], *, is_default: bool, with_closed: bool = False
) -> list[StreetMap]:
    """The same for several vehicles, with one reading of the file."""
    from adapters.travel.maps import osmnx
    from adapters.travel.maps.street_map import MapBuilder

    kind = check_map(path)
    builders = [MapBuilder(str(path), each, with_closed=with_closed) for each in profiles]
    if kind == "graphml":
        graph = osmnx.read_graphml(path)
        if is_default and not osmnx.has_oneways(graph):
            osmnx.refuse_paths(graph, str(path))
        return [osmnx.from_osmnx(graph, builder) for builder in builders]
    from adapters.travel.maps.osm import read_osm

    return read_osm(path, kind, builders)
