"""Which columns of a table say where its rows are."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import chain, pairwise

import numpy as np

from adapters.io import geography
from adapters.io.angle_columns import angles, marked_as_latitude, read_axis, read_points
from adapters.io.columns import Column, squeezed, words
from adapters.io.degrees import parse_angle, parse_pair
from adapters.io.numerals import is_number
from adapters.io.records import Cell, Floats, cell_text, column_letter, quoted
from adapters.io.table import Table
from adapters.io.vocabulary import LAT, LON, POINT, WIDTH, X, Y

_FULL_TRUST = 3
_SAME_PLACE_DEGREES = 0.0006  # what rounding to three decimals or whole seconds can do
_GPS = Column("gps", "geo|geopoint|geolocation|georeference")
# Too weak to find a column by, as in "reclat" or "N", but enough to tell two columns apart.
_HINTS_NORTH = re.compile(r"lat|szer|\b(?:n|y|north|nord)\b")
_HINTS_EAST = re.compile(r"lon|lng|\b(?:e|x|east|ost|dl)\b")
_KML_POINT = re.compile(r"[-\d.]+,[-\d.]+,0(?:\.0+)?")


@dataclass
class Location:
    """Each record's (lat, lon) or (x, y), with nan where a cell could not be read."""

    values: Floats
    geographic: bool
    first: tuple[int, ...]
    """The columns of the first coordinate."""
    second: tuple[int, ...]
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def swapped(self) -> Location:
        values = self.values[:, ::-1]
        return Location(values, self.geographic, self.second, self.first, self.notes, self.warnings)

    @property
    def count(self) -> int:
        """The number of records that it places."""
        found = int(np.isfinite(self.values).all(axis=1).sum())
        return round(found * geography.share_in_range(self.values)) if self.geographic else found


def locate(table: Table, geographic: bool | None) -> Location | None:
    """The best reading. `geographic` overrules what headers and values suggest."""
    if chosen := _chosen(table, geographic):
        return chosen
    readings = chain(
        () if geographic is False else _lat_lon_columns(table),
        _point_columns(table, geographic, self_evident=True),
        _x_y_columns(table, geographic),
        _point_columns(table, geographic, self_evident=False),
        _lat_lon_as_plane(table) if geographic is False else (),
    )
    found: list[tuple[int, Location]] = []
    for reading in readings:
        if reading.count:
            found.append((_trust(table, reading, geographic), reading))
            if 2 * reading.count > len(table) and found[-1][0] == _FULL_TRUST:
                break
    if not found:
        return None if has_coordinate_headers(table) else _by_values(table, geographic)
    most = max(reading.count for _, reading in found)
    return max((pair for pair in found if 2 * pair[1].count > most), key=lambda pair: pair[0])[1]


def _trust(table: Table, reading: Location, geographic: bool | None) -> int:
    """Degrees beat a plane, unless they are coarse numbers under "Breite", which is also width."""
    if not reading.geographic:
        return _FULL_TRUST if geographic is False else 1
    if all(geography.has_decimals(values, 3) for values in reading.values.T):
        return _FULL_TRUST
    return 0 if WIDTH.match(table.headers[reading.first[0]]) else 2


def has_coordinate_headers(table: Table) -> bool:
    return bool(header_pairs(table, LAT, LON) or header_pairs(table, X, Y))


def header_pairs(table: Table, first: Column, second: Column) -> list[tuple[int, int]]:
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
            return _plane(table, j, i) if geographic is False else _degrees(table, i, j)
        return _degrees(table, j, i) if geographic else _plane(table, i, j)
    return None


def _degrees(table: Table, lat: int, lon: int) -> Location:
    north, east = read_axis(table, lat), read_axis(table, lon)
    if north.parts != east.parts:
        north, east = read_axis(table, lat, split=False), read_axis(table, lon, split=False)
    return Location(np.column_stack((north.values, east.values)), True, north.columns, east.columns)


def _plane(table: Table, x: int, y: int) -> Location:
    return Location(np.column_stack((table.floats(x), table.floats(y))), False, (x,), (y,))


def _lat_lon_columns(table: Table) -> Iterator[Location]:
    pairs = header_pairs(table, LAT, LON)
    for lat, lon in pairs:
        location = _checked_order(table, _degrees(table, lat, lon))
        used = {*location.first, *location.second}
        for other in [pair for pair in pairs if used.isdisjoint(pair)][:3]:
            if _differ(table, lat, other[0]):
                location.warnings.append(
                    f"{_names(table, *other)} also hold coordinates; to use them, give "
                    f"{_flags(table, *other)}."
                )
        yield location


def _differ(table: Table, one: int, other: int) -> bool:
    first, second = (angles(table.columns[index][:200], 1) for index in (one, other))
    apart = (np.abs(first - second) > _SAME_PLACE_DEGREES) & (np.abs(second) <= 90)
    return geography.has_decimals(second[apart], 3)


def _lat_lon_as_plane(table: Table) -> Iterator[Location]:
    for lat, lon in header_pairs(table, LAT, LON):
        degrees = _degrees(table, lat, lon).swapped()
        degrees.geographic = False
        yield degrees if degrees.count else _plane(table, lon, lat)


def _checked_order(table: Table, location: Location) -> Location:
    """Headers are believed, unless the values under them cannot be what they say."""
    lat, lon = location.first[0], location.second[0]
    share = geography.share_in_range(location.values)
    flipped = location.values[:, ::-1]
    by_letters = marked_as_latitude(table, lat) is False and marked_as_latitude(table, lon)
    if by_letters or share < 0.5 < geography.share_in_range(flipped):
        location.warnings.append(
            f"{quoted(table.headers[lat])} cannot hold latitudes, so it was swapped with "
            f"{quoted(table.headers[lon])}."
        )
        return location.swapped()
    if geography.settledness(location.values) < 0.1 and geography.settledness(flipped) > 1.5:
        location.warnings.append(
            "The places seem to lie at sea or on ice. If latitude and longitude are swapped, give "
            f"{_flags(table, lon, lat)}."
        )
    return location


def _x_y_columns(table: Table, geographic: bool | None) -> Iterator[Location]:
    for x, y in header_pairs(table, X, Y):
        degrees = _degrees(table, y, x)
        are_bare = (squeezed(table.headers[x]), squeezed(table.headers[y])) == ("x", "y")
        alike = geography.look_like_degrees(degrees.values)
        if geographic or (geographic is None and alike and not are_bare):
            if geographic is None:
                degrees.notes.append(_TAKEN_AS_DEGREES)
            yield _checked_order(table, degrees)
            continue
        plane = _plane(table, x, y)
        if geographic is None and alike and geography.has_decimals(plane.values, 4):
            plane.warnings.append(
                "x and y were taken as a plane, but look like degrees. If they are, give "
                f"{_flags(table, y, x)}."
            )
        yield plane


_TAKEN_AS_DEGREES = "The values look like degrees; for a plane, give --metric euclidean."


def _point_columns(
    table: Table, geographic: bool | None, *, self_evident: bool
) -> Iterator[Location]:
    """Columns with a whole point in each cell: first those that a header or a notation marks."""
    longitudes = table.matches(LON)
    named = table.matches(POINT) | {i: 1 for i in table.matches(LAT) if i in longitudes}
    for index in [*named, *(i for i in range(min(len(table.headers), 300)) if i not in named)]:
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
    location = Location(values, geographic, (index,), (index,))
    if not geographic:
        return location.swapped() if x_first is False else location
    example = cell_text(next(iter(table.sample(index)), ""))
    is_array = example.startswith("[") or bool(_KML_POINT.fullmatch(example))
    lat_first, is_sure = geography.order_of_points(values, x_first, is_array=is_array)
    order = (
        f"Each point was read as {'latitude, longitude' if lat_first else 'longitude, latitude'}"
    )
    if is_sure:
        location.notes.append(f"{order}.")
    else:
        other = "lon lat" if lat_first else "lat lon"
        location.warnings.append(f'{order}; if that is wrong, head the column "{other}".')
    return location if lat_first else location.swapped()


def _order_in_header(header: str) -> bool | None:
    """Whether a header such as "lon, lat" puts x first."""
    text = squeezed(header)
    lat, lon = text.find("lat"), max(text.find("lon"), text.find("lng"))
    return lon < lat if min(lat, lon) >= 0 else None


def _by_values(table: Table, geographic: bool | None) -> Location | None:
    """With no header to go by: two neighbouring columns of degrees, or of plain numbers."""
    numeric = [i for i in range(min(len(table.headers), 300)) if _is_numeric(table.sample(i))]
    if geographic is not False:
        forced = bool(geographic) and len(numeric) == 2
        pairs = (_degrees(table, i, j) for i, j in pairwise(numeric))
        fitting = (pair for pair in pairs if _are_unlabelled_degrees(table, pair, forced=forced))
        # A price or a weight may stand beside them, but is not written as finely.
        if location := max(fitting, key=_is_finely_written, default=None):
            return _guessed_order(table, location, geographic)
    if table.has_header or geographic:
        return None
    if len(numeric) == 3 and _is_numbering(table, numeric[0]):
        numeric = numeric[1:]
    return _plane(table, *numeric) if len(numeric) == 2 else None


def _is_finely_written(location: Location) -> bool:
    return all(geography.has_decimals(values, 4) for values in location.values.T)


def _is_numeric(sample: list[Cell]) -> bool:
    readable = sum(is_number(cell) or parse_angle(cell) is not None for cell in sample[:30])
    return readable > 0.6 * len(sample[:30])


def _is_numbering(table: Table, index: int) -> bool:
    values = angles(table.columns[index], 0)
    return (
        bool(np.isfinite(values).all())
        and not np.any(values % 1)
        and len(set(values)) == len(values)
    )


def _are_unlabelled_degrees(table: Table, location: Location, *, forced: bool) -> bool:
    kinds = {marked_as_latitude(table, columns[0]) for columns in (location.first, location.second)}
    if forced or kinds == {True, False}:
        return True
    places = 4 if table.has_header else 1
    return geography.look_like_degrees(location.values) and all(
        geography.has_decimals(values, places) for values in location.values.T
    )


def _guessed_order(table: Table, location: Location, geographic: bool | None) -> Location:
    lat_first = marked_as_latitude(table, location.first[0])
    if lat_first is None:
        lat_first = geography.latitude_first_by_range(location.values)
    is_sure = lat_first is not None and not table.has_header
    hinted = _hinted_order(table, location.first[0], location.second[0])
    if hinted is not None and lat_first in (None, hinted):
        lat_first, is_sure = hinted, True
    if lat_first is None:
        flipped = location.values[:, ::-1]
        lat_first = geography.settledness(location.values) > geography.settledness(flipped)
    location = location if lat_first else location.swapped()
    if geographic is None:
        location.notes.append(_TAKEN_AS_DEGREES)
    if not is_sure:
        lat, lon = location.first[0], location.second[0]
        location.warnings.append(
            f"No header says which is latitude and which longitude; {_names(table, lat, lon)} "
            f"were taken, in that order. To swap them, give {_flags(table, lon, lat)}."
        )
    return location


def _hinted_order(table: Table, first: int, second: int) -> bool | None:
    """Whether the headers hint that latitude is first, if they hint at one of each."""
    headers = [" ".join(words(table.headers[index])) for index in (first, second)]
    north, east = (
        [bool(hint.search(header)) for header in headers] for hint in (_HINTS_NORTH, _HINTS_EAST)
    )
    is_clear = table.has_header and north[0] == east[1] != north[1] == east[0]
    return north[0] if is_clear else None


def _names(table: Table, first: int, second: int) -> str:
    return f"{quoted(table.headers[first])} and {quoted(table.headers[second])}"


def _flags(table: Table, lat: int, lon: int) -> str:
    return f"--column lat={column_letter(lat)} --column lon={column_letter(lon)}"
