"""Someone's order for a board, matched to its cuts: they must be the same, by the same bits."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from adapters import checking
from adapters.drilling.hole_table import DIAMETER, ID, X2, Y2, X, Y
from adapters.drilling.job import Job
from adapters.drilling.reading import read_machine_file
from adapters.errors import InputError
from adapters.io.board import Cut, Tool
from adapters.io.columns import Column
from adapters.io.layout import to_table
from adapters.io.records import ReadOptions, Source, local_path
from adapters.io.sheets import files_of, is_file, open_sheets
from adapters.io.table import Table
from adapters.report import json_file

_VEHICLE = Column("vehicle", "=tool|=route")
_DECIMALS = 6  # of a millimetre, to which places must agree
_SAME_SIZE = 0.005  # mm

Ends = tuple[float, ...]


class _Stop(NamedTuple):
    """A cut as a plan gives it. Only a drill file gives the whole `cut`."""

    tool: object
    ends: Ends
    diameter: float | None = None
    cut: Cut | None = None


def read_order(job: Job, source: Source) -> tuple[dict[Tool, list[list[int]]], list[int]]:
    """Each tool's runs from home to home, as indices of cuts, and the cuts made backwards.

    Raises `BrokenRule` unless the plan makes just the job's cuts.
    """
    return _match(job, list(_read_stops(job, source)))


def start_from(job: Job, source: Source) -> None:
    """Has the search start from this plan, for each tool where it beats the file's order."""
    try:
        runs, flipped = read_order(job, source)
    except checking.BrokenRule as broken:
        raise checking.no_start(source, broken) from broken
    for work in job.passes:
        position = {index: k for k, index in enumerate(work.indices)}
        order = [position[index] for run in runs[work.tool] for index in run]
        work.offer(order, {position[index] for index in flipped if index in position})
        work.is_warm = True
    job.notes.append(checking.STARTED_FROM_PLAN)
    job.inputs += files_of(source)


def _ends(x: float, y: float, x2: float | None = None, y2: float | None = None) -> Ends:
    if x2 is None or y2 is None or math.isnan(x2) or math.isnan(y2):
        x2, y2 = x, y
    return tuple(round(value, _DECIMALS) for value in (x, y, x2, y2))


def _cut_ends(cut: Cut) -> Ends:
    return _ends(*map(float, (*cut.start, *cut.end)))


def _read_stops(job: Job, source: Source) -> Iterator[_Stop]:
    path = local_path(source) if is_file(source) else None
    if path and path.suffix.lower() == ".json":
        yield from _json_stops(job, path)
    elif path and (board := read_machine_file(path, job.given, None)) is not None:
        for cut in board.cuts:
            size = None if cut.tool.diameter is None else float(cut.tool.diameter)
            yield _Stop(cut.tool, _cut_ends(cut), size, cut)
    else:
        for read in open_sheets(source, ReadOptions()).values():
            if (grid := read()).cells:
                table = to_table(grid, ReadOptions(), (X, Y, X2, Y2, ID, _VEHICLE))
                yield from _table_stops(table) if table.has(X) and table.has(Y) else ()


def _table_stops(table: Table) -> Iterator[_Stop]:
    """The tool is given by a column, by the diameter, or by the sheet."""
    sizes: list[float | None] = [None] * len(table)
    if table.has(DIAMETER):
        sizes = list(table.numbers(DIAMETER).tolist())
    places = [table.numbers(c, default=None if c.required else math.nan) for c in (X, Y, X2, Y2)]
    rows = zip(table.texts(_VEHICLE), sizes, table.texts(ID), *places, strict=True)
    for tool, size, name, *place in rows:
        if name != "home":
            yield _Stop((table.sheet, tool, size), _ends(*map(float, place)), size)


def _json_stops(job: Job, path: Path) -> Iterator[_Stop]:
    plan = json_file.read(path)
    xy = plan.places.positions()
    if xy is None or plan.places.geographic:
        raise InputError("its stops have no x and y", file=path, remedy="Give a drilling plan.")
    home = _ends(*job.travel.home)
    for number, route in enumerate(plan.routes):
        blank = [None] * len(route.visits)
        exits = zip(route.fields.get("x2", blank), route.fields.get("y2", blank), strict=True)
        for step, (visit, leaves) in enumerate(zip(route.visits, exits, strict=True)):
            ends = _ends(float(xy[visit, 0]), float(xy[visit, 1]), *leaves)
            if ends != home or 0 < step < len(route.visits) - 1:
                yield _Stop(number, ends, route.extra.get("diameter"))


def _match(job: Job, stops: list[_Stop]) -> tuple[dict[Tool, list[list[int]]], list[int]]:
    waiting: dict[Ends, list[int]] = defaultdict(list)
    for index, cut in enumerate(job.cuts):
        waiting[_cut_ends(cut)].append(index)
    runs: dict[Tool, list[list[int]]] = defaultdict(list)
    flipped: list[int] = []
    for _, group in groupby(stops, key=lambda stop: stop.tool):
        run: list[int] = []
        for stop in group:
            index, backwards = _take(job, waiting, stop, job.cuts[run[0]].tool if run else None)
            run.append(index)
            flipped += [index] * backwards
        tools = list(dict.fromkeys(job.cuts[index].tool for index in run))
        if len(tools) > 1:
            raise checking.BrokenRule(
                f"one tool makes the cuts of both {tools[0].describe()} and {tools[1].describe()}"
            )
        runs[tools[0]].append(run)
    if left := sorted(index for indices in waiting.values() for index in indices):
        cut = job.cuts[left[0]]
        more = f", as are {len(left) - 1:,} more" if len(left) > 1 else ""
        where = _place(_cut_ends(cut))
        raise checking.BrokenRule(f"the {cut.tool.name} hole at {where} is missing{more}")
    for work in job.passes:
        made = [index for run in runs[work.tool] for index in run]
        if work.pinned and made[-work.pinned :] != work.indices[-work.pinned :]:
            raise checking.BrokenRule(f"{work.tool.name} cuts an outline earlier than in the file")
        if work.pinned and not set(flipped).isdisjoint(made[-work.pinned :]):
            raise checking.BrokenRule(f"{work.tool.name} turns a slot round after an outline")
    return runs, flipped


def _take(
    job: Job, waiting: dict[Ends, list[int]], stop: _Stop, usual: Tool | None
) -> tuple[int, bool]:
    """Strikes off the cut that this stop makes. Of doubled holes, the tool in use has the say."""
    turnable = not any(work.keep_direction for work in job.passes[:1])
    backwards = stop.ends[2:] + stop.ends[:2]
    found = [(index, False) for index in waiting[stop.ends]]
    if turnable and backwards != stop.ends:
        found += [(index, True) for index in waiting[backwards] if job.cuts[index].reversible]
    fitting = [each for each in found if _same_cut(job.cuts[each[0]], stop)]
    if not fitting:
        fault = (
            "has another size or shape than in" if found else "is not in, or is once too often for,"
        )
        raise checking.BrokenRule(f"the hole at {_place(stop.ends)} {fault} {job.drawing.name}")
    index, turned = min(fitting, key=lambda each: job.cuts[each[0]].tool not in (usual, stop.tool))
    waiting[backwards if turned else stop.ends].remove(index)
    return index, turned


def _same_cut(cut: Cut, stop: _Stop) -> bool:
    size = cut.tool.diameter
    if (
        size is not None
        and stop.diameter is not None
        and abs(float(size) - stop.diameter) > _SAME_SIZE
    ):
        return False
    if stop.cut is None:
        return True
    if {cut.tool.plated, stop.cut.tool.plated} == {True, False}:
        return False
    if cut.reversible and stop.cut.reversible:
        return True
    return cut.canonical()[3:] == stop.cut.canonical()[3:]  # all but the tool and the start


def _place(ends: Ends) -> str:
    return f"({ends[0]:.10g}, {ends[1]:.10g}) mm"
