"""TSPLIB problems and tours, as G. Reinelt's "TSPLIB 95" defines them and LKH extends them."""

from __future__ import annotations

import re

import numpy as np

from adapters.errors import InputError, ignore_remedy
from adapters.io import intake, limits
from adapters.io.cells.columns import is_ignored
from adapters.io.cells.numerals import is_number
from adapters.io.records import FilePath, Floats, Indices, ReadOptions, listed
from adapters.io.research import vrplib
from adapters.io.research.instance import Instance
from adapters.io.research.tsplib_sections import COUNT_REMEDY, Document, split_document
from adapters.io.text import read_text

_KINDS = ("TSP", "ATSP", "HCP", "SOP", *vrplib.DIALECTS)
_AXES = dict.fromkeys(("EUC_2D", "MAN_2D", "MAX_2D", "CEIL_2D", "GEO", "ATT"), 2)
_AXES |= dict.fromkeys(("EXACT_2D", "FLOOR_2D", "TOR_2D", "GEOM", "GEO_MEEUS", "GEOM_MEEUS"), 2)
_AXES |= dict.fromkeys(("EUC_3D", "MAN_3D", "MAX_3D", "CEIL_3D", "XRAY1", "XRAY2"), 3)
_AXES |= dict.fromkeys(("EXACT_3D", "FLOOR_3D", "TOR_3D"), 3)
_EXACT_SCALE = 1000
_TRIANGLES = (
    "LOWER_ROW", "LOWER_DIAG_ROW", "UPPER_ROW", "UPPER_DIAG_ROW",
    "LOWER_COL", "LOWER_DIAG_COL", "UPPER_COL", "UPPER_DIAG_COL",
)  # fmt: skip
_READ = {
    *("NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "EDGE_DATA_SECTION", "FIXED_EDGES_SECTION"),
    *("DISPLAY_DATA_SECTION", "DEPOT_SECTION", "TOUR_SECTION", "DIMENSION", "GRID_SIZE"),
}
_RULE = re.compile(
    r"\w+_SECTION|VEHICLES(?:_\w+)?|DISTANCE|SALESMEN|MTSP_\w+|MAX_\w+|RISK_THRESHOLD|SCALE"
)
# In a fleet's file, any other keyword with a number may be a limit.
_REMARK = re.compile(
    r"NAME|COMMENT\w*|AUTHORS?|SOURCE|DATE|YEAR|VERSION|SEED|BKS|\w*(?:BEST|OPTIM|BOUND)\w*"
)


def parse_tsplib(text: str, file: str, options: ReadOptions) -> Instance:
    """A rule that would not be kept is refused, unless `options` ignores its keyword."""
    document = split_document(text, file)
    kind, size = _kind(document), _dimension(document)
    ignored = _screen_rules(document, kind, options)
    if kind == "HCP":
        _check_nodes_exist(document, size)
    instance = Instance(kind=kind, ids=[], header=document.header)
    nodes = _read_weights(document, instance, size)
    instance.ids = list(map(str, nodes.tolist()))
    if kind == "HCP" or "EDGE_DATA_SECTION" in document.sections:
        layout = document.word("EDGE_DATA_FORMAT")
        instance.edges = _edges(document, "EDGE_DATA_SECTION", nodes, layout)
    if "FIXED_EDGES_SECTION" in document.sections:
        instance.fixed_edges = _edges(document, "FIXED_EDGES_SECTION", nodes)
    if "DISPLAY_DATA_SECTION" in document.sections:
        instance.display = document.per_node("DISPLAY_DATA_SECTION", nodes, 2)
    if kind == "SOP" and instance.matrix is not None:
        marked = instance.matrix == -1
        instance.precedences, instance.matrix[marked] = np.argwhere(marked.T), np.inf
    if kind in vrplib.DIALECTS:
        vrplib.read_fleet(document, instance, nodes, ignored)
    if document.may_be_cut():
        raise InputError(
            "the file ends without EOF or a line break, so its last number may be cut short",
            file=file,
            line=text.count("\n") + 1,
            remedy="Copy it again or, if it is complete, add a last line EOF.",
        )
    return instance


def read_tour(path: FilePath) -> list[list[int]]:
    """The tours in a TOUR file, in the file's own node numbers."""
    document = split_document(read_text(path).text, str(path))
    numbers = document.integers("TOUR_SECTION")
    tours = _lists(numbers)
    is_open = numbers.size and numbers[-1] != -1 and "DIMENSION" in document.header
    if not tours or (is_open and sum(map(len, tours)) < _dimension(document)):
        raise document.error("the tour is incomplete", COUNT_REMEDY, "TOUR_SECTION")
    return tours


def _kind(document: Document) -> str:
    is_tour = "TOUR_SECTION" in document.sections
    kind = document.word("TYPE") or ("TOUR" if is_tour else vrplib.implied_kind(document) or "TSP")
    if kind == "TOUR":
        raise document.error("this is a tour, not a problem", "Give the file that it solves.")
    if kind not in _KINDS:
        raise document.bad_value("TYPE", f"Use {listed(_KINDS, len(_KINDS))}.")
    return kind


def _screen_rules(document: Document, kind: str, options: ReadOptions) -> set[str]:
    """Takes the rules that are ignored out of the document, and returns their keywords."""
    is_fleet, ignored = kind in vrplib.DIALECTS, set()
    kept = vrplib.keywords(kind) if is_fleet else set()
    if not document.word("EDGE_WEIGHT_TYPE").startswith(("GEO", "XRAY")):
        kept.add("SCALE")
    for keyword in document.lines:
        word = document.word(keyword)
        may_bind = is_fleet and is_number(word) and not _REMARK.fullmatch(keyword)
        if keyword in _READ or not (keyword in kept or may_bind or _RULE.fullmatch(keyword)):
            continue
        is_idle = keyword in ("VEHICLES", "SALESMEN", "SCALE", "DEMAND_DIMENSION") and word == "1"
        if is_ignored(options, None, keyword):
            intake.leave_aside(None, keyword)
            ignored.add(keyword)
            document.header.pop(keyword, None)
            document.sections.pop(keyword, None)
        elif keyword not in kept and not is_idle:
            problem = f"{keyword} holds a rule that would not be kept"
            intake.refuse(document.error(problem, ignore_remedy(keyword), keyword))
    return ignored


def _check_nodes_exist(document: Document, size: int) -> None:
    """A graph has no line for each node, so a few bytes could claim millions of them."""
    count = len(document.numbers(section := "EDGE_DATA_SECTION"))
    if size > max(count, limits.MATRIX_PLACES):
        problem = f"DIMENSION is {size:,}, but {section} has only {count:,} numbers"
        raise document.error(problem, COUNT_REMEDY, "DIMENSION")


def _dimension(document: Document) -> int:
    text = document.word("DIMENSION")
    if not (text.isdecimal() and len(text) < 100 and int(text) > 0):
        raise document.bad_value("DIMENSION", 'Give the number of nodes, as in "DIMENSION: 52".')
    limits.check(int(text), limits.ROWS, "nodes", document.file)
    return int(text)


def _read_weights(document: Document, instance: Instance, size: int) -> Indices:
    """Fill in the coordinates or the matrix, and return the file's node numbers."""
    nodes = np.arange(1, size + 1, dtype=np.int64)
    has_matrix = "EDGE_WEIGHT_SECTION" in document.sections
    weight_type = document.word("EDGE_WEIGHT_TYPE") or ("EXPLICIT" if has_matrix else "")
    if weight_type in _AXES:
        axes = _AXES[weight_type]
        nodes, instance.coordinates = document.node_rows("NODE_COORD_SECTION", size, axes)
    elif weight_type == "EXPLICIT":
        instance.matrix = _matrix(document, instance, size)
        if "NODE_COORD_SECTION" in document.sections:
            axes = 3 if document.word("NODE_COORD_TYPE") == "THREED_COORDS" else 2
            instance.display = document.per_node("NODE_COORD_SECTION", nodes, axes)[:, :2]
    elif instance.kind == "HCP":
        return nodes
    else:
        raise document.bad_value(
            "EDGE_WEIGHT_TYPE", f"Use EXPLICIT, {listed(list(_AXES), len(_AXES))}."
        )
    instance.weight_type = weight_type
    instance.scale = _above_0(document, "SCALE", _EXACT_SCALE if "EXACT" in weight_type else 1)
    instance.grid_size = _above_0(document, "GRID_SIZE", instance.grid_size)
    return nodes


def _above_0(document: Document, keyword: str, default: float) -> float:
    if (value := document.amount(keyword) if keyword in document.header else default) == 0:
        raise document.bad_value(keyword, "Give a number above 0.")
    return value


def _matrix(document: Document, instance: Instance, size: int) -> Floats:
    limits.check_matrix(size, document.file)
    section, layout = "EDGE_WEIGHT_SECTION", document.word("EDGE_WEIGHT_FORMAT")
    values = document.numbers(section)
    if instance.kind == "SOP" and len(values) == size * size + 1:
        values = values[1:]
    if layout == "FULL_MATRIX" or (not layout and len(values) == size * size):
        if len(values) == size * size:
            values[:: size + 1] = 0  # the diagonal often holds a huge number that means nothing
        matrix = document.counted(section, values, size * size).reshape(size, size)
        if instance.kind == "TSP" and not np.array_equal(matrix, matrix.T):
            instance.kind = "ATSP"
            instance.notes.append("TYPE is TSP, but the matrix is asymmetric; read as ATSP.")
        return matrix
    if layout not in _TRIANGLES:
        remedy = f"Use FULL_MATRIX, {listed(_TRIANGLES)}."
        raise document.bad_value("EDGE_WEIGHT_FORMAT", remedy)
    # A triangle by columns is the other triangle by rows.
    is_lower, has_diagonal = ("LOWER" in layout) == ("ROW" in layout), "DIAG" in layout
    document.counted(section, values, size * (size + (1 if has_diagonal else -1)) // 2)
    lower = np.tri(size, k=0 if has_diagonal else -1, dtype=bool)
    matrix = np.zeros((size, size))
    for side in (matrix, matrix.T):
        side[lower if is_lower else lower.T] = values
    np.fill_diagonal(matrix, 0)
    return matrix


def _lists(numbers: Indices) -> list[list[int]]:
    """The runs of nodes between the entries -1."""
    parts = np.split(numbers, np.flatnonzero(numbers == -1))
    return [nodes for part in parts if (nodes := part[part != -1].tolist())]


def _edges(document: Document, section: str, nodes: Indices, layout: str = "EDGE_LIST") -> Indices:
    numbers = document.integers(section)
    if not numbers.size or numbers[-1] != -1:
        remedy = "Add it; the file may be cut short."
        raise document.error(f"{section} does not end in -1", remedy, section)
    ends = numbers[:-1]
    if layout == "ADJ_LIST":
        pairs = [(node, other) for node, *others in _lists(ends) for other in others]
        ends = np.array(pairs, np.int64).ravel()
    if len(ends) % 2:
        raise document.error(f"an edge in {section} has one end", "Give two nodes a line.", section)
    return document.positions(section, ends, nodes).reshape(-1, 2)
