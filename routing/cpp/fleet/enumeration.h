#pragma once

#include "core/deadline.h"
#include "fleet/evaluator.h"

namespace tourwright::fleet {

constexpr int kMostEnumerated = 13;  // requests

// The best routes that may be valid, or nothing if none are. Lists each vehicle type's best route
// for every set of requests, then the best way to share the requests out. Throws OutOfTime at the
// deadline, or when there are too many routes to list.
std::optional<Routes> enumerate(const Evaluator<kAllRules>& evaluator, const Deadline& deadline);

}  // namespace tourwright::fleet
