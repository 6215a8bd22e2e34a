#pragma once

#include "core/deadline.h"
#include "core/geometry/neighbour_index.h"

namespace tourwright {

// Each node's `nearest` lightest edges and, for points, its `per_quadrant` cheapest into each
// quadrant, which are what link one cluster to the next. On a sphere the quadrants are those of the
// tangent plane. Fixed edges, and edges that they rule out, are left out. Edges may repeat.
std::vector<Edge> near_edges(const NeighbourIndex& index, int nearest, int per_quadrant,
                             int threads, const Deadline& deadline);

// Among a graph's edges, each point's cheapest into each quadrant.
std::vector<Edge> quadrant_arcs(const Instance& instance, std::span<const Edge> graph, int threads);

// The edges of both lists, sorted, each once and with its lower node first. Takes linear time.
std::vector<Edge> normalised_union(std::span<const Edge> some, std::span<const Edge> others,
                                   Node size, int threads);

// Whether a tour is free to take the edge or leave it.
inline bool is_optional(const Instance& instance, Node a, Node b) {
    return instance.fixed_edges().empty() ||
           (instance.fixed_degree(a) < 2 && instance.fixed_degree(b) < 2 &&
            !instance.is_fixed(a, b));
}

}  // namespace tourwright
