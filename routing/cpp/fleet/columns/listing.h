#pragma once

#include "fleet/columns/labelling.h"

namespace tourwright::fleet::columns {

// Route enumeration. Adds every route without a repeated stop whose arcs and stops have a reduced
// cost below `ceiling`, unless another order of its stops costs no more. `completions` are all the
// backward labels, and the network has no far arcs. False if it takes more than `most_paths`. See
// Baldacci, Christofides and Mingozzi, "An Exact Algorithm for the Vehicle Routing Problem Based on
// the Set Partitioning Formulation with Additional Cuts" (2008).
bool list_routes(const Network& network, int kind, const Labelling& completions, Cost ceiling,
                 int most_paths, const Deadline& deadline, RouteList& routes);

}  // namespace tourwright::fleet::columns
