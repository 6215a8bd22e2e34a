#pragma once

#include "tsp/bounds/held_karp.h"

namespace tourwright {

// Each node's `per_node` edges of least alpha-nearness within the ascent's graph, as (node, other).
// An edge's alpha is how much heavier the least tree gets when it must hold that edge (Helsgaun,
// 2000). It tells the edges of good tours far better than their length does.
std::vector<Edge> alpha_nearest(const HeldKarp& ascent, int per_node, int threads,
                                const Deadline& deadline);

}  // namespace tourwright
