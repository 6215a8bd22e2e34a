"""`tourwright pick FILE`: walks through a warehouse."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

from adapters.cli.command import Command, Job, by_sheet, template_in
from adapters.cli.options import Initial

if TYPE_CHECKING:
    from adapters.io.records import ReadOptions


def load(
    file: Annotated[
        str, typer.Argument(metavar="FILE", help="Sheets orders, aisles, cross aisles and depot.")
    ],
    *,
    initial: Initial = None,
    reading: ReadOptions,
) -> Job:
    """Find the shortest walk through a warehouse for each order."""
    from adapters.picking.job import Picking

    picking = Picking(file, reading)
    return Job.of(picking.starting_from(initial))


COMMAND = Command(
    name="pick",
    load=load,
    template=template_in("adapters.picking.template"),
    recognises=by_sheet("aisles"),
)
