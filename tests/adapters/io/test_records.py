"""JSON and KML give the same places as a sheet."""

import io
import json
import zipfile

import pytest

from adapters import stops
from adapters.errors import InputError
from adapters.io.inputs import read_input
from adapters.io.tables.sheets import read_table

PLACES = [("Å", 60.51234, 10.51234), ("B", 60.25678, 11.5678)]
FLAT = [{"name": name, "lat": lat, "lon": lon} for name, lat, lon in PLACES]
MARKS = "".join(
    f"<Placemark><name>{name}</name><Point><coordinates>\n {lon}, {lat},0\n</coordinates></Point>"
    "</Placemark>"
    for name, lat, lon in PLACES
)
LINE = "<Placemark><LineString><coordinates>1,2 3,4</coordinates></LineString></Placemark>"
STALE = '<ExtendedData><Data name="Latitude"><value>1</value></Data></ExtendedData><Point>'


def kml(body=MARKS, space="http://www.opengis.net/kml/2.2"):
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="{space}">{body}</kml>'


def kmz(*names):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as package:
        for name in names:
            package.writestr(name, kml())
    return data.getvalue()


def feature(name, lat, lon):
    point = {"type": "Point", "coordinates": [lon, lat]}
    return {"type": "Feature", "properties": {"name": name}, "geometry": point}


SPELLINGS = {
    "a list": json.dumps(FLAT),
    "indented": json.dumps(FLAT, indent=2, ensure_ascii=False),
    "in an object": json.dumps({"count": 2, "tags": ["a"], "data": {"items": FLAT}}),
    "pasted": f"```json\n// places\n{json.dumps(FLAT)}\n```\n",
    "lines": "\n".join(map(json.dumps, FLAT)),
    "text": json.dumps([{key: str(value) for key, value in each.items()} for each in FLAT]),
    "uneven": json.dumps([FLAT[0] | {"note": None}, dict(reversed(FLAT[1].items()))]),
    "nested": json.dumps([{"name": n, "location": {"lat": a, "lng": o}} for n, a, o in PLACES]),
    "pairs": json.dumps([{"name": n, "coordinates": [o, a]} for n, a, o in PLACES]),
    "shapes": json.dumps([{"name": p[0], "at": feature(*p)["geometry"]} for p in PLACES]),
    "KML with no commas": kml(MARKS.replace(",", " ")),
    "rows": json.dumps([("name", "lat", "lon"), *PLACES]),
    "GeoJSON": json.dumps({"features": [feature(*place) for place in PLACES]}),
    "KML": kml(),
    "old KML in folders": kml(
        f"<Folder><name>F</name>{MARKS}</Folder>", "http://earth.google.com/kml/2.0"
    ),
    "KML with a line": kml(LINE + MARKS),
    "KML with a stale field": kml(MARKS.replace("<Point>", STALE)),
    "KML with prose": kml(
        MARKS.replace("<Point>", "<description>\nDimension: 3\n</description><Point>")
    ),
    "KML in UTF-16": kml().replace("UTF-8", "UTF-16").encode("utf-16"),
    "KMZ": kmz("doc.kml"),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_gives_the_same_places(saved, spelling):
    found = read_input(saved(SPELLINGS[spelling], "places.data"))
    assert list(found.ids) == ["Å", "B"]
    assert found.coordinates.tolist() == [[60.51234, 10.51234], [60.25678, 11.5678]]


def test_every_command_gets_the_fields_as_columns(saved):
    data = (
        '<ExtendedData><SchemaData><SimpleData name="kg">7</SimpleData></SchemaData></ExtendedData>'
    )
    table = read_table(saved(kml(MARKS.replace("<Point>", f"{data}<Point>"))))
    assert list(table.headers) == ["name", "kg", "lat", "lon"]
    table = read_table(saved(json.dumps([each | {"skills": ["ice", "lift"]} for each in FLAT])))
    assert list(table.columns[-1]) == ["ice, lift"] * 2


@pytest.mark.parametrize(
    "content",
    [json.dumps([*FLAT, {"name": "C"}]), kml(f"{MARKS}<Placemark><name>C</name></Placemark>")],
)
def test_a_record_with_no_place_makes_the_plan_partial(saved, content):
    with pytest.warns():
        plan = stops.plan(saved(content))
    assert (plan.status, [each.row for each in plan.skipped]) == ("partial", [3])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (json.dumps(FLAT)[:-9], "not valid JSON"),
        ("[]", "no records"),
        ("[" * 100_000, "nested too deeply"),
        (json.dumps([*FLAT, 3]), "row 3: .*no record"),
        (json.dumps({"stops": FLAT, "depots": FLAT}), "several lists"),
        (json.dumps({"depot": FLAT[0], "stops": FLAT}), "outside the list"),
        (json.dumps({"start": FLAT[0], "stops": FLAT}), "outside the list"),
        (json.dumps({"vehicle_capacity": 5, "stops": FLAT}), "outside the list"),
        (json.dumps([each | {"time_window": ["08:00", "09:00"]} for each in FLAT]), "fleet"),
        (json.dumps([each | {"time_window": {"start": "08:00"}} for each in FLAT]), "fleet"),
        (json.dumps({"vehicles": [{"id": 1}], "jobs": FLAT}), "tourwright fleet reads it"),
        (kml()[:-30], "not valid KML"),
        (kml(LINE), "no points"),
        (kml(f"{MARKS}<NetworkLink/>"), "not fetched"),
        ('<!DOCTYPE kml [<!ENTITY a "b">]><kml>&a;</kml>', "declares entities"),
        (kmz("a.kml", "b.kml"), "several KML files"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals(saved, content, message):
    with pytest.raises(InputError, match=message):
        stops.plan(saved(content))
