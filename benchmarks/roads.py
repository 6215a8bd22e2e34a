"""Road distances against a real OSRM's, the time that a large table takes, and proofs on roads.

python -m benchmarks.roads [large-table] [against-osrm] [proofs]
"""

from __future__ import annotations

import tempfile
import time
from argparse import Namespace
from pathlib import Path

import numpy as np

from adapters.travel import TravelOptions, open_travel
from adapters.travel.maps import read_map
from adapters.travel.maps.profile import load_profile
from adapters.travel.maps.snapping import stopping_streets
from benchmarks.datasets import DATA
from benchmarks.osrm_server import find_osrm, osrm_server
from benchmarks.processes import plan_of
from benchmarks.targets import Benchmark, Verdicts

MEDIAN_DIFFERENCE = 0.05
TABLE_STOPS = 1000
TABLE_SECONDS = 10
PROVEN_STOPS = 800


def places_on(path: Path, count: int, seed: int = 0) -> np.ndarray:
    """Seeded places, each a few metres from a random street."""
    street_map = read_map(path, load_profile())
    random = np.random.default_rng(seed)
    streets = random.choice(np.flatnonzero(stopping_streets(street_map)), count)
    points = [street_map.shape(2 * street, 0, random.uniform(0.1, 0.9))[-1] for street in streets]
    return np.array(np.fliplr(points) + random.normal(0, 2e-5, (count, 2)))


def tables(roads: str | Path, places: np.ndarray, minimise: str) -> np.ndarray:
    travel = open_travel(TravelOptions(roads=roads, minimise=minimise))
    return np.array(travel.between(places).matrices())


def against_osrm(options: Namespace) -> Verdicts:
    if not options.osrm:
        print("Not compared with OSRM, which is absent; docs/roads.md says how to get it.")
        return
    path = DATA / "osm" / options.map
    places = places_on(path, options.places)
    with osrm_server(options.osrm, path) as url:
        theirs = tables(url, places, "time")
    compared = np.isfinite(theirs[0]) & (theirs > 0).all(axis=0)
    print(f"{path.name}: ours against OSRM's, over {compared.sum():,} pairs")
    for minimise in ("time", "distance"):
        km, minutes = tables(path, places, minimise)[:, compared] / theirs[:, compared] - 1
        low, middle, high = np.percentile(km, (5, 50, 95))
        median = np.median(abs(km))
        text = (
            f"least {minimise}: km differ by {median:.1%} at the median "
            f"(target {MEDIAN_DIFFERENCE:.0%}); signed {middle:+.1%}, 9 in 10 from {low:+.1%} to "
            f"{high:+.1%}; minutes {np.median(minutes):+.1%}"
        )
        yield text, median <= MEDIAN_DIFFERENCE


def large_table(_: Namespace) -> Verdicts:
    path = DATA / "osm" / "andorra.osm.pbf"
    places = places_on(path, TABLE_STOPS)
    started, cpu = time.perf_counter(), time.process_time()
    linked = np.isfinite(tables(path, places, "distance")).all()
    seconds = time.perf_counter() - started
    text = (
        f"{path.name}: {TABLE_STOPS:,} stops in {seconds:.1f} s, loading included "
        f"({time.process_time() - cpu:.1f} s of CPU; target {TABLE_SECONDS} s); linked: {linked}"
    )
    yield text, seconds <= TABLE_SECONDS and bool(linked)


def proofs(options: Namespace) -> Verdicts:
    """One van, by the whole command with its default settings."""
    path = DATA / "osm" / "andorra.osm.pbf"
    for seed in range(options.draws):
        with tempfile.TemporaryDirectory() as folder:
            stops = Path(folder, "stops.csv")
            places = places_on(path, 1 + PROVEN_STOPS, seed)
            np.savetxt(stops, places, "%.6f", ",", header="lat,lon", comments="")
            plan = plan_of("solve", stops, "--roads", path)
        text = (
            f"draw {seed}, {PROVEN_STOPS} stops: {plan['cost']:.3f} km, {plan['status']}, "
            f"gap {plan['gap']:.3%}, {plan['seconds']:.1f} s of search, {plan['wall']:.1f} s in all"
        )
        yield text, plan["status"] == "optimal"


if __name__ == "__main__":
    benchmark = Benchmark(__doc__, large_table, against_osrm, proofs)
    benchmark.add_argument("--osrm", type=Path, default=find_osrm(), help="the wheel's folder osrm")
    benchmark.add_argument("--map", default="monaco.osm.pbf", help="the map to compare on")
    benchmark.add_argument("--places", type=int, default=200)
    benchmark.add_argument("--draws", type=int, default=3, help="sets of stops to prove")
    benchmark.run()
