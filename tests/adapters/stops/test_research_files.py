"""VRPLIB's dialects, LKH's weight types, and Li and Lim's files, on cases worked out by hand."""

import pytest

import routing
from adapters import stops
from adapters.errors import InputError
from adapters.stops.network import read_network
from adapters.stops.options import StopsOptions

# One route through the triangle is 12 long, and one for each customer 6 + 8.
TRIANGLE = "EDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 0\n3 0 4\n"
LOADS = "CAPACITY: 9\nDEMAND_SECTION\n1 0\n2 4\n3 4\n"
SMALL_VANS = LOADS.replace("9", "5")
MIXED = "DEMAND_SECTION\n1 0\n2 4\n3 8\nCAPACITY_SECTION\n1 5\n2 9\n"
TIGHT = "TIME_WINDOW_SECTION\n1 0 99\n2 0 5\n3 0 5\n"
PAIR = "CAPACITY: 5\nPICKUP_AND_DELIVERY_SECTION\n1 0 0 99 0 0 0\n2 -5 0 99 0 3 0\n3 5 0 99 0 0 2\n"
LI_LIM = """2 10 1
0 0 0 0 0 999 0 0 0
1 10 0 5 0 10 0 0 2
2 11 0 -5 60 70 0 1 0
3 -10 0 5 30 40 0 0 4
4 -11 0 -5 80 90 0 3 0
"""


@pytest.fixture
def write(tmp_path):
    def save(text, name="input.vrp"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return save


def vrp(kind, rules, places=TRIANGLE):
    return f"TYPE: {kind}\nDIMENSION: 3\n{places}{rules}EOF\n"


def solved(path, **options):
    return stops.plan(path, time_limit=0.2, threads=1, **options)


@pytest.mark.parametrize(
    ("kind", "rules", "cost"),
    [
        ("VRPTW", LOADS + TIGHT, 14),
        ("CVRPTW", TIGHT.replace("WINDOW", "WINDOWS") + "-1\n", 14),
        ("VRPTW", "SERVICE_TIME = 9\n" + TIGHT.replace(" 5", " 9"), 14),
        ("VRPTW", "SERVICE_TIME_SECTION\n1 0\n2 1\n3 9\n" + TIGHT.replace(" 5", " 9"), 12),
        ("CVRP", LOADS + "VEHICLES_MAX_DURATION: 9\n", 14),
        ("CVRP", LOADS + "VEHICLES_MAX_DISTANCE_SECTION\n2 6\n1 8\n", 14),
        ("CVRP", "CAPACITY: 9 3\nDEMAND_SECTION\n1 0 0\n2 4 2\n3 4 2\n", 14),
        ("CVRP", LOADS + "BEST_KNOWN: 12\n", 12),
        ("CVRP", "SCALE: 10\nDISTANCE: 9\n" + LOADS, 140),
        ("OVRP", LOADS, 7),
        ("HFVRP", MIXED, 14),
        ("HFVRP", MIXED + "VEHICLES_FIXED_COST_SECTION\n1 1\n2 2\n", 17),
        ("HFVRP", MIXED + "VEHICLES_FIXED_COST: 100\nVEHICLES_UNIT_DISTANCE_COST: 50\n", 9),
        ("MDVRP", LOADS + "DEPOT_SECTION\n1\n2\n-1\n", 8),
        ("MDVRP", LOADS + "DEPOT_SECTION\n1\n2\nVEHICLES_DEPOT_SECTION\n1 2\n", 10),
        ("MTVRP", "VEHICLES: 1\n" + SMALL_VANS, 14),
        ("CVRP", SMALL_VANS + "VEHICLES_RELOAD_DEPOT_SECTION\n1 1\n", 14),
        ("PCVRP", LOADS + "PRIZE_SECTION\n1 0\n2 9\n3 1\n", 7),
        ("PCVRP", LOADS + "PRIZE_SECTION\n1 0\n2 1\n3 0\n", 9),
        ("CVRP", LOADS + "VEHICLES_ALLOWED_CLIENTS_SECTION\n1 3\n2 2\n", 14),
        ("VRPB", SMALL_VANS + "BACKHAUL_SECTION\n3\n-1\n", 12),
        ("VRPSPD", SMALL_VANS + "BACKHAUL_SECTION\n1 0\n2 1\n3 1\n", 14),
        ("VRPSPD", PAIR.replace("0 3 0", "0 3 3").replace("0 0 2", "0 3 3"), 14),
        ("RCTVRP", "RISK_THRESHOLD: 20\nDEMAND_SECTION\n1 0\n2 4\n3 4\n", 14),
        ("PDPTW", PAIR, 12),
        ("TSPTW", "SCALE: 10\n" + TIGHT.replace("3 0 5", "3 0 8"), 120),
    ],
)
def test_a_dialects_rules_are_kept(write, kind, rules, cost):
    assert solved(write(vrp(kind, rules))).cost == pytest.approx(cost)


def test_a_rule_that_could_be_kept_may_be_ignored(write):
    path = write(vrp("VRPTW", LOADS + TIGHT))
    assert solved(path, ignore=["TIME_WINDOW_SECTION"]).cost == 12


@pytest.mark.parametrize(
    ("kind", "rules", "plan"),
    [
        ("VRPB", LOADS + "BACKHAUL_SECTION\n3 -1\n", "Route #1: 2 1"),
        ("VRPB", LOADS + "BACKHAUL_SECTION\n3 -1\n", "Route #1: 1\nRoute #2: 2"),
        ("PDPTW", PAIR, "Route #1: 1 2"),
        ("HFVRP", MIXED, "Route #1: 2\nRoute #2: 1"),
        ("VRPTW", LOADS + TIGHT + "RELEASE_TIME: 2\n", "Route #1: 1\nRoute #2: 2"),
        ("MTVRP", "VEHICLES: 1\nVEHICLES_MAX_RELOADS: 0\n" + LOADS, "Route #1: 1 0 2"),
    ],
)
def test_a_solution_that_breaks_a_dialects_rule_is_not_valid(write, kind, rules, plan):
    checked = stops.check(write(vrp(kind, rules)), write(plan + "\n", "a.sol"), time_limit=0.2)
    assert checked.extra["valid"] is False


@pytest.mark.parametrize(
    "plan",
    [
        "Route #1: 2 1\nCost: 120\n",
        "Route 1 : 2 1\nCost 12\n",
        "Route 1: 1 3 2 1\n",
        "Instance name : t\nSolution\nRoute  0 : 1 2\n",
    ],
)
def test_solutions_are_read_as_each_collection_writes_them(write, plan):
    checked = stops.check(write(vrp("CVRP", LOADS)), write(plan, "a.sol"), time_limit=0.2)
    assert (checked.extra["valid"], checked.cost, checked.warnings) == (True, 12, [])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (vrp("VRPTW", LOADS).removesuffix("EOF\n"), "no TIME_WINDOW_SECTION"),
        (vrp("VRPTW", TIGHT.replace("2 0 5", "2 6 5")), "node 2 closes before it opens"),
        (vrp("VRPTW", "DISTANCE: 9\n" + TIGHT.replace("2 0", "2 1")), "length or its duration"),
        (vrp("HFVRP", "VEHICLES: 3\n" + MIXED), "each of the vehicles 1 to 3"),
        (vrp("HFVRP", "CAPACITY: 3\n" + MIXED), "for all, and by vehicle"),
        (vrp("HFVRP", MIXED + "DEPOT_SECTION\n1\n2\n"), "which vehicle is at which"),
        (vrp("CVRP", LOADS + "SERVICE_TIME_SECTION\n1 5\n2 5\n3 5\n"), "the depot, node 1"),
        (vrp("CVRP", LOADS + "VEHICLES_RELOAD_DEPOT_SECTION\n1 2\n"), "not a depot"),
        (vrp("CVRP", LOADS + "VEHICLES_ALLOWED_CLIENTS_SECTION\n1 2 4\n"), "node 4"),
        (vrp("VRPB", LOADS + "BACKHAUL_SECTION\n1 0\n2 0\n3 1\n"), "both a demand and a backhaul"),
        (vrp("PDTSPL", PAIR), "PDTSPL"),
        (vrp("PDPTW", PAIR.replace("-5", "-4")), "its negative"),
        (vrp("TSP", "SCALE: 10\n", TRIANGLE.replace("EUC_2D", "GEO")), "SCALE holds a rule"),
        (LI_LIM[: LI_LIM.index("4 -11")], "line 5: .*node 4, which does not exist"),
        (LI_LIM.replace("0 3 0\n", "0 1 0\n"), "do not name each other"),
    ],
)
def test_refusals(write, text, message):
    with pytest.raises(InputError, match=message):
        solved(write(text))


def test_li_and_lims_files_put_the_fewest_vehicles_first(write):
    path = write(LI_LIM, "pairs.txt")
    fewest, shortest = solved(path), solved(path, objective="total")
    assert (len(fewest.routes), fewest.cost) == (1, 84)
    assert (len(shortest.routes), shortest.cost) == (2, 44)
    assert fewest.places.ids == ["0", "1", "2", "3", "4"]


@pytest.mark.parametrize(
    ("head", "first", "second", "leg"),
    [
        ("EXACT_2D", "0 0", "1 1", 1414),
        ("EXACT_2D\nSCALE: 100", "0 0", "1 1", 141),
        ("EXACT_3D", "0 0 0", "1 1 1", 1732),
        ("FLOOR_2D", "0 0", "2 2", 2),
        ("FLOOR_2D\nSCALE: 10", "0.1 0", "0.3 0", 2),
        ("FLOOR_3D", "0 0 0", "1 1 1", 1),
        ("CEIL_2D\nSCALE: 100", "0 0", "1.1 0", 110),
        ("CEIL_3D", "0 0 0", "2 2 2", 4),
        ("TOR_2D\nGRID_SIZE: 100", "1 2", "98 98", 5),
        ("TOR_3D", "1 0 0", "999999 2 1", 3),
        ("XRAY1", "359 0 0", "2 1 1", 300),
        ("XRAY2", "359 0 0", "2 1 3", 261),
        ("GEOM", "0 0", "0 1", 111_324),
        # Paris and Washington, which Meeus's Astronomical Algorithms puts 6181.63 km apart.
        (
            "GEOM_MEEUS",
            "48.8363889 2.3372222",
            "38.9213889 -77.0655556",
            pytest.approx(6_181_630, abs=5),
        ),
        ("GEO_MEEUS", "48.501833 2.202333", "38.552833 -77.039333", 6182),
        ("GEO_MEEUS", "48.5 2.2", "48.5 2.2", 0),
    ],
)
def test_weight_types(write, head, first, second, leg):
    text = f"DIMENSION: 2\nEDGE_WEIGHT_TYPE: {head}\nNODE_COORD_SECTION\n1 {first}\n2 {second}\nEOF"
    assert read_network(write(text), StopsOptions()).costs.legs(0, 1) == leg


@pytest.mark.parametrize(
    ("kind", "rules", "leg", "note"),
    [
        ("CVRP", LOADS, 1, "nearest"),
        ("VRPTW", TIGHT, 1.4, "one decimal"),
        ("HFVRP", MIXED, 2**0.5, "not"),
    ],
)
def test_a_collections_rounding_is_used_and_named(write, kind, rules, leg, note):
    network = read_network(
        write(vrp(kind, rules, TRIANGLE.replace("3 0\n", "1 1\n"))), StopsOptions()
    )
    assert network.costs.legs(0, 1) == pytest.approx(leg)
    assert any(note in each for each in network.blank.notes)


def test_rounding_up_holds_in_three_dimensions_too(write):
    rows = "".join(f"{node} {node % 3} {node % 5} {node * 7 % 11}\n" for node in range(1, 41))
    path = write(f"DIMENSION: 40\nEDGE_WEIGHT_TYPE: CEIL_3D\nNODE_COORD_SECTION\n{rows}")
    costs, nodes = read_network(path, StopsOptions()).costs, list(range(40))
    matrix = [costs.legs(node, nodes) for node in nodes]
    assert stops.plan(path).cost == routing.solve(routing.TSP(matrix)).cost
