"""Life in a real Jupyter kernel, and in one process with OR-Tools."""

import re
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

EXAMPLE = Path(__file__).parents[1] / "examples" / "deliveries.ipynb"
AFTERWARDS = {
    "interrupt": """
import os, signal
towns = pd.DataFrame(rng.random((3000, 2)), columns=["x", "y"])
presses = [signal.SIGINT]
def press(progress):
    if progress.cost and presses:
        os.kill(os.getpid(), presses.pop())
from adapters import stops
ended = stops.plan(towns, time_limit=150, progress=press)
print(ended.status, ended.stopped_by)
""",
    "thread": "import asyncio; (await asyncio.to_thread(stops.plan, towns[:5])).status",
    "warning": "partial = stops.plan(towns[:5].assign(x=[0, 1, None, 2, 3]))",
    "plot": "plan.plot();",
    "list": "[plan]",
}


@pytest.fixture(scope="module")
def outputs(tmp_path_factory):
    """By the cell's id, of the example with short searches, and then of the cells above."""
    notebook, folder = nbformat.read(EXAMPLE, as_version=4), tmp_path_factory.mktemp("kernel")
    for cell in notebook.cells:
        cell.source = re.sub(
            r"time_limit=\d+", "time_limit=1, iterations=1, threads=1", cell.source
        )
    for name, source in AFTERWARDS.items():
        notebook.cells.append(nbformat.v4.new_code_cell(source, id=name))
    with pytest.MonkeyPatch.context() as patch:
        # With no kernels of the user's to find, Jupyter takes this Python.
        for variable in ("IPYTHONDIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR"):
            patch.setenv(variable, str(folder))
        patch.delenv("MPLBACKEND", raising=False)
        NotebookClient(notebook, resources={"metadata": {"path": folder}}).execute()
    return {cell.id: cell.get("outputs", []) for cell in notebook.cells}


def printed(outputs, stream="stdout"):
    return "".join(each.text for each in outputs if each.get("name") == stream)


def test_the_example_is_stored_without_outputs():
    assert not any(cell.get("outputs") for cell in nbformat.read(EXAMPLE, as_version=4).cells)


def test_the_kernel(outputs):
    """One test, so that tests in parallel do not start a kernel each."""
    (shown,) = outputs["cell-4"]
    assert "Total distance" in shown.data["text/plain"]
    assert '<img src="data:image/png' in shown.data["text/html"]
    assert printed(outputs["cell-9"]) == "True []\n"
    assert re.search(r"OR-Tools (agrees|did not|found)", printed(outputs["cell-12"]))
    for cell in ("cell-10", "plot"):
        assert [sorted(each.data) for each in outputs[cell]] == [["image/png", "text/plain"]]
    assert printed(outputs["interrupt"]) == "feasible interrupt\n"
    assert outputs["thread"][0].data["text/plain"] == "'optimal'"
    assert outputs["list"][0].data["text/plain"].startswith("[<Plan ")
    warned = {name: text for name, each in outputs.items() if (text := printed(each, "stderr"))}
    assert list(warned) == ["warning"]
    assert "PlanWarning: Partial" in warned["warning"]
    assert "partial = stops.plan" in warned["warning"]


OURS = """
import numpy, routing, sys
points = routing.Points(numpy.random.default_rng(0).random((12, 2)))
solution = routing.solve(routing.TSP(points), method="dantzig-fulkerson-johnson")
assert solution.status == "optimal"
assert "highspy" in sys.modules
"""
THEIRS = """
from ortools.constraint_solver import pywrapcp
from ortools.linear_solver import pywraplp
solver = pywraplp.Solver.CreateSolver("HIGHS_LP")
solver.Maximize(solver.NumVar(0, 3, "x"))
assert solver.Solve() == solver.OPTIMAL
"""


@pytest.mark.parametrize("script", [OURS + THEIRS, THEIRS + OURS], ids=["ours", "theirs"])
def test_either_copy_of_highs_may_be_loaded_first(script):
    subprocess.run([sys.executable, "-c", script], check=True)
