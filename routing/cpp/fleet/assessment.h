#pragma once

#include "fleet/evaluator.h"

namespace tourwright::fleet {

// What some routes amount to, worked out afresh, so that no claim rests on a search's running sums.
struct Assessment {
    int breaches = 0;  // invalid routes, and misses of quotas
    // Whether every breach is so slight that rounding may be its only cause.
    bool may_be_valid = true;
    std::vector<double> lengths;  // of each route, in the user's numbers
    std::vector<Cost> costs;      // of each route, without its fixed cost
};

// Of one route by itself, and of a whole plan. Reloads are numbered.
Assessment assess(const Evaluator<kAllRules>& evaluator, int route, std::span<const Node> nodes);
Assessment assess(const Evaluator<kAllRules>& evaluator, const Routes& routes);

}  // namespace tourwright::fleet
