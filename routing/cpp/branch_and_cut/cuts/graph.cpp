#include "branch_and_cut/cuts/graph.h"

#include <numeric>

namespace tourwright::cuts {

Graph::Graph(Node size, std::vector<Edge> edges, std::vector<double> values)
    : edges_(std::move(edges)),
      values_(std::move(values)),
      first_arc_(size + 1),
      arcs_(2 * edges_.size()) {
    values_.resize(edges_.size());
    for (auto [a, b] : edges_) {
        ++first_arc_[a];
        ++first_arc_[b];
    }
    std::partial_sum(first_arc_.begin(), first_arc_.end(), first_arc_.begin());
    for (int index = edge_count() - 1; index >= 0; --index) {
        const auto [a, b] = edges_[index];
        arcs_[--first_arc_[a]] = {b, index, values_[index]};
        arcs_[--first_arc_[b]] = {a, index, values_[index]};
    }
}

Graph Graph::without_edges_below(double least) const {
    std::vector<Edge> edges;
    std::vector<double> values;
    for (int index = 0; index < edge_count(); ++index) {
        if (values_[index] < least) continue;
        edges.push_back(edges_[index]);
        values.push_back(values_[index]);
    }
    return {size(), std::move(edges), std::move(values)};
}

}  // namespace tourwright::cuts
