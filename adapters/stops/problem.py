"""The `routing` problem that a network and the user's rules state."""

from __future__ import annotations

import re
from collections import defaultdict
from typing import Any

import routing
from adapters.errors import InputError, flag
from adapters.io import intake
from adapters.io.places.unplaced import remedy_for
from adapters.io.records import Skipped, cell_text, label_key, listed, quoted
from adapters.stops.network import Network
from adapters.stops.options import RouteRules

_PASSED_ON = ("open", "revisit", "min_stops", "max_stops", "max_one_stop_routes")


def state(network: Network, rules: RouteRules) -> tuple[routing.TSP, dict[int, str]]:
    """The problem, and the names of those salesmen who have one, by their number from 0."""
    start, end = (
        None if given is None else _node(network, given, option)
        for given, option in ((rules.start, "--start"), (rules.end, "--end"))
    )
    if network.kind == "SOP":
        start, end = start or 0, network.costs.size - 1 if end is None else end
    options = {name: getattr(rules, name) for name in _PASSED_ON}
    options["objective"] = rules.objective or "total"
    options.update(start=start, end=end, salesmen=1 if rules.salesmen is None else rules.salesmen)
    if (instance := network.instance) is not None:
        options.update(fixed_edges=instance.fixed_edges, precedences=instance.precedences)
    problem = _problem(network, options)
    if network.lacks_first_row and rules.start is None and problem.start is not None:
        lost = "routes start at the first row, which has no usable place"
        otherwise = f"Or start elsewhere, as with {flag('--start', network.names.ids[0])}."
        intake.refuse(_unplaced(network, network.blank.skipped[0], lost, otherwise))
    pins = _pins(network, rules, {problem.start, problem.end})
    if not pins:
        return problem, {}
    numbers = _number_salesmen(list(dict.fromkeys(pins.values())), problem.salesmen[1])
    options["pinned"] = {node: numbers[salesman] for node, salesman in pins.items()}
    called = {number: name for name, number in reversed(numbers.items()) if not name.isdecimal()}
    return _problem(network, options), called


def _problem(network: Network, options: dict[str, Any]) -> routing.TSP:
    try:
        return routing.TSP(network.costs, **options)
    except ValueError as error:
        message = re.sub(
            r"\b(min_stops|max_stops|max_one_stop_routes|revisit)\b",
            lambda name: "--" + name[0].replace("_", "-"),
            str(error),
        )
        raise InputError(message.replace("fixed_edges", "the file's fixed edges")) from error


def _unplaced(network: Network, skipped: Skipped, problem: str, otherwise: str = "") -> InputError:
    return InputError(
        f"{problem}: {skipped.reason}",
        file=network.file,
        sheet=network.table.sheet if network.table else None,
        row=skipped.row,
        remedy=f"{remedy_for(skipped.reason)} {otherwise}".strip(),
    )


def _skipped_row(network: Network, text: str) -> Skipped | None:
    """The row of that id or name, if it is one that has no place."""
    for skipped in network.blank.skipped:
        if skipped.id == text:
            return skipped
    if network.names.find(text) is not None:
        return None
    key = label_key(text)
    return next((s for s in network.blank.skipped if label_key(s.id or "") == key), None)


def _node(network: Network, given: Any, option: str) -> int:
    text = cell_text(given)
    if skipped := _skipped_row(network, text):
        raise _unplaced(network, skipped, f"{option} names {quoted(text)}, which cannot be placed")
    node = network.names.find(text)
    if node is None:
        problem = f"{option}: {network.names.why_not(text)}"
        raise InputError(problem, file=network.file, remedy="Give the id of one place.")
    return node


def _pins(network: Network, rules: RouteRules, ends: set[int | None]) -> dict[int, str]:
    """Each pinned node's salesman, as the user wrote it. A flag overrules the column."""
    column = enumerate(_pin_column(network, rules.pin_column))
    pins = {node: salesman for node, salesman in column if salesman and node not in ends}
    for stop, salesman in rules.pinned.items():
        if _skipped_row(network, cell_text(stop)):
            continue
        node = _node(network, stop, "--pin")
        if node in ends:
            problem = f"--pin: {network.names.quoted[node]} is on every route, as its start or end"
            raise InputError(problem, file=network.file, remedy="Pin only other stops.")
        pins[node] = cell_text(salesman)
    return pins


def _pin_column(network: Network, header: str | None) -> list[str]:
    if header is None:
        return []
    if network.table is None:
        problem = "--pin-column needs a list of places"
        raise InputError(problem, file=network.file, remedy="Use --pin ID=SALESMAN.")
    index = network.table.index_of(header)
    if index is None:
        remedy = f"The columns are {network.table.listed_headers()}."
        raise network.table.error(f"there is no column {quoted(header)}", remedy=remedy)
    return [cell_text(cell) for cell in network.table.columns[index]]


def _number_salesmen(given: list[str], most: int) -> dict[str, int]:
    """Numbers count from 1. Names take the numbers that are left, and case does not matter."""
    numbers = {text: int(text[:18]) - 1 for text in given if text.isdecimal()}
    free = iter(sorted(set(range(len(given))) - set(numbers.values())))
    by_name: dict[str, int] = defaultdict(lambda: next(free))
    numbers |= {text: by_name[text.casefold()] for text in given if text not in numbers}
    if -1 in numbers.values():
        problem = "a stop is pinned to salesman 0, but they are numbered from 1"
        raise InputError(problem, remedy="Leave a stop blank if any salesman may visit it.")
    if max(numbers.values()) >= most:
        spellings = {numbers[text]: text for text in reversed(given)}
        salesmen = [quoted(text) for text in given if spellings[numbers[text]] == text]
        raise InputError(
            f"stops are pinned to {listed(salesmen)}, "
            f"but there {'is one salesman' if most == 1 else f'are {most} salesmen'}",
            remedy="Raise --salesmen, or call the salesmen by name or by number from 1.",
        )
    return numbers
