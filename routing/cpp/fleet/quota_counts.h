#pragma once

#include "fleet/problem.h"

namespace tourwright::fleet {

// The count behind each quota. Changes are on trial until commit().
class QuotaCounts {
public:
    explicit QuotaCounts(const Problem& problem) : problem_(problem) { clear(); }

    // By how much the counts miss their quotas.
    int faults() const { return faults_; }
    const std::vector<int>& counts() const { return counts_; }

    void clear() {
        counts_.assign(problem_.quotas().size(), 0);
        log_.clear();
        faults_ = 0;
        for (const Quota& quota : problem_.quotas()) faults_ += quota.least;
    }
    void add_leg(Node from, Node to, int change) {
        if (!problem_.has_marks()) return;
        for (const Problem::Mark& mark : problem_.marks(from, to)) add(mark.quota, change);
    }
    void add_call(Node after, Node node, Node before, int change) {
        add_leg(after, node, change);
        add_leg(node, before, change);
        add_leg(after, before, -change);
    }
    void change_stops(int before, int after) {
        if ((before == 1) != (after == 1)) add(kLoneRoutes, after == 1 ? 1 : -1);
    }
    // `nodes` are a route without its terminals.
    void add_route(int route, std::span<const Node> nodes, int stops) {
        Node last = problem_.start(route);
        for (Node node : nodes) {
            add_leg(last, node, 1);
            last = node;
        }
        add_leg(last, problem_.end(route), 1);
        change_stops(0, stops);
    }

    // The rise in faults that some changes would bring.
    template <class Changes>
    int rise_if(Changes changes) {
        const std::size_t kept = log_.size();
        const int before = faults_;
        changes();
        const int rise = faults_ - before;
        undo(kept);
        return rise;
    }

    void commit() { log_.clear(); }
    void undo(std::size_t kept = 0) {
        for (; log_.size() > kept; log_.pop_back()) apply(log_.back().first, -log_.back().second);
    }

private:
    void add(int quota, int change) {
        apply(quota, change);
        log_.emplace_back(quota, change);
    }
    int miss(int quota) const {
        const Quota& limits = problem_.quotas()[quota];
        return std::max({0, limits.least - counts_[quota], counts_[quota] - limits.most});
    }
    void apply(int quota, int change) {
        faults_ -= miss(quota);
        counts_[quota] += change;
        faults_ += miss(quota);
    }

    const Problem& problem_;
    std::vector<int> counts_;
    int faults_ = 0;
    std::vector<std::pair<int, int>> log_;
};

}  // namespace tourwright::fleet
