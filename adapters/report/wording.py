"""A plan in plain words, the same in every report. Rounding never makes a claim stronger."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal

import numpy as np
from numpy.typing import NDArray

from adapters.io.records import Skipped, listed, quoted
from adapters.report import gaps
from adapters.report.plan_data import Audit, PlanData, Route
from adapters.report.reduction_words import reductions_line
from adapters.report.timetable import spoken_duration

# Controls, line separators, bidirectional overrides, lone surrogates and non-characters.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_EXACT = Context(prec=400)  # enough digits for any float
_MOST_ROWS = 5
_OBJECTIVES = {
    "longest-route": "Longest route",
    "longest-leg": "Longest leg",
    "longest-shift": "Longest shift",
}
_STOPPED_BY = {
    "proof": "ended by a proof",
    "gap": "ended at the gap asked for",
    "time": "ended at the time limit",
    "iterations": "ended at the iteration limit",
    "converged": "ended when nothing improved any more",
    "interrupt": "interrupted",
}
_WEAK_BOUND = "the gap is wide, and the lower bound may be the weak side"
_VERDICTS = {
    "agrees": "OR-Tools agrees",
    "ours_better": "OR-Tools did not do as well",
    "ortools_better": "OR-Tools found a better plan",
    "contradiction": "CONTRADICTION: OR-Tools' result clashes with ours; do not rely on this plan",
    "no_answer": "OR-Tools gave no answer",
}


def printable(text: str, *, keep: str = "") -> str:
    """`text` with whatever could steer a terminal or break XML spelled out, as in `\\x1b`."""
    if text.isprintable():
        return text
    text = text.replace("\r\n", "\n")
    return _UNPRINTABLE.sub(lambda hit: hit[0] if hit[0] in keep else ascii(hit[0])[1:-1], text)


def decimals(plan: PlanData) -> int:
    """How many decimals this plan's costs are shown with."""
    cost = plan.cost if plan.cost is not None else plan.lower_bound
    if cost is None and plan.routes:
        cost = sum(route.cost for route in plan.routes)
    if cost is None or (float(cost).is_integer() and (plan.resolution or 1) >= 1):
        return 0
    return 2 if plan.is_money and not 0 < abs(cost) < 1 else _cost_decimals(cost)


def route_decimals(plan: PlanData) -> int:
    """The same for the routes' own costs."""
    if plan.leg_measure is None or not plan.routes:
        return decimals(plan)
    costs = [route.cost for route in plan.routes]
    places = shared_decimals([total := sum(costs), *costs])
    return min(places, 2) if total >= 1 else places


def leg_decimals(plan: PlanData) -> int:
    """Decimals for lists of legs: those of the total, or enough for two digits of a mean leg."""
    if not (places := route_decimals(plan)) or not plan.routes:
        return places
    route = plan.routes[0]
    return max(places, _cost_decimals(route.cost / max(len(route.legs), 1)) - 3)


def shared_decimals(costs: Sequence[float]) -> int:
    """Decimals for costs that are shown together: none if all are whole, else as for the first."""
    if all(float(cost).is_integer() for cost in costs):
        return 0
    return _cost_decimals(costs[0])


def _cost_decimals(cost: float) -> int:
    """Enough decimals for five digits, and at least one."""
    if not cost or not math.isfinite(cost):
        return 1
    return max(4 - math.floor(math.log10(abs(cost))), 1)


def number(value: float, places: int, rounding: str = ROUND_HALF_EVEN) -> str:
    if not math.isfinite(value):
        return str(value)
    rounded = Decimal(str(value)).quantize(Decimal(1).scaleb(-places), rounding, _EXACT)
    return f"{rounded:z,f}"


def amount(plan: PlanData, value: float, rounding: str = ROUND_HALF_EVEN) -> str:
    """A cost with its unit."""
    return f"{number(value, decimals(plan), rounding)} {plan.unit or ''}".rstrip()


def travel_amount(plan: PlanData, value: float) -> str:
    """The cost of some legs, with its unit."""
    return f"{number(value, route_decimals(plan))} {plan.travel.unit or ''}".rstrip()


def percent(gap: float) -> str:
    """A gap, rounded up. Only an optimal plan may read as 0."""
    exact = Decimal(str(gap)) * 100
    return number(max(float(exact), 0.01), 2 if exact < 10 else 1, ROUND_CEILING) + "%"


def short_gap(gap: float) -> str:
    """For a column, where there is no room for a sentence."""
    return "wide" if gaps.width_of(gap) == "vast" else percent(gap)


def counted(count: int, one: str, many: str) -> str:
    return f"{count:,} {one if count == 1 else many}"


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def lowered(text: str) -> str:
    return text[:1].lower() + text[1:]


def stop_count(plan: PlanData, route: Route | None = None) -> int:
    """How many different places one route serves, or all routes, apart from depots."""
    routes = plan.routes if route is None else [route]
    if not routes:
        return 0
    visits = np.concatenate([_served(each) for each in routes])
    ordered = np.sort(visits[~np.isin(visits, plan.depots)])
    return int(np.count_nonzero(np.diff(ordered))) + (len(ordered) > 0)


def _served(route: Route) -> NDArray[np.integer]:
    passing = route.fields.get("passing")
    return route.visits if passing is None else route.visits[~np.array(passing, dtype=bool)]


def route_name(plan: PlanData, route: Route) -> str:
    """The vehicle's own name or, if it has only a number, such as "Route 2"."""
    vehicle = str(route.vehicle)
    return f"{capital(plan.words.vehicle)} {vehicle}" if vehicle.isdigit() else vehicle


def size(plan: PlanData) -> str:
    """Such as "52 stops", or "52 stops, 3 routes"."""
    words = plan.words
    stops = counted(stop_count(plan), words.stop, words.stops)
    return stops if len(plan.routes) < 2 else f"{stops}, {len(plan.routes):,} {words.vehicles}"


def route_size(plan: PlanData, route: Route, *, with_money: bool = True) -> str:
    stops = counted(stop_count(plan, route), plan.words.stop, plan.words.stops)
    parts = [travel_amount(plan, route.cost), stops]
    if plan.leg_measure and (minutes := route.extra.get("shift_minutes")):
        parts.append(spoken_duration(60 * round(minutes)))
    if with_money and (money := route.extra.get("money")) is not None:
        parts.append(f"costs {number(money, decimals(plan) if plan.is_money else 2)}")
    return ", ".join(parts)


def field_name(key: str) -> str:
    """A domain's JSON key as a heading."""
    return capital(key.replace("_", " "))


def with_unit(plan: PlanData, heading: str) -> str:
    """The heading of a column of legs, or of their sums."""
    return f"{heading} ({plan.travel.unit})" if plan.travel.unit else heading


def cost_label(plan: PlanData) -> str:
    return plan.cost_label or _OBJECTIVES.get(plan.objective) or f"Total {plan.words.cost}"


def contradicted(plan: PlanData) -> bool:
    return plan.cross_check is not None and plan.cross_check.verdict == "contradiction"


def verdict(plan: PlanData) -> str:
    """The one claim that the plan makes."""
    if contradicted(plan):
        return "Not to be relied on: the cross-check contradicts this result"
    if plan.claim is not None:
        return plan.claim
    if plan.status == "optimal":
        return "Optimal: it is proven that no better plan exists"
    if plan.status == "infeasible":
        return "No plan: it is proven that none exists"
    if plan.status != "feasible" or plan.cost is None:
        return "No plan was found, though one may exist"
    if plan.lower_bound is None or not math.isfinite(plan.lower_bound):
        return "A valid plan; how far it is from the best possible is not known"
    return _gap_claim(plan, plan.cost, plan.lower_bound)


def _gap_claim(plan: PlanData, cost: float, bound: float) -> str:
    """Each of these also reads well after "the distance is"."""
    width = gaps.width(cost, bound)
    # `check` may have found a better plan, which shows that the bound is not to blame.
    best = plan.extra.get("best_cost")
    is_in_doubt = gaps.width(cost if best is None else min(best, cost), bound) != "narrow"
    if width == "vast" and is_in_doubt:
        return f"Not proven close to the best possible: {_WEAK_BOUND}"
    if width == "vast":
        return "Far from the best possible: a much better plan was found"
    excess = amount(plan, cost - bound, ROUND_CEILING) if plan.gap is None else percent(plan.gap)
    claim = f"At most {excess} above the best possible"
    return f"{claim}: {_WEAK_BOUND}" if is_in_doubt else claim


def qualified_verdict(plan: PlanData, *, is_partial: bool) -> str:
    """The verdict, led by what the plan leaves out, and naming what `--ignore` left aside."""
    claim = verdict(plan)
    if plan.ignored:
        head, colon, rest = claim.partition(": ")
        claim = f"{head}, {left_aside(plan)}{colon}{rest}"
    if is_partial and not plan.skipped:
        return f"Partial: {plan.shortfall}. Apart from that: {lowered(claim)}"
    claim += f"; {plan.shortfall}" if plan.shortfall else ""
    if not is_partial:
        return claim
    rest = "The rest is" if plan.claim is None else "For the rest:"
    return f"Partial: {left_out(plan)}. {rest} {lowered(claim)}"


def left_aside(plan: PlanData) -> str:
    names = dict.fromkeys(column or f"the sheet {sheet}" for sheet, column in plan.ignored)
    return f"leaving aside {', '.join(names)}"


def left_out(plan: PlanData) -> str:
    if plan.left_out:
        return f"{plan.left_out} left out"
    return f"{counted(len(plan.skipped), 'row', 'rows')} left out{_which_rows(plan)}"


def caveat(plan: PlanData) -> str | None:
    """The verdict, for formats that give one only if the routes are not the whole answer."""
    if plan.status in ("optimal", "feasible") and not plan.ignored and not contradicted(plan):
        return None
    return ". ".join([verdict(plan), *([capital(plan.reason)] if plan.reason else [])])


def facts(plan: PlanData) -> list[tuple[str, str]]:
    """The summary below the verdict, as (label, text)."""
    lines = [("Reason", plan.reason)] if plan.reason else []
    if plan.cost is not None:
        lines.append((cost_label(plan), amount(plan, plan.cost)))
    return [*lines, *details(plan)]


def details(plan: PlanData) -> Iterator[tuple[str, str]]:
    """The facts that follow the reason and the cost."""
    if plan.objective in _OBJECTIVES and plan.routes:
        total = sum(sum(route.legs.tolist()) for route in plan.routes)
        yield "All together", travel_amount(plan, total)
    if plan.lower_bound is not None and plan.status != "infeasible" and plan.gap != 0:
        yield "Lower bound", f"{amount(plan, plan.lower_bound, ROUND_FLOOR)}; no plan can do better"
    if plan.given_cost is not None and plan.cost is not None and math.isfinite(plan.given_cost):
        yield "Saving", _saving(plan, plan.given_cost, plan.cost)
    yield from ((label, text) for label, text in plan.facts if text)
    yield from cross_check_facts(plan)
    if plan.reductions:
        yield "Reductions", reductions_line(plan)
    seconds = None if plan.seconds is None else f"{plan.seconds:.2f} s"
    ending = _STOPPED_BY.get(plan.stopped_by or "", plan.stopped_by)
    if search := ", ".join(filter(None, [plan.method, seconds, ending])):
        yield "Search", search
    if plan.skipped and plan.status != "partial":  # whose claim says it
        which = _which_rows(plan)
        what = ("row is", "rows are") if which else ("item is", "items are")
        yield "Skipped", f"{counted(len(plan.skipped), *what)} not in the plan{which}"


def cross_check_facts(plan: PlanData) -> Iterator[tuple[str, str]]:
    if check := plan.cross_check:
        if check.audit:
            yield "Audit", _audit(plan, check.audit)
        text = _VERDICTS.get(check.verdict, check.verdict)
        text += "" if check.cost is None else f" ({amount(plan, check.cost)})"
        yield "Cross-check", f"{text}. {capital(check.detail)}" if check.detail else text


def _audit(plan: PlanData, audit: Audit) -> str:
    if audit.valid is None:
        return f"OR-Tools could not judge this plan: {audit.detail}"
    if not audit.valid:
        return f"OR-Tools objects to {audit.detail or 'this plan'}"
    text = "OR-Tools finds this plan valid"
    text += "" if audit.cost is None else f", at {amount(plan, audit.cost)}"
    return f"{text}. Outside its model: {', '.join(audit.unchecked)}" if audit.unchecked else text


def brief(plan: PlanData) -> list[str]:
    """The claim, the cost and the skipped rows, for formats that have only a comment to offer."""
    lines = [] if plan.cost is None else [f"{cost_label(plan)}: {amount(plan, plan.cost)}"]
    lines += [verdict(plan), *([plan.reason] if plan.reason else [])]
    return lines + [f"Skipped: {skipped_line(each)}" for each in plan.skipped]


def skipped_line(skipped: Skipped, *alike: Skipped) -> str:
    """`alike` are further rows of the same sheet with the same reason."""
    where = [f'sheet "{skipped.sheet}"'] if skipped.sheet else []
    rows = _rows([skipped, *alike])
    if rows and skipped.id and not alike and quoted(skipped.id) not in skipped.reason:
        rows += f" ({quoted(skipped.id)})"
    where += [rows] if rows else []
    return capital(f"{', '.join(where)}: {skipped.reason}") if where else skipped.reason


def _saving(plan: PlanData, given: float, cost: float) -> str:
    against = f"against {plan.words.given} ({amount(plan, given)})"
    if given - cost < 0.5 * 10 ** -decimals(plan):
        return f"none {against}"
    share = f" ({number((given - cost) / given * 100, 1, ROUND_FLOOR)}%)" if cost >= 0 else ""
    return f"{amount(plan, given - cost)}{share} {against}"


def _which_rows(plan: PlanData) -> str:
    return f" ({rows})" if (rows := _rows(plan.skipped)) else ""


def _rows(skipped: Sequence[Skipped]) -> str:
    """Such as "row 4", or "rows 4, 7, 9, 12, 15 and 94 more"."""
    rows = [str(each.row) for each in skipped if each.row is not None]
    most = _MOST_ROWS if len(rows) > _MOST_ROWS + 1 else len(rows)  # never "and 1 more"
    return f"{'row' if len(rows) == 1 else 'rows'} {listed(rows, most)}" if rows else ""
