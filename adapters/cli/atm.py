"""`tourwright atm FILE`: cash to deliver and to collect, within each vehicle's insured limit."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Annotated, Any

import typer

from adapters.cli.command import Command, Job, by_sheet, template_in
from adapters.cli.options import Initial, option

if TYPE_CHECKING:
    from adapters.fleet.rules import Rules
    from adapters.io.records import ReadOptions
    from adapters.travel import TravelOptions


def _security(name: str, metavar: str, help: str) -> Any:
    return option(name, help=help, metavar=metavar, panel="Security")


def load(
    file: Annotated[
        str,
        typer.Argument(
            metavar="FILE", help="A workbook, or a folder of CSV files, with atms and vehicles."
        ),
    ],
    *,
    days: Annotated[int, _security("--days", "N", "Plan so many days that differ.")] = 1,
    max_shared: Annotated[
        float,
        _security("--max-shared", "PERCENT", "Of a day's legs, on any other day; 50 by default."),
    ] = 50.0,
    max_exposure: Annotated[
        float | None,
        _security("--max-exposure", "AMOUNT", "The most cash aboard x km on a route."),
    ] = None,
    initial: Initial = None,
    vehicle_rules: Rules,
    reading: ReadOptions,
    travel: TravelOptions,
    strict: bool | None,
) -> Job:
    """Plan cash runs to ATMs, within each vehicle's insured limit."""
    from adapters.atm.job import AtmJob, Security
    from adapters.atm.workbook import read_operation

    security = Security(days=days, max_shared=max_shared, max_exposure=max_exposure)
    operation = read_operation(
        file, vehicle_rules, max_exposure, reading, travel, strict=bool(strict)
    )
    job = AtmJob(operation, security)
    return Job(
        solve=partial(job.solve, initial),
        check=job.check,
        inputs=[*operation.inputs, *([initial] if initial else [])],
        geographic=operation.places.geographic,
        unit=operation.unit,
    )


COMMAND = Command(
    name="atm",
    load=load,
    template=template_in("adapters.atm.template"),
    recognises=by_sheet("atms"),
)
