"""Text with commas, semicolons, tabs, bars or spaces between its cells."""

from __future__ import annotations

import csv
import gc
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import islice

from adapters.errors import InputError
from adapters.io import limits
from adapters.io.cells.numerals import is_number
from adapters.io.records import Cell, Grid
from adapters.io.tables.json_records import is_json, split_json
from adapters.io.tables.kml import is_kml, split_kml
from adapters.io.tables.markup import is_markup, split_markup
from adapters.io.text import Text, empty_file

# Rarest in ordinary text first: "1,5;2,5" splits evenly at either mark.
_SEPARATORS = "\t;|, "
_DECLARED = re.compile(r'\s*"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
_WRAPPED_LINE = re.compile(r'^"((?:[^"\n]++|"")*+)"$', re.MULTILINE)
_QUOTED_CELL = re.compile(r'(?:^|(?<=[,;\t| ]))"((?:[^"]++|"")*+)"(?=[,;\t| ]|$)', re.MULTILINE)
_FENCE = re.compile(r"^```\w*$", re.MULTILINE)
_WIDE_GAP = re.compile(" {2,}")
_RULE = re.compile(r"[-:=+| ]*[-=]{3}[-:=+| ]*")
_SAMPLE_CHARACTERS = 200_000
_SAMPLE_ROWS = 200


def split_text(content: Text, file: str) -> Grid:
    """The cells of a text file. Rows are numbered as a spreadsheet would show them."""
    text = content.text
    if is_kml(text):
        return split_kml(content, file)
    if is_markup(text):
        return split_markup(content, file)
    if is_json(text):
        return split_json(content, file)
    limits.check(text.count("\n"), limits.ROWS, "rows", file)
    if "```" in text:
        text = _FENCE.sub("", text)
    if declared := _DECLARED.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        text = _unwrapped(_without_empty_columns(text))
        separator = _likeliest_separator(text)
    if separator == " " and _is_aligned(text):
        separator, text = "\t", _WIDE_GAP.sub("\t", re.sub(r"(?m)^ +| +$", "", text))
    elif separator == " ":
        text = re.sub(r"(?m)^ +| +$", "", text.replace("\t", " "))
    else:
        limits.check(text.count(separator), limits.CELLS, "cells", file)
    with paused_collector():
        records = _parse(text, separator, file)
        rows = [row for row, record in enumerate(records, 1) if "".join(record).strip()]
        if separator in "| ":
            rows = [row for row in rows if not _RULE.fullmatch("".join(records[row - 1]))]
        cells: list[Sequence[Cell]] = [records[row - 1] for row in rows]
    if not cells:
        raise empty_file(file)
    limits.check(max(map(len, cells)), limits.COLUMNS, "columns", file)
    return Grid(
        file=file,
        cells=cells,
        rows=rows,
        separator=separator,
        ends_abruptly=rows[-1] == len(records) and not text.endswith("\n"),
        notes=list(content.notes),
    )


@contextmanager
def paused_collector() -> Iterator[None]:
    """Making a million lists sets off the cycle collector again and again, to find nothing."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _without_empty_columns(text: str) -> str:
    """Excel, set to semicolons, takes a line with commas for one cell and pads it with more."""
    lines = [line for line in text[:_SAMPLE_CHARACTERS].split("\n")[:20] if line.strip(";")]
    if lines and all(line.endswith(";") and ";" not in line.rstrip(";") for line in lines):
        return "\n".join(line.rstrip(";") for line in text.split("\n"))
    return text


def _is_aligned(text: str) -> bool:
    """Whether wide gaps separate the columns, so that a single space is within a name."""
    lines = [line.strip() for line in text[:_SAMPLE_CHARACTERS].split("\n")[:_SAMPLE_ROWS]]
    rows = [_WIDE_GAP.split(line) for line in lines if line and not _RULE.fullmatch(line)]
    widths = set(map(len, rows))
    cells = (cell.split() for row in rows for cell in row)
    return len(widths) == 1 and widths != {1} and not any(map(_are_several_values, cells))


def _are_several_values(parts: Sequence[str]) -> bool:
    numbers = [part for part in parts if is_number(part)]
    return len(parts) > 1 and (len(numbers) > 1 or not all(map(str.isdecimal, numbers)))


def _unwrapped(text: str) -> str:
    """Undo the quotes round whole lines, from a sheet that had each line in one cell."""
    lines = [line for line in text[:_SAMPLE_CHARACTERS].split("\n")[:20] if line]
    if not lines or not all(map(_WRAPPED_LINE.fullmatch, lines[:-1] or lines)):
        return text
    if not any(all(mark in line for line in lines) for mark in ",;\t"):
        return text
    return _WRAPPED_LINE.sub(lambda line: line[1].replace('""', '"'), text)


def _reader(text: str, separator: str, *, strict: bool = False) -> Iterator[list[str]]:
    return csv.reader(
        io.StringIO(text, newline="\n"), delimiter=separator, skipinitialspace=True, strict=strict
    )


def _parse(text: str, separator: str, file: str) -> list[list[str]]:
    """Forgive careless quotes inside a line, but never let one swallow the lines below."""
    with suppress(csv.Error):
        return list(_reader(text, separator, strict=True))
    lines = text.split("\n")
    records: list[list[str]] = []
    start = 0
    while start < len(lines):
        rest = (lines[index] + "\n" for index in range(start, len(lines)))
        reader = csv.reader(rest, delimiter=separator, skipinitialspace=True, strict=True)
        done = 0
        try:
            for record in reader:
                records.append(record)
                done = reader.line_num
            break
        except csv.Error:
            records.append(_parse_line(lines[start + done], separator, file, len(records) + 1))
            start += done + 1
    return records


def _parse_line(line: str, separator: str, file: str, row: int) -> list[str]:
    try:
        record = next(_reader(line + "\n", separator))
    except csv.Error:
        raise InputError(
            f"a cell is longer than the limit of {csv.field_size_limit():,} characters",
            file=file,
            row=row,
            remedy="Remove its column.",
        ) from None
    if record[-1].endswith("\n"):
        raise InputError(
            "a quotation mark is opened and never closed",
            file=file,
            row=row,
            remedy="Close or remove it, and check that the file is not cut short.",
        )
    return record


def _likeliest_separator(text: str) -> str:
    sample = text[:_SAMPLE_CHARACTERS]
    if len(text) > len(sample) and "\n" in sample:
        sample = sample[: sample.rindex("\n")]
    # A mark within a quoted cell separates nothing.
    sample = _QUOTED_CELL.sub(lambda cell: "0" if is_number(cell[1]) else "q", sample)
    scores = {mark: _fitness(sample, mark) for mark in _SEPARATORS if mark in sample}
    best = max(scores, key=scores.__getitem__, default=",")
    header = _header_line(sample, best)
    close = (mark for mark, score in scores.items() if score >= 0.85 * scores[best] > 0)
    return next((mark for mark in close if header is None or mark in header), ",")


def _header_line(sample: str, separator: str) -> str | None:
    """The first line that the separator splits as it does most others, if it has no number."""
    lines = [line for line in sample.split("\n", _SAMPLE_ROWS)[:_SAMPLE_ROWS] if separator in line]
    counts = [line.count(separator) for line in lines]
    if not lines or separator == " ":
        return None
    first = lines[counts.index(Counter(counts).most_common(1)[0][0])]
    return None if any(map(is_number, first.split(separator))) else first


def _fitness(sample: str, separator: str) -> float:
    """How evenly the separator splits the rows, and how clean the cells come out."""
    try:
        records = list(islice(filter(any, _reader(sample, separator)), _SAMPLE_ROWS))
    except csv.Error:
        return 0
    if separator == " ":
        records = [[cell for cell in record if cell] for record in records]
    widths = Counter(len(record) for record in records if len(record) > 1)
    if not widths:
        return 0
    split = widths.total() / len(records)
    even = max(widths.values()) / len(records)
    cells = [cell for record in records[-20:] for cell in record[:50]]
    numbers = sum(map(is_number, cells)) / len(cells)
    if separator != " ":
        return split + even / 2 + numbers / 4
    # Spaces are everywhere, so they separate only where they leave whole numbers behind,
    # as in "1,5 2,5" and not in "1.5, 2.5".
    torn = any(cell.endswith((",", ";")) or cell in "|" for cell in cells)
    return 0 if torn or numbers < 0.2 else split + even / 2 + numbers - 0.3
