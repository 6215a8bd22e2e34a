"""The table of a run: a row for each job, or for each plan of a job that makes several."""

from __future__ import annotations

import json
import os
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any, BinaryIO

from adapters.errors import InputError
from adapters.io.cells.columns import Column, squeezed
from adapters.io.output import check_output, whole_file
from adapters.io.records import extension_of, local_path
from adapters.io.tables.sheets import read_table
from adapters.jobs.tasks import Task, file_key
from adapters.report import csv_file, wording
from adapters.report.tables import OutputTable, aligned
from adapters.runner.console import Console, Exit

FORMAT = 1
EXTENSIONS = (".xlsx", ".csv", ".json")

Row = dict[str, Any]

_FIGURES = (
    "status", "cost", "lower_bound", "gap", "unit", "routes", "stops", "skipped", "seconds",
    "cross_check",
)  # fmt: skip
_OUTCOMES: dict[int | None, str] = {
    Exit.PLAN: "done",
    Exit.NO_PLAN: "no plan",
    Exit.INTERRUPTED: "interrupted",
    None: "not run",
}
_SHEET_DECIMALS = {"Cost": 3, "Lower bound": 3, "Gap": 5, "Seconds": 2}
_FIRST_COLUMNS = [Column(key) for key in ("job", "command", "outcome")]
_LONGEST_NAME = 40
_NOTABLE = ("Error", "Warning", "Skipped", "Not written", "Kept")


def outcome(task: Task) -> str:
    return "partial" if task.result.is_partial else _OUTCOMES.get(task.result.code, "failed")


def remarks(task: Task) -> list[str]:
    """What a job said that its user should not miss."""
    lines = task.result.messages.splitlines()
    plans = task.result.plans
    claims = [f"{p['claim']}." for p in plans if p["status"] == "partial" or p.get("ignored")]
    reasons = [plan["reason"] for plan in plans if plan["reason"]]
    return claims + reasons + [line for line in lines if line.startswith(_NOTABLE)]


def show(tasks: Sequence[Task], console: Console, *, as_json: bool) -> None:
    """A single job shows what its command does. So does any job whose result is not a plan."""
    if any(task.result.is_resumed for task in tasks):
        console.tell("Jobs that were finished earlier were not run again; --redo does that.")
    if as_json:
        console.show(_as_json(tasks))
    elif len(tasks) > 1:
        others = [t.result.printed for t in tasks if t.result.printed and not t.result.plans]
        console.show("\n".join([*others, _as_text(tasks)]))
    elif printed := tasks[0].result.printed:
        console.show(printed.removesuffix("\n"))


def _rows(tasks: Sequence[Task]) -> list[Row]:
    return [
        {
            "job": task.name,
            "command": task.command,
            "outcome": outcome(task),
            **{key: plan.get(key) for key in _FIGURES},
            "message": " ".join(remarks(task)),
            "resumed": task.result.is_resumed,
            "exit_code": task.result.code,
            "job_file": task.file,
            "claim": plan.get("claim"),
            "ignored": plan.get("ignored", []),
        }
        for task in tasks
        for plan in task.result.plans or [{}]
    ]


def _as_text(tasks: Sequence[Task]) -> str:
    rows = _rows(tasks)
    table = [("Job", "Result", "Cost", "Gap", "Routes", "Stops"), *map(_line, rows)]
    lines = aligned(table, is_text=[True, True, False, False, False, False])
    lines += [
        wording.printable(f"{row['job']}: {row['claim']}.")
        for row in rows
        if row["status"] == "partial" or row["ignored"]
    ]
    counts = ", ".join(f"{n:,} {word}" for word, n in Counter(map(outcome, tasks)).items())
    return "\n".join([*lines, "", f"{wording.counted(len(tasks), 'job', 'jobs')}: {counts}."])


def _line(row: Row) -> tuple[str, ...]:
    cost = gap = ""
    if row["cost"] is not None:
        places = wording.shared_decimals([row["cost"]])
        cost = f"{wording.number(row['cost'], places)} {row['unit'] or ''}"
    if row["gap"] is not None:
        gap = "0" if row["gap"] == 0 else wording.short_gap(row["gap"])
    verdict = row["status"] if row["outcome"] == "done" and row["status"] else row["outcome"]
    counts = (f"{row[key]:,}" if row["routes"] else "" for key in ("routes", "stops"))
    return wording.printable(row["job"])[:_LONGEST_NAME], verdict, cost.strip(), gap, *counts


def _as_json(tasks: Sequence[Task]) -> str:
    return json.dumps({"format": FORMAT, "jobs": _rows(tasks)}, indent=1)


def check_outputs(tasks: Sequence[Task], paths: Sequence[str]) -> None:
    """Refuse a summary that could not be written, or would replace a file of one of the jobs."""
    calls = [task.call for task in tasks if task.call]
    for path in paths:
        check_output(path, extensions=EXTENSIONS, inputs={p for c in calls for p in c.inputs()})
        if file_key(path) in {file_key(each) for call in calls for each in call.outputs()}:
            raise InputError("a job writes this file", file=path, remedy="Choose another name.")


def write(tasks: Sequence[Task], path: str) -> None:
    is_private = any(task.call and task.call.is_private(task.result) for task in tasks)
    with whole_file(path, private=is_private) as stream:
        match extension_of(path):
            case ".json":
                stream.write(_as_json(tasks).encode())
            case ".csv":
                rows = _flat_rows(tasks)
                csv_file.write_table([list(rows[0]), *(row.values() for row in rows)], stream)
            case _:
                _write_workbook(_flat_rows(tasks), stream)


def _flat_rows(tasks: Sequence[Task]) -> list[Row]:
    return [
        row | {"ignored": ", ".join(each["column"] or each["sheet"] for each in row["ignored"])}
        for row in _rows(tasks)
    ]


def written_before(paths: Sequence[str]) -> list[Path]:
    """The paths that hold an earlier summary, which no pattern may take for an input."""
    return [local_path(path) for path in paths if _is_summary(path)]


def _is_summary(path: str) -> bool:
    if extension_of(path) == ".json" or not os.path.isfile(local_path(path)):  # noqa: PTH113
        return False
    try:
        headers = read_table(path, expect=_FIRST_COLUMNS).headers
    except InputError:
        return False
    return list(map(squeezed, headers[:3])) == [column.key for column in _FIRST_COLUMNS]


def _write_workbook(rows: list[Row], stream: BinaryIO) -> None:
    from adapters.report.workbook.sheets import write_tables

    headers = list(map(wording.field_name, rows[0]))
    table = OutputTable("Jobs", headers, [list(row.values()) for row in rows], _SHEET_DECIMALS)
    write_tables("Jobs", [table], stream)
