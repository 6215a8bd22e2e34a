#pragma once

#include <array>
#include <bit>

#include "fleet/columns/route_list.h"

namespace tourwright::fleet::columns {

constexpr int kHeaviestWeight = 64;

// Without a memory, a route's coefficient is how often it enters the stops. With one, this is a
// subset-row cut, and the coefficient is the number of pairs of visits to the stops between which
// the route stays in the memory. See Pecin, Pessoa, Poggi and Uchoa, "Improved Branch-Cut-and-Price
// for Capacitated Vehicle Routing" (2017).
struct Cut {
    std::vector<Node> stops;
    std::vector<Node> memory;  // which holds the stops too
    std::vector<int> weights;  // by which each kind's entries count; empty for all 1

    int weight(int kind) const { return weights.empty() ? 1 : weights[kind]; }
};

template <class Visit>
void for_each_bit(std::uint64_t bits, int first, Visit visit) {
    for (; bits; bits &= bits - 1) visit(first + std::countr_zero(bits));
}

// The master's rows: one for each stop, one for each kind of route, and then the cuts.
class Rows {
public:
    Rows(Node stops, int kinds, std::vector<Cut> cuts);

    Node stop_count() const { return stops_; }
    int kind_count() const { return kinds_; }
    int first_cut() const { return stops_ + kinds_; }
    int size() const { return first_cut() + static_cast<int>(cuts_.size()); }
    std::span<const Cut> cuts() const { return cuts_; }

    // Calls count(row, amount) for parts that add up to the route's coefficients.
    template <class Count>
    void for_each_part(int kind, std::span<const Node> route, Count count) const {
        for (Node stop : route) count(stop, 1);
        count(stops_ + kind, 1);
        for (int word = 0; word < std::ssize(is_subset_); ++word) {
            const Marks* const marks = &marks_[static_cast<std::size_t>(word) * stops_];
            std::uint64_t before = 0;
            std::uint64_t odd = 0;
            for (Node stop : route) {
                const auto [inside, remembered] = marks[stop];
                odd &= remembered;
                const std::uint64_t hits = inside & (odd | ~(before | is_subset_[word]));
                for_each_bit(hits, 64 * word, [&](int cut) {
                    count(first_cut() + cut, weights_[cut * kinds_ + kind]);
                });
                odd ^= inside & is_subset_[word];
                before = inside;
            }
        }
    }

private:
    struct Marks {
        std::uint64_t inside = 0;
        std::uint64_t remembered = 0;
    };

    Node stops_;
    int kinds_;
    std::vector<Cut> cuts_;
    std::vector<Marks> marks_;  // for each 64 cuts, by stop
    std::vector<std::uint64_t> is_subset_;
    std::vector<int> weights_;  // for each cut, by kind
};

// By columns.
struct Coefficients {
    std::vector<int> starts{0};
    std::vector<int> rows;
    std::vector<double> values;
};

Coefficients coefficients(const Rows& rows, const RouteList& routes);
std::vector<Cost> reduced_costs(const Rows& rows, const RouteList& routes,
                                std::span<const Cost> duals);

// A bit for each subset-row cut with a dual: whether one of its visits still lacks a partner.
constexpr int kOddWords = 3;
constexpr int kMostPricedSubsets = 64 * kOddWords;
using Odd = std::array<std::uint64_t, kOddWords>;

// Duals as one kind's pricing needs them. A cut's reward for entering a set goes to all its stops,
// and is taken back on the legs inside it. Node `stops` is the depot.
class Duals {
public:
    Duals(const Rows& rows, std::span<const Cost> duals, int kind);

    Cost of_stop(Node stop) const { return of_stops_[stop]; }
    Cost of_sets_with(Node stop) const { return of_sets_with_[stop]; }
    Cost of_route() const { return of_route_; }
    bool are_on_legs() const { return words_ > 0; }
    Cost toll(Node from, Node to) const {
        Cost toll = 0;
        for (int word = 0; word < words_; ++word) {
            for_each_bit(sets_[from * words_ + word] & sets_[to * words_ + word], 64 * word,
                         [&](int set) { toll += of_sets_[set]; });
        }
        return toll;
    }

    bool has_subsets() const { return !of_subsets_.empty(); }
    // What the subset-row cuts charge for a visit. It updates `odd`.
    Cost visit(Node stop, Odd& odd) const {
        const auto& [inside, remembered] = subsets_[stop];
        const Cost paid = pairs(odd, inside);
        for (int word = 0; word < kOddWords; ++word) {
            odd[word] = (odd[word] & remembered[word]) ^ inside[word];
        }
        return paid;
    }
    // The charges of the cuts that are odd in both.
    Cost pairs(const Odd& one, const Odd& other) const {
        Cost paid = 0;
        for (int word = 0; word < kOddWords; ++word) {
            for_each_bit(one[word] & other[word], 64 * word,
                         [&](int cut) { paid += of_subsets_[cut]; });
        }
        return paid;
    }
    // Whether the cuts that are odd in `one` alone charge no more than `margin`.
    bool is_within(const Odd& one, const Odd& other, Cost margin) const {
        for (int word = 0; word < kOddWords; ++word) {
            for (std::uint64_t bits = one[word] & ~other[word]; bits; bits &= bits - 1) {
                margin -= of_subsets_[64 * word + std::countr_zero(bits)];
                if (margin < 0) return false;
            }
        }
        return true;
    }

private:
    struct Subsets {
        Odd inside{};
        Odd remembered{};
    };

    std::vector<Cost> of_stops_;
    std::vector<Cost> of_sets_with_;
    Cost of_route_;
    std::vector<Cost> of_sets_;
    std::vector<Cost> of_subsets_;  // above 0, the largest first
    int words_ = 0;
    std::vector<std::uint64_t> sets_;
    std::vector<Subsets> subsets_;
};

}  // namespace tourwright::fleet::columns
