"""OR-Tools' two models of a fleet.

The audit is CP-SAT's: ``variables`` holds the given routes, ``rules`` has a function for each rule,
and ``auditing`` adds the costs, with those of the ``cheapest`` timetables. The second opinion is
the routing solver's: ``model`` states the fleet for it, on a ``layout`` of nodes and with its
``hours``. ``drafts`` finds a first solution, and ``search`` improves the best, in regions if the
fleet is large.
"""

from routing.crosscheck.answer import node_margins as margins
from routing.crosscheck.fleets.auditing import SUPPORT, audit
from routing.crosscheck.fleets.search import ask

__all__ = ["SUPPORT", "ask", "audit", "margins"]
