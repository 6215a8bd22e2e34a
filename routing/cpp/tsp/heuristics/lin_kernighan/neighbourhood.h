#pragma once

#include <span>
#include <vector>

#include "core/instance.h"

namespace tourwright {

// What a fixed edge gives when removed: so little that no move survives it.
constexpr Cost kFixed = -(Cost{1} << 61);

// What a local search sees: for each node the few edges worth trying, and weights that add node
// penalties to the costs. Penalties change every tour by the same amount, but they make the gain
// of a half-made move a far better guide.
class Neighbourhood {
public:
    // Each arc (a, b) makes b a candidate at a. Without penalties, weights are costs.
    Neighbourhood(const Instance& instance, std::span<const Edge> arcs,
                  std::vector<Cost> penalties = {}, Cost scale = 1, int threads = 1);

    const Instance& instance() const { return instance_; }
    Node size() const { return instance_.size(); }

    Cost scale() const { return scale_; }
    Cost penalty(Node a) const { return penalties_[a]; }

    Cost weight(Node a, Node b) const {
        const Cost cost = instance_.cost(a, b);
        return cost == kNoLink ? kNoLink : scale_ * cost + penalties_[a] + penalties_[b];
    }

    // What removing an edge of a tour gains: its weight, or kFixed.
    Cost removal_gain(Node a, Node b) const {
        return instance_.is_fixed(a, b) ? kFixed : weight(a, b);
    }

    // The weight of a node's lightest candidate, or kNoLink if it has none.
    Cost lightest(Node a) const { return lightest_[a]; }
    // By how much a node's third candidate outweighs its first, on average.
    Cost typical_spread() const { return spread_; }

    // Lightest first.
    std::span<const Neighbour> candidates(Node a) const {
        return {candidates_.data() + first_[a], candidates_.data() + first_[a + 1]};
    }

private:
    const Instance& instance_;
    std::vector<Cost> penalties_;
    Cost scale_;
    std::vector<std::uint32_t> first_;
    std::vector<Neighbour> candidates_;
    std::vector<Cost> lightest_;
    Cost spread_ = 0;
};

}  // namespace tourwright
