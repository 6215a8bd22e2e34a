#pragma once

#include "fleet/columns/rows.h"

namespace tourwright::fleet::columns {

// Of 2k + 1 stops, a plan's routes serve at most k pairs. Finds sets of three and of five on which
// the routes with the values x break that, the worst first, each with the least memory that keeps
// it broken. No stop is in more than `most_at_a_stop` of them. See Jepsen, Petersen, Spoorendonk
// and Pisinger, "Subset-Row Inequalities Applied to the Vehicle-Routing Problem with Time Windows"
// (2008).
std::vector<Cut> separate_subset_rows(Node stops, const RouteList& routes,
                                      std::span<const double> x, int most, int most_at_a_stop);

}  // namespace tourwright::fleet::columns
