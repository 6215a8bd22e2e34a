"""Files that have a plausible wrong reading: each is read rightly, warned of or refused."""

import numpy as np
import pytest

from adapters.errors import InputError
from adapters.io.inputs import read_input
from adapters.io.plans.reader import read_given_plan

PARTS = [((33, 27, 9), (70, 39, 18)), ((33, 25, 45), (70, 36, 27)), ((33, 29, 36), (70, 41, 54))]
SANTIAGO = [[-(d + m / 60 + s / 3600) for d, m, s in place] for place in PARTS]
NOTATIONS = {
    "letters for units": ("lat;lon", "-{0}d{1}m{2}s;-{3}d{4}m{5}s"),
    "letters and sides": ("lat;lon", "{0}d {1}m {2}s S;{3}d {4}m {5}s W"),
    "exiftool": ("lat;lon", "{0} deg {1}' {2}\" S;{3} deg {4}' {5}\" W"),
    "o for degrees": ("lat;lon", "{0}o{1}'{2}'S;{3}Â°{4}'{5}''W"),
    "unit first": ("G_LAT;MIN_LAT;SEG_LAT;G_LON;MIN_LON;SEG_LON", "-{0};{1};{2};-{3};{4};{5}"),
    "run together": ("latd;latm;lats;lond;lonm;lons", "-{0};{1};{2};-{3};{4};{5}"),
    "merged headers": ("Latitude;;;Longitude;;", "-{0};{1};{2};-{3};{4};{5}"),
    "French": ("lat;minutes;secondes;lon;minutes;secondes", "-{0};{1};{2};-{3};{4};{5}"),
    "sides first": ("LatitudeRef;Latitude;LongitudeRef;Longitude", "South;{a};West;{o}"),
    "sides last": ("lat;lon;N/S;E/W", "{a};{o};S;W"),
    "oeste": ("latitud;NS;longitud;EO", "{a};S;{o};O"),
    "named, with sides": ("id;GPS", "{i};Lat: {a} S Lon: {o} W"),
    "named, in minutes": ("id;GPS", "{i};Lat -{0}°{1}'{2}\" Long -{3}°{4}'{5}\""),
    "survey app": ("id,gps", "{i},-{a} -{o} 512.0 4.5"),
    "Esri": ("id;SHAPE", '{i};{{"x": -{o}, "y": -{a}, "spatialReference": {{"wkid": 4326}}}}'),
    "map view": ("id;link", "{i};https://www.openstreetmap.org/#map=17/-{a}/-{o}"),
    "R's row names": ("lat\tlon\tname", "{i}\t-{a}\t-{o}\tStop {i}"),
    "a price first": ("", "Stop {i},1{i}.55,-{a},-{o}"),
}
TOWN = "name,lat,lon\n" + "".join(f"S{i},48.1{i}37,11.5{i * i % 7}51\n" for i in range(6))


@pytest.mark.parametrize(("header", "row"), NOTATIONS.values(), ids=NOTATIONS)
def test_notations(saved, header, row):
    lines = [
        row.format(*lat, *lon, i=i + 1, a=f"{-SANTIAGO[i][0]:.6f}", o=f"{-SANTIAGO[i][1]:.6f}")
        for i, (lat, lon) in enumerate(PARTS)
    ]
    places = read_input(saved("\n".join([header, *lines, ""])))
    np.testing.assert_allclose(places.coordinates, SANTIAGO, atol=1e-6)


@pytest.mark.parametrize(
    "text",
    [
        "lat;lon\n48d30m00s;11d15m00s\n",
        "id;GPS\n1;Lat: 48,5 Lon: 11,25\n",
        "nom,latitude,longitude,ouvert\nA,48.5,11.25,O\n",
        "name,lat,lon,region\nA,48.5,11.25,West\n",
    ],
)
def test_north_east_stays_north_east(saved, text):
    assert read_input(saved(text)).coordinates.tolist() == [[48.5, 11.25]]


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        (TOWN + "name,lon,lat\nX,11.54,48.12\n", "second table"),
        (",A,B,C\nA,0,1.200,950\nB,1.200,0,870\nC,950,870,0\n", "thousands separator"),
        ("lat,lon,lat,lon\n48.1371,11.5751,48.1392,11.5651\n", "a second place"),
        ("k,p,q,r,s,t\n" + "".join(f"S{i},{i},4,{i}7,2,9\n" for i in range(5)), "no coordinates"),
    ],
)
def test_refusals(saved, text, problem):
    with pytest.raises(InputError, match=problem):
        read_input(saved(text))


@pytest.mark.parametrize(
    "text",
    [
        "Sum of km,Column Labels\nRow Labels,A,B,C,All\nA,,7,12,19\nB,7,,6,13\nC,12,6,,18\n"
        "All,19,13,18,50\n",
        ",,To,,\n,,A,B,C\nFrom,A,0,7,12\n,B,7,0,6\n,C,12,6,0\n",
        "origin_id,destination_id,entry_cost,total_cost\nA,B,1,7\nB,C,1,6\nA,C,1,12\n",
    ],
)
def test_matrices_with_trimmings(saved, text):
    matrix = read_input(saved(text))
    assert matrix.ids == ["A", "B", "C"]
    assert matrix.costs.tolist() == [[0, 7, 12], [7, 0, 6], [12, 6, 0]]


def test_a_firm_names_a_stop_before_its_contact_does(saved):
    text = "Contact Name,Company,lat,lon\nAnn,Mill,48.13,11.57\nBo,Quay,48.14,11.58\n"
    assert read_input(saved(text)).names == ["Mill", "Quay"]


def test_whole_numbers_in_a_workbook_stay_whole(workbook):
    path = workbook(stops=[["lat", "lon", "postcode"], [48.13, 11.57, 80331]])
    assert repr(read_input(path).extras["postcode"]) == "[80331]"


@pytest.mark.parametrize(
    ("steps", "route", "note"),
    [
        (("1", "3", "2"), "ACB", "renumber them"),
        (("1", "2", "1.5"), "ACB", "renumber them"),
        (("2", "", "1"), "ABC", "the rows' order was taken"),
    ],
)
def test_an_edited_plan_says_which_order_counted(saved, steps, route, note):
    text = "order,id\n{},A\n{},B\n{},C\n".format(*steps)
    plan = read_given_plan(saved(text), {"A", "B", "C"}.__contains__)
    assert plan.routes[0].ids == list(route)
    assert note in " ".join(plan.notes)


@pytest.mark.parametrize(
    "text",
    [
        "from,to,cost\nA,Old Färm,3\nold\xa0 Fa\u0308rm,C,9\nA,C,6\n",
        ",A,C,old\xa0 Fa\u0308rm\nA,0,6,3\nOld Färm,3,9,0\nC,6,0,9\n",
    ],
)
def test_spacing_and_the_encoding_of_accents_make_no_new_place(saved, text):
    matrix = read_input(saved(text))
    assert matrix.ids == ["A", "Old Färm", "C"]
    assert matrix.costs.tolist() == [[0, 3, 6], [3, 0, 9], [6, 9, 0]]


def test_three_links_are_no_triangle(saved):
    matrix = read_input(saved("from,to,cost\nA,B,3\nA,C,6\nB,C,9\n"))
    assert matrix.costs.tolist() == [[0, 3, 6], [3, 0, 9], [6, 9, 0]]


def test_a_page_break_in_a_solomon_header(saved):
    text = (
        "NUMBER CAPACITY\n2 50\nCUST NO.\f X Y DEMAND READY DUE\n0 0 0 0 0 99 0\n1 3 4 7 0 50 2\n"
    )
    assert read_input(saved(text)).fleet.stops["deliver"] == [0, 7]


def test_a_vehicle_that_is_typed_in_two_ways_has_one_route(saved):
    path = saved("vehicle,stop\nVan,A\nvan,C\n,B\nBus,D\n")
    plan = read_given_plan(path, lambda text: text in ("A", "B", "C", "D"))
    assert plan.routes == [("Van", ["A", "C", "B"]), ("Bus", ["D"])]


@pytest.mark.parametrize("header", ["stop no x y load", "CUST NO. XCOORD. YCOORD. DEMAND"])
def test_a_header_of_two_words_among_spaces_does_not_shift_the_coordinates(saved, header):
    with pytest.raises(InputError, match="5 words for 4 columns"):
        read_input(saved(f"{header}\n1 4 5 9\n2 7 8 1\n3 1 9 4\n"))


@pytest.mark.parametrize(
    ("header", "row"), [("id x y site code", "{0} {0} 5 9"), ("id name x y notes", "{0} A {0} 5")]
)
def test_spare_words_that_can_only_follow_the_coordinates_do_no_harm(saved, header, row):
    places = read_input(saved("\n".join([header, *map(row.format, (1, 2, 7)), ""])))
    assert places.coordinates.tolist() == [[1, 5], [2, 5], [7, 5]]
