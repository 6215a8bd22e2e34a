#pragma once

#include <span>

#include "fleet/problem.h"

// The best timetable of a route, under the rules that segments can only bound: breaks, the rides of
// shipments, late costs, set-up before a window, and a free choice among windows.

namespace tourwright::fleet {

enum class Effort {
    kQuick,  // keeps each visit to its own window, and tries only the likeliest places for breaks
    kExact,
};

struct Schedule {
    Duration excess = kNoLimit;  // over the limits on time
    Duration duration = 0;
    double late_cost = 0;
    bool is_sure = true;  // false if there were too many ways to place the breaks
};

// `nodes` are a route without its terminals. `chosen` gets them with the windows that were taken.
Schedule best_schedule(const Problem& problem, int route, std::span<const Node> nodes,
                       Effort effort, std::vector<Node>* chosen = nullptr);

// The latest time at which a route may end and leave the breaks from `first` on for afterwards.
// Far below 0 if their windows do not allow that.
Duration latest_end_before(std::span<const Break> breaks, std::size_t first = 0);

}  // namespace tourwright::fleet
