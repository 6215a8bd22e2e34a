#include "tsp/bounds/held_karp.h"

#include <utility>

#include "core/geometry/near_edges.h"
#include "core/parallel.h"
#include "tsp/bounds/assignment.h"
#include "tsp/bounds/one_tree.h"
#include "tsp/bounds/sparse_one_tree.h"

namespace tourwright {
namespace {

// Penalties stay within this many times the largest cost, so that no sum of weights overflows.
constexpr Cost kPenaltyReach = 4;
// Averaging the subgradients damps the zigzag between trees.
constexpr float kMemory = 0.6f;
constexpr int kNearest = 7;
constexpr int kPerQuadrant = 2;
constexpr int kWidening = 5;

// Small whole costs need penalties finer than one.
Cost finest_safe_scale(const Instance& instance) {
    const Cost room = std::min(kMaxCost, kMaxTotal / instance.size());
    return std::clamp<Cost>(room / std::max<Cost>(instance.largest_cost(), 1), 1, 1024);
}

}  // namespace

HeldKarp::HeldKarp(const Instance& instance, int threads, const Deadline& deadline)
    : index_(instance, threads),
      threads_(threads),
      scale_(finest_safe_scale(instance)),
      penalties_(instance.size()),
      direction_(instance.size()) {
    hold_back_hubs();
    add_edges(near_edges(index_, kNearest, kPerQuadrant, threads_, deadline));
    deadline.check();
    level_nodes();
    if (!instance.geometry()) widen(kWidening, deadline);
}

// A hub that is free to reach from everywhere would be every node's nearest neighbour.
void HeldKarp::hold_back_hubs() {
    for (Node hub = instance().first_hub(); hub < instance().size(); ++hub) {
        penalties_[hub] = static_cast<double>(instance().largest_cost());
    }
    publish_penalties();
}

// Starts each node where its lightest edge weighs about nothing.
void HeldKarp::level_nodes() {
    const Node first_hub = instance().first_hub();
    std::vector<Cost> cheapest(instance().size(), kNoLink);
    on_shares(first_hub, threads_for_pass(first_hub, threads_), [&](IndexRange own) {
        for (auto [a, b] : graph_) {
            if (b >= first_hub || (!own.holds(a) && !own.holds(b))) continue;
            const Cost cost = instance().cost(a, b);
            if (own.holds(a)) cheapest[a] = std::min(cheapest[a], cost);
            if (own.holds(b)) cheapest[b] = std::min(cheapest[b], cost);
        }
    });
    for (Node a = 0; a < first_hub; ++a) {
        penalties_[a] = cheapest[a] == kNoLink ? 0 : -0.5 * static_cast<double>(cheapest[a]);
    }
    for (Node hub = first_hub; hub < instance().size(); ++hub) {
        double lightest = std::numeric_limits<double>::infinity();
        for (Node a = 0; a < first_hub; ++a) {
            const Cost cost = instance().cost(a, hub);
            if (cost == kNoLink || !is_optional(instance(), a, hub)) continue;
            lightest = std::min(lightest, static_cast<double>(cost) + penalties_[a]);
        }
        penalties_[hub] = std::isfinite(lightest) ? -lightest : 0;
    }
    publish_penalties();
}

void HeldKarp::publish_penalties() {
    const auto reach =
        static_cast<double>(kPenaltyReach * std::max<Cost>(instance().largest_cost(), 1));
    whole_penalties_.clear();
    for (double& penalty : penalties_) {
        penalty = std::clamp(penalty, -reach, reach);
        whole_penalties_.push_back(std::llround(penalty * static_cast<double>(scale_)));
    }
    index_.set_penalties(whole_penalties_, scale_);
}

// The edges must exist and be optional, as those of near_edges are.
void HeldKarp::add_edges(std::span<const Edge> edges) {
    graph_ = normalised_union(graph_, edges, instance().size(), threads_);
}

void HeldKarp::add_usable_edges(std::vector<Edge> edges) {
    std::erase_if(edges, [&](Edge edge) {
        return !is_optional(instance(), edge.a, edge.b) ||
               instance().cost(edge.a, edge.b) == kNoLink;
    });
    add_edges(edges);
}

void HeldKarp::add_tour(std::span<const Node> tour) {
    std::vector<Edge> edges;
    Node previous = tour.back();
    for (Node node : tour) edges.push_back({std::exchange(previous, node), node});
    add_usable_edges(std::move(edges));
    holds_one_tree_ |= instance().tour_cost(tour).has_value();
}

void HeldKarp::start_from_assignment(const Deadline& deadline) {
    if (!instance().is_directed()) throw std::invalid_argument("the instance is not directed");
    const auto assignment = least_assignment(instance(), deadline);
    if (!assignment) return;
    std::ranges::transform(assignment->potentials, penalties_.begin(),
                           [](Cost potential) { return -static_cast<double>(potential); });
    publish_penalties();
    widen(kWidening, deadline);
}

void HeldKarp::widen(int per_node, const Deadline& deadline) {
    add_edges(near_edges(index_, per_node, 0, threads_, deadline));
}

std::optional<Cost> HeldKarp::certify(const Deadline& deadline) {
    const auto tree = least_one_tree(index_, graph_, deadline, threads_);
    if (!tree) return std::nullopt;
    add_usable_edges(*tree);
    holds_one_tree_ = true;
    return one_tree_bound(instance(), *tree, whole_penalties_, scale_);
}

double HeldKarp::ascend(int steps, double first, double last, double seconds,
                        const Deadline& deadline) {
    if (!holds_one_tree_) throw std::logic_error("the graph may hold no 1-tree: certify first");
    SparseOneTree tree(instance(), graph_, threads_);
    if (!shape_) {
        tree.solve(penalties_);
        deadline.check();
        shape_.emplace(index_, scale_, graph_, tree.chosen(), threads_);
    }
    std::vector<double> best_penalties = penalties_;
    double best = -std::numeric_limits<double>::infinity();
    const Deadline pace(seconds);
    for (int step = 0; step < steps && !deadline.expired() && !pace.expired(); ++step) {
        double progress = static_cast<double>(step) / steps;
        if (std::isfinite(seconds)) progress = std::max(progress, 1 - pace.remaining() / seconds);
        const double size = first * std::pow(last / first, progress);
        const double value = tree.solve(penalties_);
        if (value > best) {
            best = value;
            best_penalties = penalties_;
        }
        if (std::ranges::all_of(tree.excess(), [](int excess) { return excess == 0; })) break;
        for (std::size_t a = 0; a < direction_.size(); ++a) {
            direction_[a] =
                kMemory * direction_[a] + (1 - kMemory) * static_cast<float>(tree.excess()[a]);
        }
        shape_->step(direction_, size, penalties_);
    }
    penalties_ = std::move(best_penalties);
    publish_penalties();
    return best;
}

}  // namespace tourwright
