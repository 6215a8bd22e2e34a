"""What the vault hands to each crew and gets back, and what each route puts at risk."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from itertools import pairwise
from typing import Any

import numpy as np

from adapters.atm import days
from adapters.fleet.operation import Operation
from adapters.plan import Plan, Route, Sheet
from adapters.report import wording
from adapters.report.columns import labels
from adapters.travel.base import Legs


def with_cash(plan: Plan, operation: Operation) -> Plan:
    """The plan with each route's totals, the vault's lists and the summary's lines on cash."""
    if not plan.routes:
        return plan
    assert operation.cargo is not None
    numbers = {name: number for number, name in enumerate(operation.vehicles)}
    routes = []
    for route in plan.routes:
        day = days.label(route.extra["day"], "") if "day" in route.extra else ""
        legs = operation.legs_of(numbers[route.vehicle.removeprefix(day)])
        assert legs is not None
        routes.append(replace(route, extra={**route.extra, **_totals(route, legs)}))
    loaded, returned, aboard = (
        [Decimal(str(route.extra[key])) for route in routes]
        for key in ("cash_loaded", "cash_returned", "most_aboard")
    )
    money = f",.{operation.cargo.decimals}f"
    cash = f"{sum(loaded):{money}} to deliver, {sum(returned):{money}} to collect"
    exposure = max(route.extra["exposure"] for route in routes)
    facts = [
        ("Cash", f"{cash}; at most {max(aboard):{money}} aboard"),
        ("Exposure", f"at most {exposure:,.0f} on a route (cash aboard x km)"),
    ]
    plan = replace(plan, routes=routes)
    sheets = [Sheet.of_records("Loading list", list(_trips(plan))), _bags(plan)]
    return replace(plan, facts=[*plan.facts, *facts], sheets=[*sheets, *plan.sheets])


def _sum(route: Route, field: str, first: int = 0, last: int | None = None) -> float:
    amounts = route.fields.get(field, [])[first:last]
    total = sum((Decimal(str(amount)) for amount in amounts if amount), Decimal(0))
    return int(total) if total == total.to_integral() else float(total)


def _totals(route: Route, legs: Legs) -> dict[str, Any]:
    aboard = route.fields["cash_aboard"]
    km = legs.km(route.visits[:-1], route.visits[1:])
    return {
        "cash_loaded": _sum(route, "deliver"),
        "cash_returned": _sum(route, "collect"),
        "most_aboard": max(aboard),
        "exposure": float(np.dot(aboard[:-1], km)),
    }


def _trips(plan: Plan) -> Iterator[dict[str, Any]]:
    """A row for each time that a vehicle leaves its vault."""
    for route in plan.routes:
        reloads = [at for at, mark in enumerate(route.fields.get("reload", [])) if mark]
        for first, last in pairwise([0, *reloads, len(route.visits) - 1]):
            visits = route.visits[first : last + 1]
            yield {
                "Vault": route.extra["depot"],
                "Vehicle": wording.route_name(plan, route),
                "Leaves": route.fields["departure"][first],
                "Cash to load": _sum(route, "deliver", first, last + 1),
                "ATMs": int(np.isin(visits, plan.depots, invert=True).sum()),
                "Ends": route.fields["arrival"][last],
                "Cash collected": _sum(route, "collect", first, last + 1),
            }


def _bags(plan: Plan) -> Sheet:
    """A row for each delivery, in the order in which the crew needs them."""
    bags = []
    for route in plan.routes:
        vehicle, names = wording.route_name(plan, route), labels(plan, route.visits)
        for at, cash in enumerate(route.fields.get("deliver", [])):
            atm = str(plan.places.ids[route.visits[at]])
            bag = {"Vehicle": vehicle, "Stop": at + 1, "ATM": atm, "Name": names[at], "Cash": cash}
            bags += [bag] if cash else []
    named = ["Name"] if any(bag["Name"] != bag["ATM"] for bag in bags) else []
    return Sheet.of_records("Bags", bags, "Vehicle", "Stop", "ATM", *named, "Cash")
