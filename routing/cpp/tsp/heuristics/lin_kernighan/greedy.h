#pragma once

#include "core/deadline.h"
#include "core/geometry/neighbour_index.h"

namespace tourwright {

// The greedy tour: the fixed edges, then each of `preferred` in turn if it still fits, then the
// lightest edges between the ends that are left. Only where none exists is a missing link used.
std::vector<Node> greedy_tour(const NeighbourIndex& index, std::span<const Edge> preferred,
                              const Deadline& deadline, int threads = 1);

// The edges in order of their weight, lightest first. All must exist.
std::vector<Edge> lightest_first(const NeighbourIndex& index, std::span<const Edge> edges,
                                 int threads);

}  // namespace tourwright
