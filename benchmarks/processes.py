"""Runs work in a new process, and measures its time and memory."""

from __future__ import annotations

import json
import multiprocessing
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor, as_completed
from typing import Any, NamedTuple, TypeVar

COMMAND = [sys.executable, "-m", "adapters"]
_RSS_GIGABYTES = 1e-9 if sys.platform == "darwin" else 1024e-9

T = TypeVar("T")
Item = TypeVar("Item")


class Run(NamedTuple):
    printed: bytes
    seconds: float
    gigabytes: float


def peak_gigabytes() -> float:
    """The most memory that this process has held."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * _RSS_GIGABYTES


def run_command(*arguments: object) -> Run:
    """Runs Tourwright's command, and ends the benchmark if it fails."""
    return run_program(*COMMAND, *arguments)


def run_program(*arguments: object) -> Run:
    """Runs any program, and ends the benchmark if it fails."""
    words = [str(argument) for argument in arguments]
    with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as err:
        started = time.perf_counter()
        process = subprocess.Popen(words, stdout=out, stderr=err)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        out.seek(0)
        err.seek(0)
        if status:
            raise SystemExit(f"{' '.join(words)} failed: {err.read().decode()}")
        return Run(out.read(), seconds, usage.ru_maxrss * _RSS_GIGABYTES)


def plan_of(*arguments: object) -> dict[str, Any]:
    """The command's plan, with the process's wall time and peak memory."""
    run = run_command(*arguments, "--json")
    return {**json.loads(run.printed), "wall": run.seconds, "gigabytes": run.gigabytes}


def in_new_process(function: Callable[..., T], *arguments: object, **options: object) -> T:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        return executor.submit(function, *arguments, **options).result()


def side_by_side(function: Callable[[Item], T], items: Iterable[Item], jobs: int) -> Iterator[T]:
    """Yields the results as they come. ``function`` runs in a thread, and should start processes.

    With several jobs on Linux, each thread has a core of its own, which its processes inherit.
    """
    if jobs == 1:
        yield from map(function, items)
        return
    can_pin = hasattr(os, "sched_setaffinity")
    cores = list(os.sched_getaffinity(0) if can_pin else range(os.cpu_count() or 1))
    if not 1 <= jobs <= len(cores):
        raise SystemExit(f"the number of jobs must be from 1 to {len(cores)}, one for each core")

    def take_core() -> None:
        if can_pin:
            os.sched_setaffinity(0, {cores.pop()})

    threads = ThreadPoolExecutor(jobs, initializer=take_core)
    try:
        for future in as_completed([threads.submit(function, item) for item in items]):
            yield future.result()
    finally:
        threads.shutdown(cancel_futures=True)
