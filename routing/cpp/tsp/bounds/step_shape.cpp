#include "tsp/bounds/step_shape.h"

#include <numeric>

#include "core/disjoint_sets.h"
#include "core/parallel.h"
#include "tsp/heuristics/lin_kernighan/greedy.h"

namespace tourwright {
namespace {

constexpr float kLeastStride = 0.2f;  // of the median
constexpr float kLeastGap = 0.2f;     // round a cluster, of its members' mean stride
constexpr float kMostPull = 3;

}  // namespace

StepShape::StepShape(const NeighbourIndex& index, Cost scale, std::span<const Edge> graph,
                     std::span<const Edge> tree, int threads) {
    measure_nodes(index, graph, threads);
    find_clusters(index, tree, threads);
    for (float& stride : stride_) stride /= static_cast<float>(scale);
}

void StepShape::measure_nodes(const NeighbourIndex& index, std::span<const Edge> graph,
                              int threads) {
    constexpr int kCounted = 6;
    const Node size = index.instance().size();
    stride_.resize(size);
    on_shares(size, threads_for_pass(size, threads), [&](IndexRange own) {
        std::vector<std::array<Cost, kCounted>> lightest(own.size());
        for (auto& weights : lightest) weights.fill(kUnlimited);
        for (Edge edge : graph) {
            if (!own.holds(edge.a) && !own.holds(edge.b)) continue;
            const Cost weight = index.weight(edge.a, edge.b);
            for (Node end : {edge.a, edge.b}) {
                if (!own.holds(end)) continue;
                Cost carried = weight;
                for (Cost& kept : lightest[end - own.begin]) {
                    if (carried < kept) std::swap(carried, kept);
                }
            }
        }
        for (Node a = own.begin; a < own.end; ++a) {
            const auto& weights = lightest[a - own.begin];
            const auto count = std::ranges::find(weights, kUnlimited) - weights.begin();
            if (count > 0) stride_[a] = static_cast<float>(weights[count - 1] - weights[0]);
        }
    });
    // Repeated points and ties leave a node with no spread of its own.
    std::vector<float> spreads;
    std::ranges::copy_if(stride_, std::back_inserter(spreads), [](float s) { return s > 0; });
    float median = 1;
    if (!spreads.empty()) {
        std::ranges::nth_element(spreads, spreads.begin() + spreads.size() / 2);
        median = spreads[spreads.size() / 2];
    }
    for (float& stride : stride_) stride = std::max<float>(stride, kLeastStride * median);
}

void StepShape::find_clusters(const NeighbourIndex& index, std::span<const Edge> tree,
                              int threads) {
    const Instance& instance = index.instance();
    const Node size = instance.size();
    DisjointSets sets(size);
    std::vector<Node> cluster_of_set(size);
    std::iota(cluster_of_set.begin(), cluster_of_set.end(), 0);
    std::vector<Node> parent(size, kNoNode);
    std::vector<Cost> height(size, kUnlimited);
    const auto merge = [&](Edge edge, Cost at) {
        const Node first = sets.find(edge.a);
        const Node second = sets.find(edge.b);
        if (!sets.join(first, second)) return;
        const auto merged = static_cast<Node>(parent.size());
        parent[cluster_of_set[first]] = parent[cluster_of_set[second]] = merged;
        cluster_of_set[sets.find(first)] = merged;
        parent.push_back(kNoNode);
        height.push_back(at);
    };
    for (Edge edge : instance.fixed_edges()) merge(edge, kUnlimited);
    for (Edge edge : lightest_first(index, tree, threads))
        merge(edge, index.weight(edge.a, edge.b));

    // Only clusters that stand well apart are kept; the members of others go to their parent.
    const auto whole = static_cast<Node>(parent.size()) - 1;
    std::vector<float> inner(parent.size());
    std::vector<Node> members(parent.size());
    std::vector<Node> number(parent.size(), kNoNode);
    for (Node c = 0; c < whole; ++c) {
        if (c < size) inner[c] = stride_[c], members[c] = 1, number[c] = c;
        inner[parent[c]] += inner[c];
        members[parent[c]] += members[c];
        if (c < size || height[c] == kUnlimited) continue;
        const auto gap = static_cast<float>(height[parent[c]] - height[c]);
        if (gap <= kLeastGap * inner[c] / members[c]) continue;
        number[c] = static_cast<Node>(stride_.size());
        stride_.push_back(gap);
    }
    number[whole] = static_cast<Node>(stride_.size());
    stride_.push_back(0);
    parent_.resize(stride_.size());
    for (Node c = whole - 1; c >= 0; --c) {
        if (number[c] == kNoNode) {
            number[c] = number[parent[c]];
        } else {
            parent_[number[c]] = number[parent[c]];
        }
    }
}

void StepShape::step(std::span<const float> direction, double size, std::span<double> penalties) {
    const std::size_t nodes = direction.size();
    const std::size_t whole = stride_.size() - 1;
    pull_.assign(stride_.size(), 0);
    std::ranges::copy(direction, pull_.begin());
    for (std::size_t c = 0; c < whole; ++c) pull_[parent_[c]] += pull_[c];
    pull_[whole] = 0;
    for (std::size_t c = whole; c-- > 0;) {
        pull_[c] = std::clamp(pull_[c], -kMostPull, kMostPull) * stride_[c] + pull_[parent_[c]];
    }
    for (std::size_t a = 0; a < nodes; ++a) penalties[a] += size * pull_[a];
}

}  // namespace tourwright
