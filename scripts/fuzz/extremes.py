"""Solves each table with very small and very large numbers in it, which random changes seldom do.

python -m scripts.fuzz.extremes [READER ...]
"""

from __future__ import annotations

import csv
import io
import re
import sys
from collections.abc import Iterable, Iterator, Sequence

from scripts.fuzz.campaign import Trial, attempt
from scripts.fuzz.targets import Target, as_csv, targets

NUMBERS = ("0", "1e-320", "1e-300", "1e-150", "1e-18", "1e-9", "1e9", "1e12", "1e15")
_NUMBER = re.compile(r"-?[\d.:]+")


def tables(readers: Iterable[str]) -> list[str]:
    return [name for name in readers if name.endswith("-table")]


def trials(target: Target, numbers: Sequence[str] = NUMBERS) -> Iterator[tuple[str, Trial]]:
    """Each number in each numeric column: in its first cell, in its last, and in all."""
    [files] = target.seeds
    for name, content in files.items():
        rows = list(csv.reader(io.StringIO(content.decode("utf-8-sig"))))
        for column, title in enumerate(rows[0]):
            numeric = [r for r, row in enumerate(rows) if _NUMBER.fullmatch(row[column])]
            for chosen in dict.fromkeys(map(tuple, (numeric[:1], numeric[-1:], numeric))):
                for number in numbers if chosen else ():
                    changed = [list(row) for row in rows]
                    for row in chosen:
                        changed[row][column] = number
                    where = f"{name}, {title} = {number} in {len(chosen)} rows"
                    yield where, attempt(target, files | {name: as_csv(changed)})


def main() -> int:
    known, faults = targets(), 0
    for name in sys.argv[1:] or tables(known):
        for where, trial in trials(known[name]):
            if trial.is_fault:
                faults += 1
                print(f"{name}: {where}: {trial.site}: {str(trial.error)[:100]!r}", flush=True)
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main())
