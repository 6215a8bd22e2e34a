"""Which columns of a table say where its rows are."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import chain

import numpy as np

from adapters.errors import flag
from adapters.io.cells.columns import Column, squeezed, words
from adapters.io.cells.degrees import parse_pair
from adapters.io.cells.units import unit_of_axes
from adapters.io.cells.vocabulary import LAT, LON, POINT, WIDTH, X, Y
from adapters.io.records import cell_text, quoted
from adapters.io.tables.coordinates import geography
from adapters.io.tables.coordinates.angle_columns import angles, marked_as_latitude, read_points
from adapters.io.tables.coordinates.location import TAKEN_AS_DEGREES, Location, in_degrees, on_plane
from adapters.io.tables.coordinates.unlabelled import locate_by_values
from adapters.io.tables.table import Table

_Pair = tuple[int, int]

_FULL_TRUST = 3
_SAME_PLACE_DEGREES = 0.0006  # what rounding to three decimals or whole seconds can do
_GPS = Column("gps", "geo|geopoint|geolocation|georeference")
_KML_POINT = re.compile(r"[-\d.]+,[-\d.]+,0(?:\.0+)?")
_OTHER_END = Column(
    "end",
    "start|finish|from|to|origin|destination|dest|pickup|pick up|collection|delivery|drop|dropoff|"
    "pm|afternoon|evening|return|second|alt|alternate|alternative|ziel",
)
_OWN_PLACE = Column("home", "pupil|student|customer|client|stop|atm|site|store|shop")


def locate(table: Table, geographic: bool | None) -> Location | None:
    """The best reading. `geographic` overrules what headers and values suggest."""
    if chosen := _chosen(table, geographic):
        return replace(chosen, is_chosen=True)
    readings = chain(
        () if geographic is False else _paired(table, LAT, LON, _lat_lon),
        _point_columns(table, geographic, self_evident=True),
        _paired(table, X, Y, partial(_x_y, geographic=geographic)),
        _point_columns(table, geographic, self_evident=False),
        _lat_lon_as_plane(table) if geographic is False else (),
    )
    found: list[tuple[int, Location]] = []
    for reading in readings:
        if reading.count:
            found.append((_trust(reading, geographic), reading))
            if 2 * reading.count > len(table) and found[-1][0] == _FULL_TRUST:
                break
    if not found:
        return None if has_coordinate_headers(table) else locate_by_values(table, geographic)
    most = max(reading.count for _, reading in found)
    return max((pair for pair in found if 2 * pair[1].count > most), key=lambda pair: pair[0])[1]


def _trust(reading: Location, geographic: bool | None) -> int:
    """Degrees beat a plane, unless they are coarse numbers under "Breite", which is also width."""
    if not reading.geographic:
        return _FULL_TRUST if geographic is False else 1
    if reading.has_decimals(3):
        return _FULL_TRUST
    return 0 if WIDTH.match(reading.table.headers[reading.first[0]]) else 2


def has_coordinate_headers(table: Table) -> bool:
    return bool(header_pairs(table, LAT, LON) or header_pairs(table, X, Y))


def header_pairs(table: Table, first: Column, second: Column) -> list[_Pair]:
    """Columns that belong together, as "pickup_lat" and "pickup_lon" do, best match first."""
    firsts, seconds = table.matches(first), table.matches(second)
    partners = [j for j in seconds if seconds[j] > firsts.get(j, 0)]

    def distance(i: int, j: int) -> tuple[int, ...]:
        one, other = table.headers[i], table.headers[j]
        unshared = len(set(words(one)) ^ set(words(other)))
        return one.isascii() != other.isascii(), unshared, -seconds[j], abs(j - i), j < i

    leaders = [i for i in firsts if partners and firsts[i] > seconds.get(i, 0)]
    leaders.sort(key=lambda i: (-firsts[i], bool(WIDTH.match(table.headers[i]))))
    return [(i, min(partners, key=partial(distance, i))) for i in leaders[:20]]


def _chosen(table: Table, geographic: bool | None) -> Location | None:
    """The reading that `--column` asks for."""
    if (index := table.chosen(POINT)) is not None:
        return _points(table, index, geographic)
    for first, second in ((LAT, LON), (X, Y)):
        i, j = table.chosen(first), table.chosen(second)
        if i is None and j is None:
            continue
        i = next((k for k in table.matches(first) if k != j), None) if i is None else i
        j = next((k for k in table.matches(second) if k != i), None) if j is None else j
        if i is None or j is None:
            key = (first if i is None else second).key
            raise table.error(f"no column holds {key}", remedy=f"Add --column {key}=HEADER.")
        if i == j:
            return _points(table, i, geographic)
        if first is LAT:
            return on_plane(table, j, i) if geographic is False else in_degrees(table, i, j)
        return in_degrees(table, j, i) if geographic else on_plane(table, i, j)
    return None


def _paired(
    table: Table, first: Column, second: Column, read: Callable[[Table, int, int], Location]
) -> Iterator[Location]:
    pairs = header_pairs(table, first, second)
    for pair in pairs:
        _check_other_pairs(location := read(table, *pair), pair, pairs)
        yield location


def _check_other_pairs(location: Location, own: _Pair, pairs: list[_Pair]) -> None:
    """A second pair of columns may be the other end of a trip, or the place that is meant."""
    table = location.table
    used, header = {*location.first, *location.second}, table.headers[own[0]]
    for other in [pair for pair in pairs if used.isdisjoint(pair)][:3]:
        rival = table.headers[other[0]]
        is_an_end = _OTHER_END.match(rival) > 0
        if not _differ(table, own, other, is_an_end=is_an_end):
            continue
        is_better = LAT.is_named_by(header) and not LAT.is_named_by(rival)
        is_better |= rival.endswith(header)  # "lat_deg" beside "mast_lat_deg"
        is_better |= bool(_OWN_PLACE.match(header)) and not _OWN_PLACE.match(rival)
        if not is_an_end and (is_better or not location.geographic):
            location.notes.append(f"{table.quoted(*other)} are only carried along.")
            continue
        one, another = (
            " ".join(flag("--ignore", table.headers[index]) for index in pair)
            for pair in (other, own)
        )
        location.ask(
            f"each row has a second place, in {table.quoted(*other)}, and a plan can go to "
            "only one",
            f"For the one in {table.quoted(*own)}, give {one}; for the second, give {another}.",
        )


def _differ(table: Table, own: _Pair, other: _Pair, *, is_an_end: bool) -> bool:
    step = 1 if is_an_end else len(table) // 200 + 1  # a single row may have another end
    first, second = (
        np.column_stack([angles(table.columns[index][::step], 1) for index in pair])
        for pair in (own, other)
    )
    apart = (np.abs(first - second) > _SAME_PLACE_DEGREES).any(axis=1) & second.any(axis=1)
    if is_an_end:
        return bool(apart.any())
    return geography.has_decimals(second[apart & (np.abs(second[:, 0]) <= 90)], 3)


def _lat_lon_as_plane(table: Table) -> Iterator[Location]:
    for lat, lon in header_pairs(table, LAT, LON):
        degrees = replace(in_degrees(table, lat, lon).swapped(), geographic=False)
        yield degrees if degrees.count else on_plane(table, lon, lat)


def _lat_lon(table: Table, lat: int, lon: int) -> Location:
    """Headers are believed, unless the values under them cannot be what they say."""
    location = in_degrees(table, lat, lon)
    share = geography.share_in_range(location.values)
    by_letters = marked_as_latitude(table, lat) is False and marked_as_latitude(table, lon)
    if by_letters or share < 0.5 < geography.share_in_range(location.values[:, ::-1]):
        note = f"cannot hold latitudes, so it was swapped with {table.quoted(lon)}."
        location.notes.append(f"{table.quoted(lat)} {note}")
        return location.swapped()
    north, east = geography.complete(location.values).T
    if len(north) > 1 and np.array_equal(north, east) and geography.has_decimals(north, 3):
        remedy = f"Correct one of them or, if they are right, give {location.flags()}."
        location.ask(f"{table.quoted(lat, lon)} hold the same values in every row", remedy)
    if geography.seem_swapped(location.values):
        location.ask(
            f"by {table.quoted(lat, lon)} the places lie at sea or on ice, and the other way "
            "round on land",
            f"If latitude and longitude are swapped, give {location.swapped().flags()}; "
            f"if they are not, give {location.flags()}.",
        )
    return location


def _x_y(table: Table, x: int, y: int, geographic: bool | None) -> Location:
    if geographic:
        return _lat_lon(table, y, x)
    headers = table.headers[x], table.headers[y]
    are_bare = tuple(map(squeezed, headers)) == ("x", "y") and "°" not in headers[0]
    if geographic is None and not (are_bare or unit_of_axes(*headers)):
        degrees = _lat_lon(table, y, x)
        if geography.look_like_degrees(degrees.values):
            return replace(degrees, notes=[TAKEN_AS_DEGREES, *degrees.notes])
    return on_plane(table, x, y)


def _point_columns(
    table: Table, geographic: bool | None, *, self_evident: bool
) -> Iterator[Location]:
    """Columns with a whole point in each cell: first those that a header or a notation marks."""
    longitudes = table.matches(LON)
    named = table.matches(POINT) | {i: 1 for i in table.matches(LAT) if i in longitudes}
    for index in [*named, *(i for i in range(min(len(table.headers), 300)) if i not in named)]:
        if index not in named and any(c.is_named_by(table.headers[index]) for c in table.expected):
            continue  # hours such as "9-13; 15-19" could pass for degrees and minutes
        sample = table.sample(index)[:20] if index in named else table.columns[index][:20]
        pairs = [pair for cell in sample if (pair := parse_pair(cell, o_sign=1))]
        if not pairs or 2 * len(pairs) < sum(map(bool, sample)):
            continue
        is_marked = index in named or pairs[0].x_first is not None
        if is_marked == self_evident:
            location = _points(table, index, geographic)
            if is_marked or location.geographic or len(table.headers) <= 2:
                yield location


def _points(table: Table, index: int, geographic: bool | None) -> Location:
    header = table.headers[index]
    values, x_first = read_points(table, index)
    if geographic is None:
        says_degrees = x_first is False or LAT.match(header) or _GPS.match(header)
        is_coarse_wkt = x_first and geography.has_decimals(values, 1) and not table.matches(X)
        fits = geography.share_in_range(values[:, ::-1]) == 1 and is_coarse_wkt
        geographic = bool(says_degrees or fits) or geography.look_like_degrees(values)
    x_first = _order_in_header(header) if x_first is None else x_first
    location = Location(table, values, geographic, (index,), (index,))
    if not geographic:
        return location.swapped() if x_first is False else location
    example = cell_text(next(iter(table.sample(index)), ""))
    is_array = example.startswith("[") or bool(_KML_POINT.fullmatch(example))
    if x_first is None:  # GeoJSON puts longitude first in square brackets; other programs do not
        lat_first = geography.evident_order(values, usual_order=not is_array, is_firm=not is_array)
    elif geography.share_in_range(values[:, ::-1] if x_first else values) > 0.5:
        lat_first = not x_first
    else:
        lat_first = geography.likelier_order(values, usual_order=x_first)
    if lat_first is None:
        problem = f"in {quoted(example)} either number could be the latitude"
        location.ask(problem, 'Head the column "lat lon" or "lon lat".', index)
    order = "longitude, latitude" if lat_first is False else "latitude, longitude"
    location.notes.append(f"Each point was read as {order}.")
    return location.swapped() if lat_first is False else location


def _order_in_header(header: str) -> bool | None:
    """Whether a header such as "lon, lat" puts x first."""
    text = squeezed(header)
    lat, lon = text.find("lat"), max(text.find("lon"), text.find("lng"))
    return lon < lat if min(lat, lon) >= 0 else None
