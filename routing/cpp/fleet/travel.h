#pragma once

#include <span>
#include <vector>

#include "core/geometry/geometry.h"

namespace tourwright::fleet {

// How the user's numbers become integers; routing/fleet/scaling.py chooses it and says why.
struct Scale {
    double step;
    Cost ceiling;
    double noise;  // the share of a value by which it may pass a whole step and still count as it

    Cost steps(double value) const {
        return rounded_up(value / step * (value > 0 ? 1 - noise : 1 + noise));
    }
    Cost rounded_up(double steps) const {
        const double capped = std::min(steps, static_cast<double>(ceiling));
        const auto whole = static_cast<Cost>(capped);
        return whole + (static_cast<double>(whole) < capped);
    }
};

// Costs or times between locations. The last location is "nowhere", where open routes start or
// end, and legs to and from it cost nothing.
class Travel {
public:
    // With `tabulated`, all legs are worked out once and kept.
    // A point for each location but the last. `unit` is the worth of one step of the geometry.
    Travel(Geometry geometry, double unit, double largest, Scale scale, bool tabulated);
    // A square table that must outlive this, and its row for each location but the last.
    Travel(std::span<const double> cells, Node size, std::vector<Node> rows, Scale scale,
           bool tabulated);

    Node location_count() const { return nowhere_ + 1; }
    Cost at(Node from, Node to) const {
        if (!table_.empty()) [[likely]] {
            return table_[static_cast<std::size_t>(from) * (nowhere_ + 1) + to];
        }
        return work_out_apart(from, to);
    }
    // Calls work(to, from) with functions for the costs to one location and from it. A hot loop is
    // thus compiled apart for each way of holding the costs.
    template <class Work>
    void at_location(Node location, Work work) const {
        if (table_.empty()) {
            const auto from = [&](Node other) { return work_out(location, other); };
            if (symmetric_) return work(from, from);
            return work([&](Node other) { return work_out(other, location); }, from);
        }
        // Where it can, a column is read from the row, which is at hand in the cache.
        const std::size_t size = location_count();
        const Cost* const row = &table_[location * size];
        const Cost* const column = symmetric_ ? row : &table_[location];
        const std::size_t stride = symmetric_ ? 1 : size;
        work([=](Node other) { return column[other * stride]; },
             [=](Node other) { return row[other]; });
    }
    // In the user's numbers.
    double unscaled(Node from, Node to) const;

    // What at() gives for a missing link: more than any real leg, but small enough to add up.
    Cost missing() const { return 2 * largest_ + 1; }
    Cost ceiling() const { return scale_.ceiling; }
    bool is_complete() const { return complete_; }
    bool is_symmetric() const { return symmetric_; }

    // For each of some locations, the numbers of the `count` nearest others among them, in either
    // direction and nearest first, all in one array.
    std::vector<Node> nearest(const std::vector<Node>& locations, int count) const;

private:
    [[gnu::noinline]] Cost work_out_apart(Node from, Node to) const { return work_out(from, to); }
    [[gnu::always_inline]] Cost work_out(Node from, Node to) const {
        if (!is_geometry_in_steps_ || std::max(from, to) == nowhere_) return convert(from, to);
        return geometry_.cost(from, to);
    }
    Cost convert(Node from, Node to) const;
    void tabulate();

    std::vector<Cost> table_;
    Node nowhere_;
    Scale scale_;
    Geometry geometry_;
    double unit_ = 1;
    double steps_per_unit_ = 1;
    bool is_geometry_in_steps_ = false;
    std::span<const double> cells_;
    Node size_ = 0;
    std::vector<Node> rows_;
    Cost largest_ = 0;
    bool complete_ = true;
    bool symmetric_ = true;
};

}  // namespace tourwright::fleet
