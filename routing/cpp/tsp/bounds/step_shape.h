#pragma once

#include "core/geometry/neighbour_index.h"

namespace tourwright {

// Turns a subgradient into a step of the penalties that suits the instance's many scales.
//
// One step size cannot serve a dense town and an empty plain, and the penalties of a cluster must
// move together although only its edge feels the pull. So each node moves by the spread of its own
// edges, and each cluster of the single-linkage hierarchy moves as one, by the gap round it.
class StepShape {
public:
    StepShape() = default;

    // `tree` is a least 1-tree under the index's weights, which are `scale` times the costs.
    StepShape(const NeighbourIndex& index, Cost scale, std::span<const Edge> graph,
              std::span<const Edge> tree, int threads);

    // Adds `size` times the shaped direction to the penalties.
    void step(std::span<const float> direction, double size, std::span<double> penalties);

private:
    void measure_nodes(const NeighbourIndex& index, std::span<const Edge> graph, int threads);
    void find_clusters(const NeighbourIndex& index, std::span<const Edge> tree, int threads);

    // The nodes come first, then the clusters, each before its parent. The last is the whole.
    std::vector<Node> parent_;
    std::vector<float> stride_;
    std::vector<float> pull_;
};

}  // namespace tourwright
