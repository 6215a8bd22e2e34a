"""Where the public test data is, and its published values."""

from __future__ import annotations

import csv
import os
from functools import cache
from pathlib import Path

import routing

DATA = Path(os.environ.get("TOURWRIGHT_DATA") or Path(__file__).parents[2] / "shared" / "data")

# The test bed of Jünger, Reinelt and Rinaldi's survey.
SURVEY_30 = (
    "lin105", "pr107", "pr124", "pr136", "pr144", "pr152", "u159", "rat195", "d198", "pr226",
    "gil262", "pr264", "pr299", "lin318", "rd400", "pr439", "pcb442", "d493", "u574", "rat575",
    "p654", "d657", "u724", "rat783", "pr1002", "pcb1173", "rl1304", "nrw1379", "u1432", "pr2392",
)  # fmt: skip

# Many of d657's distances end in exactly one half. With 64-bit floats they round so that the
# optimum is one above the published value, for Concorde too.
OPTIMA_IN_DOUBLES = {"d657": 48913.0}


def records(path: str) -> list[dict[str, str]]:
    """The rows of a CSV file of the data."""
    with (DATA / path).open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def best_values(folder: str) -> dict[str, float]:
    """The best published value of each instance in a folder of the data."""
    values = {row["instance"]: float(row["value"]) for row in records(f"{folder}/best.csv")}
    return values | OPTIMA_IN_DOUBLES if folder == "tsp" else values


@cache
def load(name: str, kind: str = "tsp") -> routing.TSP:
    """A problem of TSPLIB, whose `kind` is tsp, atsp or hcp."""
    # Imported late, so that the readers' libraries stay out of other benchmarks' peak memory.
    from adapters.io.inputs import read_input
    from adapters.io.research.instance import Instance

    file = read_input(DATA / kind / f"{name}.{kind}")
    assert isinstance(file, Instance)
    if file.edges is not None:
        return routing.TSP(routing.Graph(len(file), file.edges))
    if file.matrix is not None:
        return routing.TSP(file.matrix)
    assert file.coordinates is not None
    assert file.weight_type is not None
    return routing.TSP(routing.Points(file.coordinates, metric=file.weight_type))
