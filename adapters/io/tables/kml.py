"""The placemarks of a KML or KMZ file, as a table with a row for each point."""

from __future__ import annotations

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING

from adapters.errors import InputError
from adapters.io import limits
from adapters.io.records import Cell, Grid
from adapters.io.tables.fields import Record, record_grid, with_point
from adapters.io.text import Text

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

_MARK = re.compile(r"<(?:\w+:)?(?:kml|Placemark)[\s>]")
_FIELDS = ("name", "address", "phoneNumber", "description")
_SHAPES = ("LineString", "LinearRing", "Polygon", "Track", "Model")
_REMEDY = "Export it again, and check that the file is not cut short."


def is_kml(text: str) -> bool:
    head = text[:20_000]
    return head.lstrip().startswith("<") and _MARK.search(head) is not None


def unpacked_kmz(data: bytes, file: str) -> bytes:
    """The KML inside a KMZ file. Any other data, such as a workbook, is returned as it is."""
    if not data.startswith(b"PK"):
        return data
    try:
        package = zipfile.ZipFile(io.BytesIO(data))
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return data  # the reader of workbooks reports the damage
    parts = [
        part
        for part in package.infolist()
        if part.filename.lower().endswith(".kml") and not part.filename.startswith("__MACOSX")
    ]
    if not parts or not {"[Content_Types].xml", "mimetype"}.isdisjoint(package.namelist()):
        return data
    if len(parts) > 1:
        remedy = "Unpack it, and name one of them."
        raise InputError("this archive has several KML files", file=file, remedy=remedy)
    limits.check(parts[0].file_size, limits.FILE_BYTES, "bytes when unpacked", file)
    try:
        with package.open(parts[0]) as stream:
            return stream.read(parts[0].file_size + 1)
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError):
        raise InputError("the KMZ file cannot be unpacked", file=file, remedy=_REMEDY) from None


def split_kml(content: Text, file: str) -> Grid:
    """Lines and areas are drawings, not places. A placemark with no shape may have an address."""
    records: list[Record] = []
    drawings = 0
    for placemark in _placemarks(content.text, file):
        points = [point.findtext("coordinates", "") for point in placemark.iter("Point")]
        if not points and any(element.tag in _SHAPES for element in placemark.iter()):
            drawings += 1
            continue
        fields = _fields(placemark)
        records += (with_point(fields, *_lat_lon(point)) for point in points or [""])
    if not records:
        remedy = "Export the places as points, with their data and not as a link to it."
        raise InputError("the KML file has no points", file=file, remedy=remedy)
    note = f"Lines and areas are not places, so the KML file's {drawings:,} are passed over."
    return record_grid(records, file, [*content.notes, *([note] if drawings else [])])


def _placemarks(text: str, file: str) -> Iterator[Element]:
    """Their tags have no namespace, as KML has had several."""
    from defusedxml import DefusedXmlException, ElementTree

    limits.check(text.count("<"), limits.CELLS // 5, "tags in KML", file)
    try:
        for _, element in ElementTree.iterparse(io.StringIO(text.lstrip())):
            element.tag = element.tag.rpartition("}")[2]
            if element.tag == "NetworkLink":
                problem = "the KML file links to further places, which are not fetched"
                remedy = "Export it with its data, and not as a network link."
                raise InputError(problem, file=file, remedy=remedy)
            if element.tag == "Placemark":
                yield element
                element.clear()
    except (ElementTree.ParseError, DefusedXmlException) as error:
        why = "it declares entities" if isinstance(error, DefusedXmlException) else error
        raise InputError(f"this is not valid KML: {why}", file=file, remedy=_REMEDY) from None


def _fields(placemark: Element) -> Record:
    fields = {key: placemark.findtext(key) for key in _FIELDS}
    for data in placemark.iter():
        if data.tag in ("Data", "SimpleData") and (key := data.get("name")):
            value = data.findtext("value") if data.tag == "Data" else data.text
            own = key.lower() if key.lower() in _FIELDS else key
            if not fields.get(own):
                fields[own] = value
            elif value and value != fields[own]:
                fields[f"{key} (data)"] = value
    return {key: " ".join(text.split()) for key, text in fields.items() if text}


def _lat_lon(coordinates: str) -> tuple[Cell, Cell]:
    """KML has the longitude first, and may add a height. Anything else is no place."""
    with suppress(ValueError):
        numbers = [float(part) for part in coordinates.replace(",", " ").split()]
        if len(numbers) in (2, 3):
            return numbers[1], numbers[0]
    return "", ""
