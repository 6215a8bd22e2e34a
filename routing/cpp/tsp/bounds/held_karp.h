#pragma once

#include <optional>

#include "core/deadline.h"
#include "core/geometry/neighbour_index.h"
#include "tsp/bounds/step_shape.h"

namespace tourwright {

// Raises the 1-tree bound by subgradient ascent on a sparse graph, which grows as it needs to.
// Its penalties also serve the tour search. Any method may throw OutOfTime, and leaves the ascent
// usable if it does. No result depends on the number of threads.
class HeldKarp {
public:
    HeldKarp(const Instance& instance, int threads, const Deadline& deadline);

    // The least 1-tree over all edges under the present penalties: a valid bound, or nothing if no
    // tour exists. The tree's edges join the graph.
    std::optional<Cost> certify(const Deadline& deadline);

    // Takes `steps` steps whose size falls geometrically from `first` to `last`, or as many as fit
    // into `seconds`. Returns the best value on the sparse graph, which is not a bound. The graph
    // must first have been given a valid tour, or been certified.
    double ascend(int steps, double first, double last, double seconds, const Deadline& deadline);

    // Adds each node's lightest edges under the present penalties.
    void widen(int per_node, const Deadline& deadline);
    // With a valid tour's edges the ascent cannot run away.
    void add_tour(std::span<const Node> tour);
    // For a directed instance without hubs: takes the penalties from the least assignment, whose
    // bound the ascent would otherwise be slow to reach.
    void start_from_assignment(const Deadline& deadline);

    const Instance& instance() const { return index_.instance(); }
    const NeighbourIndex& index() const { return index_; }
    const std::vector<Edge>& graph() const { return graph_; }
    // An edge weighs scale() * cost plus the penalties at its ends.
    const std::vector<Cost>& penalties() const { return whole_penalties_; }
    Cost scale() const { return scale_; }
    int threads() const { return threads_; }

private:
    void add_edges(std::span<const Edge> edges);
    void add_usable_edges(std::vector<Edge> edges);
    void hold_back_hubs();
    void level_nodes();
    void publish_penalties();

    NeighbourIndex index_;
    int threads_;
    Cost scale_;
    std::vector<Edge> graph_;
    bool holds_one_tree_ = false;
    std::vector<double> penalties_;
    std::vector<Cost> whole_penalties_;
    std::vector<float> direction_;
    std::optional<StepShape> shape_;
};

}  // namespace tourwright
