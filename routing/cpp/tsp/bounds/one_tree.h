// The least 1-tree over all edges, and the bound that it gives (Held and Karp, 1970).
//
// A 1-tree is a spanning tree of the nodes other than node 0, and two edges at node 0. Every tour
// is one. Adding a penalty to all edges at a node adds twice that penalty to every tour, so for any
// penalties, the least 1-tree less twice their sum is a lower bound. It stays one when the tree
// must hold the fixed edges. All of this is in integers, and no edge is left out.
#pragma once

#include <optional>

#include "core/deadline.h"
#include "core/geometry/neighbour_index.h"

namespace tourwright {

constexpr Node kSpecialNode = 0;

// The edges of the least 1-tree under the index's weights, or nothing if there is no 1-tree and so
// no tour. `likely` edges only speed it up. For points it takes about O(n log n). The tree is the
// same for any number of threads.
std::optional<std::vector<Edge>> least_one_tree(const NeighbourIndex& index,
                                                std::span<const Edge> likely,
                                                const Deadline& deadline, int threads = 1);

// The bound that a least 1-tree gives, where an edge weighs scale * cost plus its ends' penalties.
Cost one_tree_bound(const Instance& instance, std::span<const Edge> tree,
                    std::span<const Cost> penalties, Cost scale);

}  // namespace tourwright
