#include "fleet/grown_sets.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>
#include <utility>

#include "core/random.h"

namespace tourwright::fleet {
namespace {

constexpr double kLeastViolation = 0.01;
constexpr double kRounding = 1e-7;  // a set needs another route only if it passes this too
constexpr double kJitter = 0.4;     // on the ties, in all passes but the first
constexpr int kMostGrowths = 400;   // in a call, but for one from each stop at a base
constexpr std::size_t kEnoughCuts = 30;

class Grower {
public:
    Grower(const Support& support, std::uint64_t seed)
        : support_(support),
          random_(seed),
          links_(support.stops),
          at_base_(support.stops),
          all_(support.units) {
        for (std::size_t index = 0; index < support.edges.size(); ++index) {
            const auto [a, b] = support.edges[index];
            links_.at(a).emplace_back(b, support.values[index]);
            links_.at(b).emplace_back(a, support.values[index]);
        }
        for (Node stop = 0; stop < support.stops; ++stop) {
            for (double value : to_bases(stop)) at_base_[stop] += value;
            for (int unit = 0; unit < support.units; ++unit) all_[unit] += demand(stop, unit);
        }
        base_degree_ = std::accumulate(at_base_.begin(), at_base_.end(), 0.0);
    }

    std::pair<std::vector<CapacityCut>, std::vector<CrossingCut>> run() {
        std::vector<Node> seeds(support_.stops);
        std::iota(seeds.begin(), seeds.end(), 0);
        random_.shuffle(seeds);
        int growths = 0;
        for (Node seed : seeds) {
            if (++growths <= kMostGrowths || at_base_[seed] > 0) grow(seed, 0);
        }
        for (; growths < kMostGrowths && capacity_cuts_.size() < kEnoughCuts; ++growths) {
            grow(random_.below(support_.stops), kJitter);
        }
        return {std::move(capacity_cuts_), std::move(crossing_cuts_)};
    }

private:
    struct Record {
        double violation = kLeastViolation;
        std::size_t size = 0;
        int detail = 0;

        void offer(double by, std::size_t members, int with) {
            if (by > violation) *this = {by, members, with};
        }
    };

    std::span<const double> to_bases(Node stop) const {
        return support_.to_bases.subspan(static_cast<std::size_t>(stop) * support_.bases,
                                         support_.bases);
    }
    double demand(Node stop, int unit) const {
        return support_.demands[stop * support_.units + unit];
    }
    static int routes_for(double load) {
        return std::max(1, static_cast<int>(std::ceil(load - kRounding)));
    }

    // The most that the edges from one stop to some bases and from the other to the rest add up to.
    double crossing(Node first, Node last) const {
        double sum = 0;
        for (int base = 0; base < support_.bases; ++base)
            sum += std::max(to_bases(first)[base], to_bases(last)[base]);
        return sum;
    }

    void grow(Node seed, double jitter) {
        std::vector<double> ties(support_.stops);
        std::vector<double> noise(support_.stops);
        std::vector<double> loads(support_.units);
        std::vector<bool> is_member(support_.stops);
        std::vector<Node> members;
        std::vector<Node> frontier{seed};
        double leaving = 0;
        double at_base = 0;
        std::pair<double, Node> widest{0, kNoNode};
        Record inside, large, outside, across;
        while (!frontier.empty()) {
            const auto chosen = std::ranges::max_element(
                frontier, {}, [&](Node stop) { return ties[stop] + noise[stop]; });
            const Node stop = std::exchange(*chosen, frontier.back());
            frontier.pop_back();
            members.push_back(stop);
            is_member[stop] = true;
            leaving += at_base_[stop] - 2 * ties[stop];
            at_base += at_base_[stop];
            for (auto [other, value] : links_[stop]) {
                leaving += value;
                if (is_member[other] || value <= 0) continue;
                if (ties[other] == 0) {
                    frontier.push_back(other);
                    noise[other] = (jitter + kRounding) * random_.fraction();
                }
                ties[other] += value;
            }
            int routes = 1;
            int others = 1;
            for (int unit = 0; unit < support_.units; ++unit) {
                routes = std::max(routes, routes_for(loads[unit] += demand(stop, unit)));
                others = std::max(others, routes_for(all_[unit] - loads[unit]));
            }
            const std::size_t size = members.size();
            // Of sets that are violated alike, a small one makes the stronger cut.
            inside.offer((2 * routes - leaving) / (1 + 0.5 * routes), size, routes);
            if (support_.wants_large_sets) large.offer(2 * routes - leaving, size, routes);
            if (std::ssize(members) < support_.stops) {
                outside.offer(2 * others - (leaving + base_degree_ - 2 * at_base), size, others);
            }
            if (support_.bases == 1 || size == 1 || at_base_[seed] == 0) continue;
            if (at_base_[stop] > 0) widest = std::max(widest, {crossing(seed, stop), stop});
            const double missing = size == 2 ? 2 - 1.5 * leaving : 1 - leaving;
            if (widest.second != kNoNode) across.offer(widest.first + missing, size, widest.second);
        }
        keep(members, inside, large, outside, across);
    }

    void keep(const std::vector<Node>& members, Record inside, Record large, Record outside,
              Record across) {
        const auto first_members = [&](const Record& record) {
            std::vector<Node> stops(members.begin(), members.begin() + record.size);
            std::ranges::sort(stops);
            return stops;
        };
        const auto keep_new = [&](std::vector<Node> stops, int routes) {
            if (known_.insert(stops).second) capacity_cuts_.push_back({std::move(stops), routes});
        };
        if (inside.size > 0) keep_new(first_members(inside), inside.detail);
        if (large.size > 0) keep_new(first_members(large), large.detail);
        if (outside.size > 0) {
            const std::vector<Node> taken = first_members(outside);
            std::vector<Node> rest;
            for (Node stop = 0; stop < support_.stops; ++stop) {
                if (!std::ranges::binary_search(taken, stop)) rest.push_back(stop);
            }
            keep_new(std::move(rest), outside.detail);
        }
        if (across.size > 0)
            crossing_cuts_.push_back({first_members(across), members[0], across.detail});
    }

    const Support& support_;
    Random random_;
    std::vector<std::vector<std::pair<Node, double>>> links_;
    std::vector<double> at_base_;
    std::vector<double> all_;
    double base_degree_ = 0;
    std::set<std::vector<Node>> known_;
    std::vector<CapacityCut> capacity_cuts_;
    std::vector<CrossingCut> crossing_cuts_;
};

}  // namespace

std::pair<std::vector<CapacityCut>, std::vector<CrossingCut>> grow_sets(const Support& support,
                                                                        std::uint64_t seed) {
    return Grower(support, seed).run();
}

}  // namespace tourwright::fleet
