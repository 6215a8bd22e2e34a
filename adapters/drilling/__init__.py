"""Circuit boards: a drill file in, the same holes in the fastest order out."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Unpack

from adapters.drilling.given import start_from
from adapters.drilling.job import Setup, read_job
from adapters.drilling.planning import solve_jobs
from adapters.io.records import FilePath, ReadOptions, Source
from adapters.keywords import Keywords, split_keywords
from adapters.plan import Plan

__all__ = ["plan"]


class Options(Keywords, total=False):
    """The keywords of `plan`. `Setup` explains them."""

    home: tuple[float, float] | None
    metric: str | None
    machine: FilePath | None
    tool_order: str
    bits: Sequence[str]
    mill: bool
    keep_direction: bool
    number_format: str | None
    gcode: dict[str, Any] | None


def plan(source: Source, *, initial: Source | None = None, **options: Unpack[Options]) -> Plan:
    """The holes of a drill file, Gerber drill layer or table, in their fastest order.

    `initial` is a plan to start from. The plan's `write` also takes the extensions of Excellon and
    G-code files.
    """
    solving: dict[str, Any] = dict(options)
    setup, reading = split_keywords(solving, Options, Setup, ReadOptions)
    job = read_job(source, setup, reading)
    if initial is not None:
        start_from(job, initial)
    return solve_jobs([job], **solving)[0]
