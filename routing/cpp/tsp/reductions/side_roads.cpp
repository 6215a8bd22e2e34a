#include "tsp/reductions/side_roads.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/disjoint_sets.h"

namespace tourwright {
namespace {

class SideRoads {
public:
    using Stops = std::vector<Node>;

    SideRoads(std::span<const double> table, Node size, double tolerance, const Deadline& deadline)
        : table_(table),
          size_(size),
          tolerance_(tolerance),
          deadline_(deadline),
          left_(size),
          is_gone_(size),
          is_inside_(size),
          shortcuts_(size, kFar) {
        std::iota(left_.begin(), left_.end(), 0);
    }

    std::vector<Stops> find() && {
        // Every side road of real streets ends in a pair, so a table with few of those has none.
        constexpr Node kStopsAPair = 50;
        try_pairs();
        if (kStopsAPair * std::ssize(found_) < size_) return {};
        for (std::size_t before = 0; before < found_.size() && !deadline_.expired();) {
            before = found_.size();
            try_clusters();
            try_pairs();
        }
        return std::move(found_);
    }

private:
    static constexpr double kFar = std::numeric_limits<double>::infinity();

    const double* row(Node from) const { return table_.data() + std::size_t(from) * size_; }
    double cost(Node from, Node to) const { return row(from)[to]; }
    double round_trip(Node a, Node b) const { return cost(a, b) + cost(b, a); }

    // Each stop with the two that are nearest from it. This also joins the stops of a one-way
    // street.
    void try_pairs() {
        for (Node stop : Stops(left_)) {
            if (deadline_.expired()) return;
            std::pair<double, Node> nearest{kFar, kNoNode}, second = nearest;
            for (Node other : left_) {
                const std::pair candidate(cost(stop, other), other);
                if (other == stop || !(candidate.first < second.first)) continue;
                second = candidate;
                if (second < nearest) std::swap(second, nearest);
            }
            for (Node other : {nearest.second, second.second}) {
                if (other != kNoNode && !is_gone_[stop]) try_set({stop, other});
            }
        }
    }

    // From a central stop, the ways to two stops of one side road run together for longer than the
    // way to any stop outside it does. So it is a cluster of the tree that joins by that length.
    void try_clusters() {
        const Node centre = *std::ranges::min_element(left_, {}, [&](Node stop) {
            return std::accumulate(row(stop), row(stop) + size_, 0.0);
        });
        struct Link {
            Node stop, to;
            double depth, shared;
        };
        std::vector<Link> links;
        for (Node stop : left_) links.push_back({stop, stop, round_trip(centre, stop), -kFar});
        for (auto last = links.begin(); last + 1 != links.end(); ++last) {
            if (deadline_.expired()) return;
            for (Link& link : std::span(last + 1, links.end())) {
                const double shared = last->depth + link.depth - round_trip(last->stop, link.stop);
                if (shared > link.shared) link = {link.stop, last->stop, link.depth, shared};
            }
            std::iter_swap(last + 1,
                           std::ranges::max_element(last + 1, links.end(), {}, &Link::shared));
        }
        std::ranges::stable_sort(links, std::greater{}, &Link::shared);

        DisjointSets joined(size_);
        std::vector<Stops> clusters(size_);
        for (Node stop : left_) clusters[stop] = {stop};
        for (const Link& link : links) {
            const Node one = joined.find(link.to), other = joined.find(link.stop);
            if (deadline_.expired() || !joined.join(one, other)) continue;
            Stops stops = std::move(clusters[one]);
            stops.insert(stops.end(), clusters[other].begin(), clusters[other].end());
            if (try_set(stops)) stops.resize(1);  // the first stands for them
            clusters[joined.find(one)] = std::move(stops);
        }
    }

    bool try_set(const Stops& stops) {
        if (stops.size() + 2 > left_.size()) return false;
        for (Node stop : stops) is_inside_[stop] = true;
        const Node outside =
            *std::ranges::find_if(left_, [&](Node stop) { return !is_inside_[stop]; });
        const bool splits = has_one_gate(stops, outside) && is_taken_in_one_go(stops, outside);
        for (Node stop : stops) is_inside_[stop] = false;
        if (!splits) return false;
        for (Node stop : std::span(stops).subspan(1)) is_gone_[stop] = true;
        std::erase_if(left_, [&](Node stop) { return is_gone_[stop]; });
        Stops& road = found_.emplace_back(1, outside);
        road.insert(road.end(), stops.begin(), stops.end());
        return true;
    }

    bool has_one_gate(const Stops& stops, Node outside) const {
        const Node first = stops.front();
        return std::all_of(stops.rbegin(), stops.rend() - 1, [&](Node stop) {
            const double out = cost(stop, outside) - cost(first, outside);
            const double in = cost(outside, stop) - cost(outside, first);
            return std::ranges::all_of(left_, [&](Node other) {
                return is_inside_[other] ||
                       (std::abs(cost(stop, other) - cost(first, other) - out) <= tolerance_ &&
                        std::abs(cost(other, stop) - cost(other, first) - in) <= tolerance_);
            });
        });
    }

    // Two visits become one if a leg out and a leg in are traded for a leg inside and a leg
    // outside. That must never cost more.
    bool is_taken_in_one_go(const Stops& stops, Node outside) {
        const Node first = stops.front();
        const double allowed =
            tolerance_ - dearest_join(stops, outside) - round_trip(first, outside);
        if (shortcuts_[first] <= allowed) return true;
        // It leaves out these stops, so it holds later on only if they go.
        const double shortcut = best_shortcut(first);
        if (shortcut <= allowed) shortcuts_[first] = shortcut;
        return shortcut <= allowed;
    }

    // The most that a leg inside costs beyond the way by `outside`.
    double dearest_join(const Stops& stops, Node outside) const {
        const auto extra = [&](Node from, Node to) {
            return cost(from, to) - cost(from, outside) - cost(outside, to);
        };
        // Of two stops either may come first, so one order will do.
        if (stops.size() == 2)
            return std::min(extra(stops[0], stops[1]), extra(stops[1], stops[0]));
        double dearest = -kFar;
        for (Node from : stops) {
            for (Node to : stops) {
                if (from != to) dearest = std::max(dearest, extra(from, to));
            }
        }
        return dearest;
    }

    // The most that a way between two stops outside gains by passing `via`.
    double best_shortcut(Node via) const {
        std::vector<double> onward(size_, kFar);
        for (Node to : left_) onward[to] = is_inside_[to] ? kFar : cost(via, to);
        double best = -kFar;
        for (Node from : left_) {
            if (is_inside_[from]) continue;
            const double own = std::exchange(onward[from], kFar);
            best = std::max(best, largest_difference(row(from), onward) - cost(from, via));
            onward[from] = own;
        }
        return best;
    }

    // In four lanes, as each comparison would otherwise wait for the one before.
    static double largest_difference(const double* direct, const std::vector<double>& onward) {
        double lanes[4] = {-kFar, -kFar, -kFar, -kFar};
        std::size_t to = 0;
        for (; to + 4 <= onward.size(); to += 4) {
            for (int lane = 0; lane < 4; ++lane) {
                lanes[lane] = std::max(lanes[lane], direct[to + lane] - onward[to + lane]);
            }
        }
        for (; to < onward.size(); ++to) lanes[0] = std::max(lanes[0], direct[to] - onward[to]);
        return std::ranges::max(lanes);
    }

    std::span<const double> table_;
    Node size_;
    double tolerance_;
    const Deadline& deadline_;
    Stops left_;  // those that no other stands for
    std::vector<char> is_gone_, is_inside_;
    std::vector<double> shortcuts_;  // at least best_shortcut, for each stop
    std::vector<Stops> found_;
};

}  // namespace

std::vector<std::vector<Node>> find_side_roads(std::span<const double> table, Node size,
                                               double tolerance, const Deadline& deadline) {
    return SideRoads(table, size, tolerance, deadline).find();
}

}  // namespace tourwright
