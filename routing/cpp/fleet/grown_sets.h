#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/types.h"

namespace tourwright::fleet {

// An LP solution as the stops see it.
struct Support {
    Node stops;
    std::vector<Edge> edges;  // between stops
    std::span<const double> values;
    int bases;
    std::span<const double> to_bases;  // a row for each stop
    int units;
    std::span<const double> demands;  // a row for each stop, in shares of what a route can take
    bool wants_large_sets;            // as well as the small ones, which make sparser rows
};

// Stops that fewer edges leave than twice the routes they need.
struct CapacityCut {
    std::vector<Node> stops;
    int routes;
};

// Stops that lead from some bases, at `first`, to the other bases, at `last`.
struct CrossingCut {
    std::vector<Node> stops;
    Node first;
    Node last;
};

// Grows a set from each stop, always by the stop most tied to it, and keeps the sets on the way
// that break a cut the most. Finds a cut for every whole solution that breaks one.
std::pair<std::vector<CapacityCut>, std::vector<CrossingCut>> grow_sets(const Support& support,
                                                                        std::uint64_t seed);

}  // namespace tourwright::fleet
