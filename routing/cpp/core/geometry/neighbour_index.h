#pragma once

#include <span>
#include <vector>

#include "core/geometry/kd_tree.h"
#include "core/instance.h"

namespace tourwright {

// Finds the light edges at a node among all edges: by k-d tree for points, by a scan otherwise.
// An edge weighs scale * cost(a, b) + penalty[a] + penalty[b]. Missing links are never reported.
// The instance must outlive the index. Searches may run in several threads at once.
class NeighbourIndex {
public:
    explicit NeighbourIndex(const Instance& instance, int threads = 1);

    const Instance& instance() const { return instance_; }
    const KdTree& tree() const { return tree_; }

    // How many of `threads` repay their start, if they share a search from every node.
    int threads_for_searches(int threads) const;

    // The caller keeps scale * largest_cost() and the penalties within 2^61.
    void set_penalties(std::span<const Cost> penalties, Cost scale = 1);

    // Calls visit(b, weight) for every edge (a, b) lighter than `limit`, in no set order.
    template <class Visit>
    void for_each_below(Node a, Cost limit, Visit visit) const {
        search(a, limit, visit, [](int) { return false; });
    }

    // The `count` lightest edges at a node, lightest first; fewer if it has fewer.
    void lightest(Node a, int count, std::vector<Neighbour>& found) const;

    // The weight of an edge that exists.
    Cost weight(Node a, Node b) const {
        return scale_ * instance_.cost(a, b) + penalties_[a] + penalties_[b];
    }

    // The general search. `visit` may lower `limit` as it goes, and skip(cell) may rule out a
    // cell of tree() that holds nothing of interest.
    template <class Visit, class Skip>
    void search(Node a, const Cost& limit, Visit&& visit, Skip&& skip) const {
        Node scanned_from = 0;
        if (!tree_.cells().empty() && a < instance_.first_hub()) {
            if (!skip(0)) search_cell(0, a, limit, visit, skip);
            scanned_from = instance_.first_hub();
        }
        if (instance_.links() && a < instance_.first_hub()) {
            for (Neighbour link : instance_.links()->links(a)) consider(a, link.node, limit, visit);
            scanned_from = instance_.first_hub();
        }
        const Node cities = instance_.first_hub() / 2;
        if (instance_.is_directed() && a < cities) scanned_from = cities;
        if (instance_.is_directed() && a >= cities && a < instance_.first_hub()) {
            for (Node b = 0; b < cities; ++b) consider(a, b, limit, visit);
            scanned_from = instance_.first_hub();
        }
        for (Node b = scanned_from; b < instance_.size(); ++b) consider(a, b, limit, visit);
    }

private:
    template <class Visit>
    void consider(Node a, Node b, const Cost& limit, Visit& visit) const {
        if (a == b) return;
        const Cost cost = instance_.cost(a, b);
        if (cost == kNoLink) return;
        const Cost weight = scale_ * cost + penalties_[a] + penalties_[b];
        if (weight < limit) visit(b, weight);
    }

    Cost least_weight(Node a, int index, Cost least_cost) const {
        if (least_cost > instance_.longest_leg()) return kUnlimited;
        return scale_ * least_cost + penalties_[a] + least_penalty_[index];
    }

    template <class Visit, class Skip>
    void search_cell(int index, Node a, const Cost& limit, Visit& visit, Skip& skip) const {
        const KdTree::Cell& cell = tree_.cells()[index];
        if (cell.is_leaf()) {
            for (Node b : tree_.members(cell)) consider(a, b, limit, visit);
            return;
        }
        int near = cell.first_child;
        int far = near + 1;
        const auto least_costs = instance_.geometry()->least_costs_to(a, tree_.children(cell));
        Cost near_weight = least_weight(a, near, least_costs[0]);
        Cost far_weight = least_weight(a, far, least_costs[1]);
        if (far_weight < near_weight) {
            std::swap(near, far);
            std::swap(near_weight, far_weight);
        }
        if (near_weight < limit && !skip(near)) search_cell(near, a, limit, visit, skip);
        if (far_weight < limit && !skip(far)) search_cell(far, a, limit, visit, skip);
    }

    const Instance& instance_;
    KdTree tree_;
    Cost scale_ = 1;
    std::vector<Cost> penalties_;
    std::vector<Cost> least_penalty_;  // in each cell
};

// Keeps the `count` lightest neighbours in order, and returns the weight a newcomer must beat.
inline Cost keep_lightest(std::vector<Neighbour>& kept, int count, Neighbour newcomer) {
    if (std::ssize(kept) < count) kept.push_back(newcomer);
    std::size_t place = kept.size() - 1;
    for (; place > 0 && kept[place - 1].weight > newcomer.weight; --place) {
        kept[place] = kept[place - 1];
    }
    kept[place] = newcomer;
    return std::ssize(kept) < count ? kUnlimited : kept.back().weight;
}

}  // namespace tourwright
