"""Vehicles with capacities, shifts and opening hours, from one depot or several."""

from __future__ import annotations

from adapters.domain.description import Domain, with_sheets
from adapters.domain.job import Job
from adapters.fleet.options import FleetOptions
from adapters.io.records import Book

__all__ = ["check", "plan"]


def _load(source: Book, options: FleetOptions) -> Job:
    from adapters.fleet.job import FleetJob
    from adapters.fleet.vroom.document import problem_in
    from adapters.fleet.workbook import read_operation

    if (problem := problem_in(source)) is not None:
        from adapters.fleet.vroom.job import VroomJob

        return VroomJob(problem, source, options)
    return FleetJob(read_operation(source, options))


def _recognises(file: str) -> bool:
    from adapters.fleet.vroom.document import is_problem

    def has(*names: str) -> bool:
        return any(with_sheets(name)(file) for name in names)

    if is_problem(file):
        return True
    # A warehouse has orders and a depot too, and a school district has stops and vehicles.
    if not has("stops") or has("aisles"):
        return False
    return has("depots") or (has("vehicles") and not has("atms", "schools", "students", "pupils"))


DOMAIN = Domain(
    name="fleet",
    help="Plan routes for vehicles with capacities, shifts and opening hours.",
    file_help="A workbook, or a folder of CSV files, with stops and depots; or VROOM's JSON.",
    options=FleetOptions,
    load=_load,
    recognises=_recognises,
    is_second_guess=True,  # a lone table of orders looks like a list of places
)

plan = DOMAIN.plan_function(
    """Plan routes for the `stops` and `depots` of a workbook, a folder or a dict of DataFrames.

    The source may also be VROOM's JSON. When not every stop can be served, the routes are the best
    incomplete plan.
    """
)
check = DOMAIN.check_function()
