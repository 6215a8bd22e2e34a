#include "fleet/columns/subset_rows.h"

#include <algorithm>
#include <map>

namespace tourwright::fleet::columns {
namespace {

constexpr double kLeastViolation = 0.03;
constexpr std::size_t kPartners = 24;  // of a stop: those that share most of its routes
constexpr std::size_t kSeedsAtAStop = 3;
constexpr double kFiveShare = 0.7;  // of its violation that a set of five is ranked by

class Separator {
public:
    Separator(Node stops, const RouteList& routes, std::span<const double> x)
        : routes_(routes), x_(x), visitors_(stops), partners_(stops), visits_(routes.size()) {
        for (int route = 0; route < routes.size(); ++route) {
            for (Node stop : routes.stops(route)) visitors_[stop].push_back(route);
        }
        for (Node stop = 0; stop < stops; ++stop) find_partners(stop);
    }

    // By their violation, negated.
    std::vector<std::pair<double, std::vector<Node>>> violated_sets() {
        for (Node stop = 0; stop < std::ssize(partners_); ++stop) {
            std::vector<std::pair<double, std::vector<Node>>> triples = triples_at(stop);
            std::ranges::sort(triples, std::greater());
            triples.resize(std::min(triples.size(), kSeedsAtAStop));
            for (auto& [pairs, triple] : triples) grow_to_five(triple);
        }
        std::vector<std::pair<double, std::vector<Node>>> sets;
        for (const auto& [stops, violation] : found_) {
            sets.emplace_back(-violation * (stops.size() > 3 ? kFiveShare : 1), stops);
        }
        std::ranges::sort(sets);
        return sets;
    }

    std::vector<Node> memory_of(const std::vector<Node>& set) const {
        std::vector<Node> memory = set;
        for (Node member : set) {
            for (int route : visitors_[member]) {
                const std::span<const Node> stops = routes_.stops(route);
                std::vector<int> places;
                for (int place = 0; place < std::ssize(stops); ++place) {
                    if (std::ranges::binary_search(set, stops[place])) places.push_back(place);
                }
                // Of an odd number of visits, the first or the last needs no partner.
                const std::size_t last = places.size() - 1;
                const bool skips_first = last >= 2 && last % 2 == 0 &&
                                         places[1] - places[0] > places[last] - places[last - 1];
                for (std::size_t pair = skips_first; pair < last; pair += 2) {
                    memory.insert(memory.end(), &stops[places[pair]], &stops[places[pair + 1]]);
                }
            }
        }
        std::ranges::sort(memory);
        memory.erase(std::unique(memory.begin(), memory.end()), memory.end());
        return memory;
    }

private:
    // Partners that share all of a stop's routes, or none, make no fractional pairs with it.
    void find_partners(Node stop) {
        std::map<Node, double> shared;
        for (int route : visitors_[stop]) {
            for (Node other : routes_.stops(route)) shared[other] += x_[route];
        }
        std::vector<std::pair<double, Node>> ranked;
        for (const auto& [other, value] : shared) {
            if (other != stop && value < 1 - kLeastViolation) ranked.emplace_back(-value, other);
        }
        std::ranges::sort(ranked);
        ranked.resize(std::min(ranked.size(), kPartners));
        for (const auto& [value, other] : ranked) partners_[stop].push_back(other);
    }

    // These two return the change in the pairs that the routes serve.
    double enter(Node stop) {
        double gain = 0;
        for (int route : visitors_[stop]) gain += visits_[route]++ % 2 * x_[route];
        return gain;
    }
    double leave(Node stop) {
        double loss = 0;
        for (int route : visitors_[stop]) loss -= --visits_[route] % 2 * x_[route];
        return loss;
    }
    double gain_of(Node stop) const {
        double gain = 0;
        for (int route : visitors_[stop]) gain += (visits_[route] & 1) * x_[route];
        return gain;
    }

    void record(std::vector<Node> set, double pairs) {
        const double violation = pairs - static_cast<double>(set.size() / 2);
        if (violation < kLeastViolation) return;
        std::ranges::sort(set);
        found_.emplace(std::move(set), violation);
    }

    // With each partner, the best third stop.
    std::vector<std::pair<double, std::vector<Node>>> triples_at(Node stop) {
        std::vector<std::pair<double, std::vector<Node>>> triples;
        const double alone = enter(stop);
        for (Node second : partners_[stop]) {
            const double pairs = alone + enter(second);
            std::pair<double, Node> best{0, kNoNode};
            for (Node third : partners_[stop]) {
                if (third == second) continue;
                const double gain = gain_of(third);
                best = std::max(best, {gain, third});
                if (third > second && pairs + gain > 1) record({stop, second, third}, pairs + gain);
            }
            if (best.second > second)
                triples.push_back({pairs + best.first, {stop, second, best.second}});
            leave(second);
        }
        leave(stop);
        return triples;
    }

    // Adds two stops greedily, and then swaps stops while that gains.
    void grow_to_five(std::vector<Node> set) {
        double pairs = 0;
        for (Node stop : set) pairs += enter(stop);
        const auto add_best = [&] {
            std::pair<double, Node> best{-1, kNoNode};
            for (Node member : set) {
                for (Node other : partners_[member]) {
                    if (std::ranges::count(set, other) == 0)
                        best = std::max(best, {gain_of(other), other});
                }
            }
            if (best.second != kNoNode) pairs += enter(set.emplace_back(best.second));
        };
        add_best();
        add_best();
        for (int swap = 0; swap < 5 && set.size() == 5; ++swap) {
            record(set, pairs);
            pairs += leave(set.front());
            set.erase(set.begin());
            add_best();
        }
        if (set.size() == 5) record(set, pairs);
        for (Node stop : set) leave(stop);
    }

    const RouteList& routes_;
    std::span<const double> x_;
    std::vector<std::vector<int>> visitors_;
    std::vector<std::vector<Node>> partners_;
    std::vector<int> visits_;  // of each route to the set at hand
    std::map<std::vector<Node>, double> found_;
};

}  // namespace

std::vector<Cut> separate_subset_rows(Node stops, const RouteList& routes,
                                      std::span<const double> x, int most, int most_at_a_stop) {
    Separator separator(stops, routes, x);
    std::vector<Cut> cuts;
    std::vector<int> counts(stops);
    for (const auto& [violation, set] : separator.violated_sets()) {
        if (std::ssize(cuts) >= most) break;
        const auto is_full = [&](Node stop) { return counts[stop] >= most_at_a_stop; };
        if (std::ranges::any_of(set, is_full)) continue;
        for (Node stop : set) ++counts[stop];
        cuts.push_back({set, separator.memory_of(set), {}});
    }
    return cuts;
}

}  // namespace tourwright::fleet::columns
