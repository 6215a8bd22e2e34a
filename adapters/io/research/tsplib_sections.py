"""The syntax of TSPLIB files: keywords, and sections of numbers."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

import numpy as np

from adapters.errors import InputError
from adapters.io.matrices.matrix import LARGEST_COST
from adapters.io.records import Floats, Indices, quoted

_KEYWORD_LINE = re.compile(r"\n[ \t\"]*([A-Za-z_][A-Za-z_0-9]*)[ \t]*[:=]?([^\n]*)")
_HEADER_LINE = re.compile(
    r"(?im)^[ \t]*(NAME|TYPE|COMMENT|DIMENSION|EDGE_WEIGHT_TYPE|EDGE_WEIGHT_FORMAT)[ \t]*:"
)
_SECTION_LINE = re.compile(
    r"(?im)^[ \t]*(NODE_COORD|EDGE_WEIGHT|EDGE_DATA|TOUR)_SECTION(?: *:)?(?: [-+.\de \t]*|\t*)$"
)
_REMARK = re.compile(r"(?m)^[ \t]*(?:#|//).*")
_PIECE = 1 << 22
_SPELLINGS = {
    **{
        f"{name}S_SECTION": f"{name}_SECTION"
        for name in ("DEMAND", "DEPOT", "TIME_WINDOW", "SERVICE_TIME", "RELEASE_TIME", "PRIZE")
    },
    "LINEHAUL_SECTION": "DEMAND_SECTION",
    "NUM_VEHICLES": "VEHICLES",
}
COUNT_REMEDY = "Check DIMENSION, and that the file is not cut short."


def is_tsplib(text: str) -> bool:
    """A table may be titled "Name: ...", so it takes a section or DIMENSION, or three keys."""
    head = text[:20_000]
    if head.lstrip().startswith("<"):  # whose descriptions may have any such lines
        return False
    keys = {key.upper() for key in _HEADER_LINE.findall(head)}
    return bool(_SECTION_LINE.search(head) or "DIMENSION" in keys or len(keys) > 2)


@dataclass
class Document:
    file: str
    header: dict[str, str] = field(default_factory=dict)
    sections: dict[str, str] = field(default_factory=dict)
    lines: dict[str, int] = field(default_factory=dict)
    """The line on which each keyword stands."""
    ends_abruptly: bool = False
    has_eof: bool = False

    def error(self, problem: str, remedy: str, keyword: str = "", below: int = 0) -> InputError:
        line = self.lines[keyword] + below if keyword in self.lines else None
        return InputError(problem, file=self.file, line=line, remedy=remedy)

    def bad_value(self, keyword: str, remedy: str) -> InputError:
        value = self.word(keyword)
        problem = f"{keyword} {quoted(value)} cannot be used" if value else f"there is no {keyword}"
        return self.error(problem, remedy, keyword)

    def word(self, keyword: str) -> str:
        """A keyword's value, without the remark that some files add to it."""
        return next(iter(self.header.get(keyword, "").upper().split()), "")

    def numbers(self, section: str) -> Floats:
        if section not in self.sections:
            raise self.error(f"there is no {section}", "Add it; the file may be cut short.")
        text = self.sections[section]
        pieces, start = [np.empty(0)], 0
        while start < len(text):
            end = text.find("\n", start + _PIECE) + 1 or len(text)
            if (piece := finite_numbers(text[start:end])) is None:
                raise self._bad_number(section)
            pieces.append(piece)
            start = end
        return np.concatenate(pieces)

    def rows(self, section: str) -> list[list[float]]:
        """The numbers of each line, less any -1 that closes the section."""
        self.numbers(section)
        lines = (line.split() for line in self.sections[section].split("\n"))
        rows = [list(map(float, line)) for line in lines if line]
        return rows[:-1] if rows[-1:] == [[-1]] else rows

    def amount(self, keyword: str) -> float:
        """A keyword's number, which is 0 or more."""
        values = finite_numbers(self.word(keyword))
        if values is None or len(values) != 1 or not 0 <= values[0] < LARGEST_COST:
            raise self.bad_value(keyword, f'Give a number, as in "{keyword}: 100".')
        return float(values[0])

    def counted(self, section: str, values: Floats, count: int) -> Floats:
        if len(values) != count:
            problem = f"{section} has {len(values):,} numbers where {count:,} are expected"
            raise self.error(problem, COUNT_REMEDY, section)
        if count and np.abs(values).max() >= LARGEST_COST:
            raise self.error(f"{section} has a number of over 15 digits", "Scale it down.", section)
        return values

    def integers(self, section: str, values: Floats | None = None) -> Indices:
        """The section's numbers, or these among them."""
        values = self.numbers(section) if values is None else values
        if (broken := values[(values % 1 != 0) | (np.abs(values) >= LARGEST_COST)]).size:
            problem = f"{broken[0]:.12g} in {section} is not a node number"
            raise self.error(problem, "Check for a missing or extra value near it.", section)
        return values.astype(np.int64)

    def node_rows(self, section: str, size: int, width: int) -> tuple[Indices, Floats]:
        """The node number that starts each row of a section, and the `width` values after it."""
        values, count = self.numbers(section), size * (1 + width)
        is_closed = len(values) == count + 1 and values[-1] == -1
        table = self.counted(section, values[:-1] if is_closed else values, count).reshape(size, -1)
        nodes = self.integers(section, table[:, 0])
        ordered = np.sort(nodes)
        if (repeats := ordered[1:][ordered[1:] == ordered[:-1]]).size:
            problem = f"node {repeats[0]} is listed twice in {section}"
            raise self.error(problem, "Give each node a number of its own.", section)
        return nodes, np.ascontiguousarray(table[:, 1:])

    def positions(self, section: str, numbers: Floats | Indices, nodes: Indices) -> Indices:
        """From the file's node numbers to positions in `nodes`."""
        order = np.argsort(nodes)
        found = order[np.searchsorted(nodes, numbers, sorter=order).clip(max=len(nodes) - 1)]
        if (unknown := numbers[nodes[found] != numbers]).size:
            problem = f"{section} names node {unknown[0]:.15g}, which does not exist"
            raise self.error(problem, "Correct it, or DIMENSION.", section)
        return np.asarray(found, np.int64)

    def per_node(self, section: str, nodes: Indices, width: int) -> Floats:
        numbers, values = self.node_rows(section, len(nodes), width)
        return values[np.argsort(self.positions(section, numbers, nodes))]

    def may_be_cut(self) -> bool:
        """Whether the file stops in a number that could have had more digits."""
        last = max(self.lines, key=self.lines.__getitem__, default="")
        if not self.ends_abruptly or last not in self.sections or last == "DEPOT_SECTION":
            return False
        return ends_in_short_number(self.sections[last])

    def _bad_number(self, section: str) -> InputError:
        below, token = next(
            (below, token)
            for below, line in enumerate(self.sections[section].split("\n"))
            for token in line.split()
            if finite_numbers(token) is None
        )
        remedy = 'Write numbers with "." as the decimal mark and spaces between them.'
        return self.error(f"{quoted(token)} in {section} is not a number", remedy, section, below)


def ends_in_short_number(text: str) -> bool:
    """Whether the last number is shorter than those that end the lines above it. Many complete
    files lack a last line break, so that alone is no sign of a cut."""
    *others, last = ["", *(line.split()[-1] for line in text[-5000:].split("\n") if line.strip())]
    is_whole = last == "-1" or (last == "0" and not any("." in other for other in others))
    return not is_whole and len(last) < max(map(len, others), default=0)


def finite_numbers(text: str) -> Floats | None:
    """The text's words as numbers, or None if any is something else."""
    try:
        values = np.array(text.split(), np.float64)
    except ValueError:
        return None
    return values if np.isfinite(values).all() else None


def split_document(text: str, file: str) -> Document:
    text = "\n" + (_REMARK.sub("", text) if "#" in text or "//" in text else text)
    document = Document(file, ends_abruptly=not text[-1].isspace())
    section, start, line, counted = None, 0, 0, 0
    for match in _KEYWORD_LINE.finditer(text):
        keyword, value = _SPELLINGS.get(match[1].upper(), match[1].upper()), match[2].strip()
        is_section = keyword.endswith("_SECTION")
        if section and not (is_section or keyword == "EOF" or re.search("[:=]", match[0])):
            continue  # a stray word among numbers, which `numbers` will point out
        if section:
            document.sections[section] = text[start : match.start()]
        if keyword == "EOF":
            document.ends_abruptly, document.has_eof = False, True
            return document
        line += text.count("\n", counted, match.start() + 1)
        counted = match.start() + 1
        is_repeat = keyword in document.lines
        document.lines[keyword] = line
        if is_repeat and (
            is_section or (keyword != "COMMENT" and value != document.header[keyword])
        ):
            raise document.error(f"{keyword} is given twice", "Keep one of them.", keyword)
        section, start = (keyword if is_section else None), match.start(2)
        if not is_section:
            document.header[keyword] = value
    if section:
        document.sections[section] = text[start:]
    return document
