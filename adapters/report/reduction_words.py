"""The reductions that a plan went through, as one plain line in the plan's own words."""

from __future__ import annotations

from adapters.report.plan_data import PlanData

IN_WORDS = {
    "slack-limits": "limits that cannot bind are dropped",
    "relaxed-limits": "limits are set aside at first",
    "spare-vehicles": "{vehicles} that cannot help are left out",
    "independent-parts": "independent {vehicles} are planned apart",
    "split-junctions": "a junction with a barrier counts as one for each side",
    "rural-postman": "each street to serve is a stop on a tour",
    "shortest-paths": "each leg takes its shortest path",
    "bottleneck": "the longest leg is found by trying limits on it",
    "merged-places": "{stops} at one place count as one",
    "depot-copies": "copies of the start join the {vehicles} into one tour",
    "open-path": "one extra point closes the route into a tour",
    "side-roads": "side roads are planned apart",
    "asymmetric": "each place gets a way in and a way out, for one-way costs",
}


def reductions_line(plan: PlanData) -> str:
    words = plan.words._asdict()
    return "; ".join(IN_WORDS[name].format(**words) for name in plan.reductions)
