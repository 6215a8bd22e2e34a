"""`check` for every domain: read a plan, evaluate it, and set it against a bound."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Container, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import routing
from adapters.domain import auditing, positions, solving
from adapters.domain.auditing import Stated
from adapters.domain.job import Job
from adapters.domain.names import Names
from adapters.domain.options import SearchOptions
from adapters.errors import InputError
from adapters.io.plans.numbered import node_numbers
from adapters.io.plans.reader import read_given_plan
from adapters.io.plans.tables import WrittenPlan
from adapters.io.records import GivenPlan, extension_of, listed, quoted
from adapters.io.tables.sheets import files_of, is_file
from adapters.plan import Plan
from adapters.report import terminal, wording

STARTED_FROM_PLAN = "The search started from the earlier plan."
_MOST_HINTS = 5
_MOST_PRINTED = 20


class NamedViolation(NamedTuple):
    """A broken rule in the user's words, as the JSON of `check` lists it."""

    text: str
    #: As in `routing.Violation`. The default is for a plan that does not match its input.
    rule: str = "mismatch"
    id: str | None = None
    vehicle: str | None = None


class BrokenRule(Exception):
    """The plan can be read, but is not valid. The message is that of the first violation.

    `stated` is the plan as routes of the problem, for OR-Tools to audit, if it can be put so.
    `shown` has its routes as the reports show them. `known` is it without any unknown places.
    """

    def __init__(
        self,
        *violations: NamedViolation | str,
        stated: Sequence[Stated] = (),
        shown: Plan | None = None,
        known: Given | None = None,
    ) -> None:
        self.stated, self.shown, self.known = stated, shown, known
        self.violations = [NamedViolation(v) if isinstance(v, str) else v for v in violations]
        super().__init__(self.violations[0].text)


@dataclass(frozen=True, kw_only=True)
class Given:
    """Someone's routes, as indices of places, just as they were written."""

    routes: list[list[int]] = field(default_factory=list)
    #: Each route's label, or "".
    vehicles: list[str] = field(default_factory=list)
    claimed_cost: float | None = None
    omits_depot: bool = False
    #: If there was a list for each vehicle in turn: which of them had a stop.
    driven: Sequence[bool] = ()
    notes: Sequence[str] = ()
    #: Whether we wrote the plan, so that its labels name vehicles.
    is_ours: bool = False
    warnings: Sequence[str] = ()

    def vehicle_numbers(self) -> list[int] | None:
        """Each route's place among the lists, from 0, if that says whose it is."""
        numbers = [number for number, is_driven in enumerate(self.driven) if is_driven]
        return numbers if self.driven and len(numbers) == len(self.routes) else None


class Start(NamedTuple):
    """Valid routes from `--initial`, or None for a fresh search, and what to tell the user."""

    routes: list[list[int]] | None = None
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()

    def added_to(self, plan: Plan, source: GivenPlan | None) -> Plan:
        return replace(
            plan,
            notes=[*plan.notes, *self.notes],
            warnings=[*plan.warnings, *self.warnings],
            inputs=[*plan.inputs, *files_of(source)],
        )


def check(job: Job, source: GivenPlan, options: SearchOptions) -> Plan:
    """The plan in `source` with its verdict if it is valid, or else the rules that it breaks."""
    try:
        plan = job.assess(source, options)
    except BrokenRule as broken:
        plan = _rejected(broken.shown or job.blank_plan(), broken, source)
        if options.cross_check:
            solving.require_ortools()
            plan = replace(plan, cross_check=auditing.of_rejected(broken.stated))
    if not isinstance(source, str | os.PathLike):
        return plan
    title = f"{Path(source).name} for {plan.title}"
    return replace(plan, title=title, inputs=[*plan.inputs, source])


def read(source: GivenPlan, names: Names, *, drop_unknown: bool = False) -> Given:
    """Raises `InputError` if this is no plan, and `BrokenRule` if it names an unknown place.

    With `drop_unknown`, such places are left out, unless the plan goes by position.
    """
    written = read_given_plan(source, lambda text: names.find(text) is not None)
    if written.contradiction and not drop_unknown:
        raise BrokenRule(written.contradiction)
    if written.counts_from == 1:
        _name_tour_nodes(written, names)
    ids = [id_ for route in written.routes for id_ in route.ids]
    if written.counts_from is None:
        first, note, doubt = positions.numbering(set(ids), names)
    else:
        first, note, doubt = positions.by_position(written.counts_from)
    if doubt:
        raise BrokenRule(doubt)
    notes = [*written.notes, *filter(None, [note])]
    unknown = (id_ for id_ in ids if names.find(id_) is None)
    if first is None and drop_unknown and (gone := dict.fromkeys(unknown)):
        notes.append(f"No longer in the input: {listed([quoted(id_) for id_ in gone])}.")
        left = [r._replace(ids=[id_ for id_ in r.ids if id_ not in gone]) for r in written.routes]
        written.routes = [route for route in left if route.ids]
        if not written.routes:
            raise BrokenRule("none of its places is in the input")

    def place(id_: str) -> int | None:
        return names.find(id_) if first is None else int(id_) - first

    size = len(names.ids)
    places = [list(map(place, route.ids)) for route in written.routes]
    routes = [[n for n in route if n is not None and 0 <= n < size] for route in places]
    given = Given(
        routes=list(filter(None, routes)),
        vehicles=[route.label for route, kept in zip(written.routes, routes, strict=True) if kept],
        claimed_cost=written.cost,
        omits_depot=written.counts_from == 0 or written.is_listed,
        driven=written.driven if written.is_by_vehicle else (),
        notes=notes,
        is_ours=written.is_ours,
        warnings=written.warnings,
    )
    if routes == places:
        return given
    nodes = {id_: place(id_) for route in written.routes for id_ in route.ids}
    strangers = (id_ for id_, node in nodes.items() if node is None or not 0 <= node < size)
    faults = [
        NamedViolation(f"there is no place {id_}: the input has {size:,}")
        if nodes[id_] is not None
        else NamedViolation(_why_unknown(id_, names, count), id=id_)
        for count, id_ in enumerate(strangers)
    ]
    raise BrokenRule(*faults, stated=auditing.among_places(size, places), known=given)


def _why_unknown(id_: str, names: Names, count: int) -> str:
    """To look for what was meant takes long, so only the first few get that."""
    return names.why_not(id_) if count < _MOST_HINTS else f"{quoted(id_)} names no one place"


def known_part(reading: Callable[[], Given]) -> tuple[Given, BrokenRule | None]:
    """The plan without any unknown places, so that its other faults can be found, and those."""
    try:
        return reading(), None
    except BrokenRule as unknown:
        if unknown.known is None:
            raise
        return unknown.known, unknown


def _name_tour_nodes(tours: WrittenPlan, names: Names) -> None:
    """Where the ids are the numbers 1 to n, such as 001, a TSPLIB tour holds those."""
    numbers = list(map(str, node_numbers(names.ids).tolist()))
    if all(map(_is_number, names.ids, numbers)):
        ids = dict(zip(numbers, names.ids, strict=True))
        for route in tours.routes:
            route.ids[:] = [ids.get(number, number) for number in route.ids]
        tours.counts_from = None


def _is_number(id_: str, digits: str) -> bool:
    with suppress(ValueError):
        return int(id_) == int(digits)
    return False


def split_at_depots(walk: list[int], depots: Container[int | None]) -> list[list[int]]:
    """One long list that returns to a depot between routes, as the routes that have a stop."""
    routes: list[list[int]] = [[]]
    for node in walk:
        routes[-1].append(node)
        if node in depots:
            routes.append([node])
    return [route for route in routes if any(node not in depots for node in route)]


def named(
    evaluation: routing.Evaluation,
    names: Names,
    vehicles: Sequence[str],
    explain: Callable[[routing.Violation], str] | None = None,
) -> list[NamedViolation]:
    """A route that has no label in `vehicles` is called by its number, from 1."""
    labels = dict(enumerate(vehicles))
    return [
        NamedViolation(
            explain(each) if explain else each.describe(names.quoted),
            each.rule,
            None if each.node is None else names.ids[each.node],
            None if each.vehicle is None else labels.get(each.vehicle) or str(each.vehicle + 1),
        )
        for each in evaluation.violations
    ]


def refuse(violations: Sequence[NamedViolation], *stated: Stated) -> None:
    """Raises `BrokenRule` if there are any."""
    if violations:
        raise BrokenRule(*violations, stated=stated)


@contextmanager
def stating(state: Callable[[], Sequence[Stated]], options: SearchOptions) -> Iterator[None]:
    """States the plan for the audit, if that is asked for and a rule is found broken inside."""
    try:
        yield
    except BrokenRule as broken:
        broken.stated = state() if options.cross_check else ()
        raise


def judged(
    cost: float, ours: Plan | routing.Solution[Any], margin: float, noise: float = 0.0
) -> tuple[dict[str, Any], float]:
    """What our search says of valid routes that cost `cost`, and the least cost that is known.

    The first is the `status`, `cost` and `lower_bound` of a plan with those routes. A proof holds
    only to within `margin`, and two sums of the same legs may differ by `noise`.
    """
    bound, is_proven = ours.lower_bound, ours.status == "optimal"
    if bound is not None and cost <= bound + (margin + noise) * is_proven:
        return {"status": "optimal", "cost": cost, "lower_bound": cost}, cost
    bound = None if bound is None else bound - margin * is_proven
    best = cost if ours.cost is None else min(cost, ours.cost)
    return {"status": "feasible", "cost": cost, "lower_bound": bound}, best


def as_solution(
    routes: list[Any], cost: float, ours: routing.Solution[Any], margin: float, noise: float = 0.0
) -> tuple[routing.Solution[Any], float]:
    """As `judged`, where the routes answer the very problem that `ours` does."""
    bound = -math.inf if ours.lower_bound is None else ours.lower_bound
    if ours.status == "infeasible" or cost < bound - margin - noise:
        raise routing.SolverFault(f"valid routes cost {cost}, below what the search has proven")
    claim, best = judged(cost, ours, margin, noise)
    return replace(ours, routes=routes, cause=None, **claim), best


def search_from(
    problem: routing.TSP | routing.Fleet,
    routes: list[list[int]],
    cost: float,
    options: SearchOptions,
) -> tuple[routing.Solution, float]:
    """`as_solution`, after a search that starts from the valid routes."""
    ours = solving.solve(problem, options, initial=routes)
    legs = 1 if problem.objective == "longest-leg" else sum(map(len, routes))
    return as_solution(routes, cost, ours, legs * solving.rounding_per_leg(problem, ours))


def accepted(plan: Plan, best: float, given: Given, *, tells_saving: bool = True) -> Plan:
    """Marks someone's plan as valid. `best` is the least cost that is known.

    Where plans are not ranked by their cost alone, the domain says what is better, not the saving.
    """
    facts, warnings = list(plan.facts), [*plan.warnings, *given.warnings]
    if tells_saving and plan.cost is not None and best < plan.cost:
        saving = wording.amount(plan, plan.cost - best)
        facts.insert(0, ("Best found", f"{wording.amount(plan, best)}, which is {saving} less"))
    claimed = given.claimed_cost
    if claimed is not None and not math.isclose(claimed, plan.cost or 0, rel_tol=1e-4):
        warnings.append(f"The plan states the cost {claimed:.10g}, which is not its cost here.")
    return replace(
        plan,
        facts=facts,
        warnings=warnings,
        notes=[*plan.notes, *given.notes],
        extra={**plan.extra, "valid": True, "best_cost": best, "violations": []},
    )


def _rejected(blank: Plan, broken: BrokenRule, source: GivenPlan) -> Plan:
    violations = [each._asdict() for each in broken.violations]
    return replace(
        blank,
        claim="Not valid",
        reason=str(broken),
        facts=[("Also", text) for text in _further(broken.violations)],
        warnings=[*blank.warnings, *_on_the_sheets(source)],
        extra={**blank.extra, "valid": False, "best_cost": None, "violations": violations},
    )


def _further(violations: Sequence[NamedViolation]) -> list[str]:
    """What the summary says after the first."""
    texts = [each.text for each in violations[1:]]
    if (rest := len(texts) - _MOST_PRINTED) < 2:
        return texts
    return [*texts[:_MOST_PRINTED], f"{rest:,} more; --json lists all"]


def _on_the_sheets(source: GivenPlan) -> list[str]:
    """An edit that breaks a rule may be a slip, which the workbook's summary then shows."""
    if extension_of(source) == ".xlsx":
        with suppress(InputError):
            return read_given_plan(source, lambda _: False).warnings
    return []


def started_note(changes: Sequence[str]) -> str:
    """`changes` say how the routes had to differ from the earlier plan's: "2 stops put in"."""
    return STARTED_FROM_PLAN.replace(".", f", with {' and '.join(changes)}." if changes else ".")


@contextmanager
def reading_initial(
    source: GivenPlan, remedy: str = "Give the rules that it was made for"
) -> Iterator[None]:
    """Refuses the job if the `--initial` plan that is read inside breaks a rule."""
    try:
        yield
    except BrokenRule as broken:
        raise InputError(
            f"the search cannot start from this plan: {broken}",
            file=source if is_file(source) else None,
            remedy=f"{remedy}, or leave out --initial.",
        ) from broken


def summary(plan: Plan) -> str:
    """What `check` prints."""
    if not plan.extra.get("valid", bool(plan.routes)):
        lines = [plan.title, f"{plan.claim}: {plan.reason}."]
        facts = [*plan.facts, *wording.cross_check_facts(plan)]
        lines += [f"{label}: {text}." for label, text in facts]
        return "\n".join(map(wording.printable, lines))
    title, verdict, *rest = terminal.summary(plan).split("\n")
    return "\n".join([title, f"Valid. {verdict}", *rest])
