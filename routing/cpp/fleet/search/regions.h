#pragma once

#include "core/random.h"
#include "fleet/search/solution.h"

namespace tourwright::fleet {

// Cuts a plan into groups of routes that lie together, for threads to improve side by side. Every
// request, placed or not, is in one part, and each part has a route in use and some idle vehicles.
// So there are fewer than `count` if there are fewer routes.
std::vector<Part> split_into_regions(const Problem& problem, const Routes& routes, int count,
                                     int most_routes, Random& random);

}  // namespace tourwright::fleet
