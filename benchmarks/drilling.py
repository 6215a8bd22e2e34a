"""Drilling: the saving against each CAD tool's own order, the gaps, and a panel of 100,000 holes.

    python -m benchmarks.drilling [boards] [large] [panel]

Each run is the whole command in a new process, writing Excellon.
"""

from __future__ import annotations

import tempfile
from argparse import Namespace
from decimal import Decimal
from pathlib import Path
from typing import Any

from adapters.io.boards.board import Board
from adapters.io.boards.excellon.reader import read_excellon
from adapters.io.boards.excellon.writer import write_excellon
from benchmarks.datasets import DATA, records
from benchmarks.processes import plan_of
from benchmarks.targets import (
    Benchmark,
    Verdict,
    Verdicts,
)

BOARDS = DATA / "excellon"
LARGE_BOARD = BOARDS / "altium_limesdr_round.TXT"
LARGE_BOARD_SECONDS, LARGE_BOARD_GAP = 30, 0.015
PANEL_HOLES, PANEL_SECONDS, PANEL_GB = 100_000, 60, 1


def drill(path: Path, options: Namespace, *flags: object) -> dict[str, Any]:
    threads = ["--threads", options.threads] if options.threads else []
    with tempfile.TemporaryDirectory() as folder:
        return plan_of("drill", path, *flags, *threads, "--out", Path(folder, "fast.drl"))


def _verdict(name: str, plan: dict[str, Any], on_target: bool) -> Verdict:
    given, ours = plan["given_cost"], plan["cost"]
    gap = "no bound" if plan["gap"] is None else f"gap {plan['gap']:.3%}"
    text = (
        f"{name}: {plan['board']['holes'] + plan['board']['slots']:,} holes, "
        f"{given:,.0f} to {ours:,.0f} mm, saving {1 - ours / given:.1%}, "
        f"{'optimal' if plan['status'] == 'optimal' else gap}, "
        f"{plan['wall']:.1f} s, {plan['gigabytes']:.2f} GB"
    )
    return text, on_target and ours <= given


def within(plan: dict[str, Any], gap: float) -> bool:
    return plan["gap"] is not None and plan["gap"] <= gap


def boards(options: Namespace) -> Verdicts:
    """Every board but the largest, with default settings. Each is to be proven optimal."""
    for row in records("excellon/truth.csv"):
        if row["file"] != LARGE_BOARD.name:
            plan = drill(BOARDS / row["file"], options)
            yield _verdict(row["file"], plan, plan["status"] == "optimal")


def large(options: Namespace) -> Verdicts:
    plan = drill(LARGE_BOARD, options, "--time-limit", LARGE_BOARD_SECONDS)
    yield _verdict(LARGE_BOARD.name, plan, within(plan, LARGE_BOARD_GAP))


def panel(options: Namespace) -> Verdicts:
    """Copies of the largest board, four to a row, with default settings."""
    cuts = read_excellon(LARGE_BOARD.read_text()).cuts
    copies = [
        cut.shifted(Decimal(200 * (copy % 4)), Decimal(115 * (copy // 4)))
        for copy in range(PANEL_HOLES // len(cuts) + 1)
        for cut in cuts
    ]
    holes = sorted(copies[:PANEL_HOLES], key=lambda cut: cut.tool.number)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "panel.drl"
        path.write_text(write_excellon(Board(holes), holes))
        plan = drill(path, options)
    yield _verdict("panel", plan, plan["wall"] <= PANEL_SECONDS and plan["gigabytes"] <= PANEL_GB)


if __name__ == "__main__":
    benchmark = Benchmark(__doc__, boards, large, panel)
    benchmark.add_argument("--threads", type=int, help="all cores by default")
    benchmark.run()
