"""A plan as bytes: for the terminal, or in a file whose extension picks the format."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from importlib import import_module

from adapters.errors import InputError
from adapters.io.output import check_output, format_of, whole_file
from adapters.io.records import FilePath, extension_of
from adapters.report.plan_data import PlanData

#: The module that holds each format's `write(plan, stream)`, imported only when it is needed.
FORMATS = {
    ".xlsx": "workbook",
    ".html": "page",
    ".json": "json_file",
    ".csv": "csv_file",
    ".geojson": "geojson",
    ".gpx": "gpx",
    ".tour": "tsplib_tour",
}
#: The same for the formats that only show a plan, and cannot be read back.
PICTURES = {".png": "picture.png_file", ".svg": "picture.svg_file"}
#: Not the plan, but the problem that it answers.
TSP = ".tsp"
_MODULES = FORMATS | PICTURES | {TSP: "tsplib_problem"}
_ON_THE_EARTH = (".geojson", ".gpx")


def check_outputs(
    paths: Iterable[FilePath],
    *,
    inputs: Collection[FilePath] = (),
    formats: Iterable[str] = (),
    geographic: bool | None = None,
) -> None:
    """Raise `InputError` for an output that could not be written, before time is spent solving.

    `formats` are the domain's own extensions. `geographic` says, once that is known, whether the
    places have latitude and longitude.
    """
    extensions = dict.fromkeys([*formats, *_MODULES])
    for path in paths:
        check_output(path, extensions=extensions, inputs=inputs)
        if geographic is False and extension_of(path) in _ON_THE_EARTH:
            raise InputError(
                "this format needs latitude and longitude, and the input has none",
                file=path,
                remedy="Write .html, .xlsx, .csv or .json instead.",
            )


def write_file(plan: PlanData, path: FilePath) -> None:
    """Write one file, whole or not at all."""
    geographic = plan.places.geographic
    check_outputs([path], inputs=plan.inputs, formats=plan.formats, geographic=geographic)
    extension = format_of(path)
    writer = plan.formats.get(extension) or import_module(f"{__name__}.{_MODULES[extension]}").write
    with whole_file(path, private=plan.private) as stream:
        writer(plan, stream)
