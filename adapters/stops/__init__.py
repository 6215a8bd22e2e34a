"""The best routes through one list of places, a cost matrix or a TSPLIB file.

This is the pattern for every domain: `options` declares what the user may say, `network` reads the
records, `problem` states them for `routing`, and `job` maps the answer back into the user's words.
"""

from __future__ import annotations

from adapters.domain.description import Domain
from adapters.domain.job import Job
from adapters.io.records import Source
from adapters.stops.options import StopsOptions

__all__ = ["check", "plan"]


def _load(source: Source, options: StopsOptions) -> Job:
    from adapters.stops.job import StopsJob
    from adapters.stops.network import read_network

    network = read_network(source, options)
    if not network.has_loads:
        return StopsJob(network, options)
    from adapters.stops.research_job import ResearchJob

    return ResearchJob(network, options)


DOMAIN = Domain(
    name="solve",
    help="Find the best route through a list of places, a cost matrix or a TSPLIB file.",
    file_help="Places or costs, as a workbook, CSV, JSON or KML; or a research file, as of TSPLIB.",
    options=StopsOptions,
    load=_load,
)

plan = DOMAIN.plan_function(
    "Plan routes through the places in a file or a DataFrame. Stops are named by id or name."
)
check = DOMAIN.check_function()
