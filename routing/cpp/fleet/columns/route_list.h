#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "core/types.h"

namespace tourwright::fleet::columns {

// Routes of the relaxation, which may visit a stop more than once. Stops are numbered from 0.
class RouteList {
public:
    int size() const { return static_cast<int>(kinds_.size()); }
    std::span<const Node> stops(int route) const {
        return {stops_.data() + starts_[route], stops_.data() + starts_[route + 1]};
    }
    int kind(int route) const { return kinds_[route]; }
    Cost cost(int route) const { return costs_[route]; }
    bool fits(Node stops, int kinds) const { return last_stop_ < stops && last_kind_ < kinds; }

    void add(int kind, std::span<const Node> stops, Cost cost) {
        stops_.insert(stops_.end(), stops.begin(), stops.end());
        starts_.push_back(stops_.size());
        kinds_.push_back(kind);
        costs_.push_back(cost);
        last_stop_ = std::max(last_stop_, std::ranges::max(stops));
        last_kind_ = std::max(last_kind_, kind);
    }
    void add(const RouteList& others, int route) {
        add(others.kind(route), others.stops(route), others.cost(route));
    }

    // Equal for equal routes, and almost never for others.
    std::uint64_t hash(int route) const {
        std::uint64_t hash = kind(route) + 1;
        for (Node stop : stops(route)) hash = (hash ^ hash >> 29) * 0x9e3779b97f4a7c15 + stop;
        return hash;
    }

private:
    std::vector<Node> stops_;
    std::vector<std::size_t> starts_{0};
    std::vector<int> kinds_;
    std::vector<Cost> costs_;
    Node last_stop_ = -1;
    int last_kind_ = -1;
};

}  // namespace tourwright::fleet::columns
