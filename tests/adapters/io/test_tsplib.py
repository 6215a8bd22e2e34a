import gzip
import re
from itertools import pairwise

import numpy as np
import pytest

from adapters.errors import InputError
from adapters.io.inputs import read_input
from adapters.io.research.tsplib import read_tour

POINTS = """NAME : three
TYPE : TSP
COMMENT : made up: for a test
DIMENSION: 3
EDGE_WEIGHT_TYPE EUC_2D
FIXED_EDGES_SECTION
1 3
-1
NODE_COORD_SECTION
1 0 0
2 3e0 -4.5
3 3 0
EOF
"""
COSTS = [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]
FORMATS = {
    "FULL_MATRIX": "9 1 2 3 1 9 4 5 2 4 9 6 3 5 6 9",
    "UPPER_ROW": "1 2 3 4 5 6",
    "LOWER_ROW": "1 2 4 3 5 6",
    "UPPER_DIAG_ROW": "0 1 2 3 0 4 5 0 6 0",
    "LOWER_DIAG_ROW": "0 1 0 2 4 0 3 5 6 0",
    "UPPER_COL": "1 2 4 3 5 6",
    "LOWER_COL": "1 2 3 4 5 6",
    "UPPER_DIAG_COL": "0 1 0 2 4 0 3 5 6 0",
    "LOWER_DIAG_COL": "0 1 2 3 0 4 5 0 6 0",
}


def explicit(layout, weights, size=4):
    return (
        f"TYPE: TSP\nDIMENSION: {size}\nEDGE_WEIGHT_TYPE: EXPLICIT\n"
        f"EDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n{weights}\n"
    )


@pytest.mark.parametrize(
    "content",
    [POINTS, POINTS.lower(), POINTS[:-4], POINTS.encode("utf-16"), gzip.compress(POINTS.encode())],
)
def test_coordinates_are_recognised_under_any_file_name(saved, content):
    instance = read_input(saved(content))
    assert (instance.header["NAME"], instance.kind, instance.weight_type) == (
        "three",
        "TSP",
        "EUC_2D",
    )
    assert instance.coordinates.tolist() == [[0, 0], [3, -4.5], [3, 0]]
    assert instance.fixed_edges.tolist() == [[0, 2]]


def test_nodes_keep_the_numbers_of_the_file(saved):
    text = POINTS.replace("1 0 0", "7 0 0").replace("1 3\n", "3 7\n")
    instance = read_input(saved(text))
    assert (instance.ids, instance.fixed_edges.tolist()) == (["7", "2", "3"], [[2, 0]])


def test_three_dimensions(saved):
    text = "DIMENSION: 2\nEDGE_WEIGHT_TYPE: MAN_3D\nNODE_COORD_SECTION\n1 1 2 3\n2 4 5 6\n"
    assert read_input(saved(text)).coordinates.tolist() == [[1, 2, 3], [4, 5, 6]]


@pytest.mark.parametrize("layout", FORMATS)
def test_every_matrix_format(saved, layout):
    display = "DISPLAY_DATA_SECTION\n2 2 0\n1 1 0\n4 4 0\n3 3 0\n"
    instance = read_input(saved(explicit(layout, FORMATS[layout]) + display))
    assert instance.matrix.tolist() == COSTS
    assert instance.display[:, 0].tolist() == [1, 2, 3, 4]


def test_asymmetry_is_kept_whatever_the_type_says(saved):
    instance = read_input(saved(explicit("FULL_MATRIX", "0 1 2 0", 2)))
    assert (instance.kind, instance.matrix.tolist()) == ("ATSP", [[0, 1], [2, 0]])


@pytest.mark.parametrize(
    ("layout", "edges"), [("EDGE_LIST", "1 2\n1 3\n2 3"), ("ADJ_LIST", "1 2 3 -1\n2 3 -1")]
)
def test_graphs(saved, layout, edges):
    text = f"TYPE: HCP\nDIMENSION: 3\nEDGE_DATA_FORMAT: {layout}\nEDGE_DATA_SECTION\n{edges}\n-1\n"
    assert read_input(saved(text)).edges.tolist() == [[0, 1], [0, 2], [1, 2]]


def test_tours(saved):
    path = saved("TYPE: TOUR\nDIMENSION: 3\nTOUR_SECTION\n1 3\n2\n-1\n2 1 3 -1\n-1\nEOF\n")
    assert read_tour(path) == [[1, 3, 2], [2, 1, 3]]
    with pytest.raises(InputError, match="a tour, not a problem"):
        read_input(path)
    with pytest.raises(InputError, match="incomplete"):
        read_tour(saved("DIMENSION: 3\nTOUR_SECTION\n1\n3\n"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (POINTS.replace("3 3 0\n", ""), "line 9: .*6 numbers where 9"),
        (POINTS.replace("-4.5", "4,5"), 'line 11: "4,5"'),
        (POINTS.replace("-4.5", "nan"), 'line 11: "nan"'),
        (POINTS.replace("3 3 0", "2 3 0"), "node 2 is listed twice"),
        (POINTS.replace("1 3\n", "1 4\n"), "node 4, which does not exist"),
        (POINTS.replace("EUC_2D", "SPECIAL"), "line 5: .*SPECIAL"),
        (POINTS.replace("DIMENSION: 3\n", ""), "no DIMENSION"),
        (POINTS.replace(": 3", ": 99999999999"), "limit"),
        (explicit("UPPER_ROW", "1 2 3", 500_000), "limit"),
    ],
)
def test_refusals(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_input(saved(text))


def test_no_cut_passes_unnoticed(saved):
    text = POINTS.replace("3 3 0", "3 3 10.5")
    whole = len(text) - len("\nEOF\n")
    for end in range(whole):
        with pytest.raises(InputError):
            read_input(saved(text[:end]))
    with pytest.raises(InputError, match=r"line 12: .*cut short.*add a last line EOF"):
        read_input(saved(text[: whole - 2]))
    assert read_input(saved(text[: whole - 2] + "\nEOF")).coordinates[2, 1] == 10
    assert read_input(saved(text[:whole])).coordinates[2, 1] == 10.5


def test_a_solomon_file_that_stops_within_a_number(saved):
    text = (
        "T\nVEHICLE\nNUMBER CAPACITY\n2 10\nCUSTOMER\nCUST NO. X Y DEMAND READY DUE SERVICE\n"
        "0 0 0 0 0 999 0\n1 3 0 1 0 500 90\n2 0 4 1 0 500 90"
    )
    assert read_input(saved(text)).fleet.stops["service"] == [0, 90, 90]
    with pytest.raises(InputError, match=r"line 9: .*cut short"):
        read_input(saved(text[:-1]))


@pytest.mark.parametrize(
    ("kind", "rule"),
    [
        ("TSP", "TIME_WINDOW_SECTION\n1 0 99\n2 0 5\n3 0 5"),
        ("CVRP", "MUTUALLY_EXCLUSIVE_GROUP_SECTION\n1 2 3"),
        ("CVRP", "DRAFT_LIMIT_SECTION\n1 9\n2 1\n3 1"),
        ("CVRP", "ENERGY_CAPACITY : 9"),
        ("CVRP", "RISK_THRESHOLD : 1"),
        ("TSP", "SALESMEN : 2"),
        ("TSP", "DEMAND_SECTION\n1 0\n2 1\n3 1"),
    ],
)
def test_a_rule_that_is_not_kept_is_refused_until_it_is_ignored(tourwright, saved, kind, rule):
    loads = "" if kind == "TSP" else "CAPACITY: 9\nDEMAND_SECTION\n1 0\n2 1\n3 1\n"
    path = saved(
        f"TYPE: {kind}\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\n"
        f"NODE_COORD_SECTION\n1 0 0\n2 3 0\n3 0 4\n{loads}{rule}\nEOF\n"
    )
    keyword = rule.split()[0]
    refused = tourwright("solve", path)
    assert refused.code == 2
    assert f'--ignore "{keyword}"' in refused.err
    plan = tourwright("solve", path, "--ignore", keyword, "--json", "--time-limit", 1).plan
    assert (plan["cost"], plan["ignored"]) == (12, [{"sheet": None, "column": keyword}])


def test_a_graph_cannot_claim_more_nodes_than_its_edges_reach(saved):
    text = "TYPE: HCP\nDIMENSION: 4000000\nEDGE_DATA_SECTION\n1 2\n2 3\n-1\nEOF\n"
    with pytest.raises(InputError, match="DIMENSION is 4,000,000, but"):
        read_input(saved(text))


def test_the_whole_library_loads(data):
    patterns = "tsp/*.tsp", "atsp/*.atsp", "cvrp/*.vrp", "sop/*.sop"
    paths = [path for pattern in patterns for path in data.glob(pattern)]
    assert len(paths) >= 111
    for path in paths:
        instance = read_input(path)
        size = int(re.search(r"DIMENSION\s*:\s*(\d+)", path.read_text())[1])
        weights = instance.coordinates if instance.matrix is None else instance.matrix
        assert len(instance) == len(weights) == size
        assert instance.kind == {"VRP": "CVRP"}.get(kind := path.suffix[1:].upper(), kind)


def test_a_published_cycle_uses_only_edges_of_its_graph(data):
    edges = {frozenset(edge) for edge in read_input(data / "hcp/alb1000.hcp").edges.tolist()}
    tour = np.array(read_tour(data / "hcp/alb1000.opt.tour")[0]) - 1
    assert len(tour) == 1000
    assert all(frozenset(leg) in edges for leg in pairwise([*tour, tour[0]]))
