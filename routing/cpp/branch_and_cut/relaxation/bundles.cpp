// A bundle is all edges between two regions: those behind the two ends of a long edge. Between
// clusters, or along a road, a split on that edge alone only moves its value to a neighbour.
//
// Twice the bundle's value is x(leaving one) + x(leaving the other) - x(leaving both), so a split
// on it has the form of a cut, with the same even steps as a split on a set.
#include <cmath>
#include <iterator>
#include <unordered_set>

#include "branch_and_cut/relaxation/splits.h"

namespace tourwright::lp {
namespace {

using cuts::NodeSet;

NodeSet united(const NodeSet& one, const NodeSet& other) {
    NodeSet both;
    std::ranges::merge(one, other, std::back_inserter(both));
    return both;
}

class Bundles {
public:
    Bundles(const Instance& instance, cuts::Graph support)
        : instance_(instance),
          support_(std::move(support)),
          places_(instance.first_hub() / (instance.is_directed() ? 2 : 1)),
          in_other_(instance.size()) {}

    std::vector<Split> best(int count) && {
        constexpr int kEdgesASplit = 4;
        for (Edge edge : long_edges(kEdgesASplit * count)) offer_around(edge);
        std::ranges::stable_sort(found_, std::greater{}, &Scored::score);
        found_.resize(std::min<std::size_t>(found_.size(), count));
        std::vector<Split> splits;
        for (Scored& each : found_) splits.push_back(std::move(each.split));
        return splits;
    }

private:
    struct Scored {
        double score;
        Split split;
    };

    // A place of a directed problem has two nodes, and the mean of the ways there and back counts.
    double distance(Node a, Node b) const {
        const auto cost = [&](Node from, Node to) {
            return static_cast<double>(instance_.cost(from, to));
        };
        if (a == b) return 0;
        return instance_.is_directed() ? (cost(places_ + a, b) + cost(places_ + b, a)) / 2
                                       : cost(a, b);
    }

    // The fractional edges that weigh most, between their places.
    std::vector<Edge> long_edges(int count) const {
        std::vector<std::pair<double, Edge>> scored;
        for (int index = 0; index < support_.edge_count(); ++index) {
            const auto [a, b] = support_.edge(index);
            const double x = support_.x(index);
            if (!cuts::is_fractional(x) || std::max(a, b) >= instance_.first_hub()) continue;
            const double cost = static_cast<double>(instance_.cost(a, b));
            scored.push_back({std::sqrt(std::min(x, 1 - x)) * cost, {a % places_, b % places_}});
        }
        std::ranges::stable_sort(scored, std::greater{},
                                 [](const auto& each) { return each.first; });
        scored.resize(std::min<std::size_t>(scored.size(), count));
        std::vector<Edge> edges;
        for (const auto& each : scored) edges.push_back(each.second);
        return edges;
    }

    void offer_around(Edge edge) {
        // In lengths of the edge: how much nearer a place is to its own end, and how far from that.
        constexpr double kLeastLead = 0.5, kReach = 2;
        const double length = distance(edge.a, edge.b);
        NodeSet behind[2];
        for (Node place = 0; place < places_; ++place) {
            const double to_a = distance(place, edge.a), to_b = distance(place, edge.b);
            if (std::abs(to_a - to_b) >= kLeastLead * length &&
                std::min(to_a, to_b) <= kReach * length) {
                behind[to_b < to_a].push_back(place);
            }
        }
        if (behind[0].empty() || behind[1].empty()) return;
        if (!instance_.is_directed()) return offer(behind[0], behind[1], length);
        NodeSet exits[2] = {behind[0], behind[1]};
        for (NodeSet& side : exits) {
            for (Node& node : side) node += places_;
        }
        offer(united(behind[0], exits[0]), united(behind[1], exits[1]), length);
        offer(exits[0], behind[1], length);
        offer(exits[1], behind[0], length);
    }

    void offer(const NodeSet& one, const NodeSet& other, double length) {
        constexpr double kLeastShare = 0.1;
        in_other_.assign(other);
        double value = 0;
        std::uint64_t signature = 0;  // regions that the same edges join give the same split
        for (Node node : one) {
            for (const cuts::Arc& arc : support_.arcs(node)) {
                if (!in_other_.has(arc.to)) continue;
                value += arc.x;
                signature += Random(arc.edge).next();
            }
        }
        const double level = std::floor(value), share = std::min(value - level, level + 1 - value);
        if (share < kLeastShare || !seen_.insert(signature).second) return;
        cuts::Cut cut{{{one}, {other}, {united(one, other), -1}}};
        cuts::normalise(cut, instance_.size());
        const Split split{-1, cut.sets, 2 * static_cast<int>(level), value - level, cut.hash()};
        found_.push_back({share * length, split});
    }

    const Instance& instance_;
    cuts::Graph support_;
    Node places_;
    cuts::Marks in_other_;
    std::unordered_set<std::uint64_t> seen_;
    std::vector<Scored> found_;
};

}  // namespace

std::vector<Split> bundle_splits(const Relaxation& relaxation, std::span<const double> x,
                                 int count) {
    return Bundles(relaxation.formulation().instance(), relaxation.support(x)).best(count);
}

}  // namespace tourwright::lp
