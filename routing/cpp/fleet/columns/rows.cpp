#include "fleet/columns/rows.h"

#include <algorithm>
#include <stdexcept>
#include <utility>

namespace tourwright::fleet::columns {
namespace {

std::uint64_t bit_of(std::size_t number) { return std::uint64_t{1} << number % 64; }

}  // namespace

Rows::Rows(Node stops, int kinds, std::vector<Cut> cuts)
    : stops_(stops), kinds_(kinds), cuts_(std::move(cuts)), is_subset_((cuts_.size() + 63) / 64) {
    marks_.resize(is_subset_.size() * stops);
    for (std::size_t number = 0; number < cuts_.size(); ++number) {
        const auto marks_of = [&](Node stop) -> Marks& {
            if (stop < 0 || stop >= stops) throw std::invalid_argument("a cut names no stop");
            return marks_[number / 64 * stops + stop];
        };
        const Cut& cut = cuts_[number];
        const auto is_sound = [](int weight) { return 0 < weight && weight <= kHeaviestWeight; };
        if (!cut.weights.empty() &&
            (std::ssize(cut.weights) != kinds || !std::ranges::all_of(cut.weights, is_sound))) {
            throw std::invalid_argument("a cut needs a small weight for each kind, or none");
        }
        for (int kind = 0; kind < kinds; ++kind) weights_.push_back(cut.weight(kind));
        for (Node stop : cut.stops) marks_of(stop).inside |= bit_of(number);
        for (Node stop : cut.memory) marks_of(stop).remembered |= bit_of(number);
        if (!cut.memory.empty()) is_subset_[number / 64] |= bit_of(number);
    }
}

Coefficients coefficients(const Rows& rows, const RouteList& routes) {
    Coefficients matrix;
    std::vector<int> counts(rows.size());
    for (int route = 0; route < routes.size(); ++route) {
        rows.for_each_part(routes.kind(route), routes.stops(route), [&](int row, int amount) {
            if (counts[row] == 0) matrix.rows.push_back(row);
            counts[row] += amount;
        });
        for (std::size_t entry = matrix.values.size(); entry < matrix.rows.size(); ++entry) {
            matrix.values.push_back(std::exchange(counts[matrix.rows[entry]], 0));
        }
        matrix.starts.push_back(static_cast<int>(matrix.rows.size()));
    }
    return matrix;
}

std::vector<Cost> reduced_costs(const Rows& rows, const RouteList& routes,
                                std::span<const Cost> duals) {
    constexpr Cost kFarthest = Cost{1} << 61;  // only a route with very many cycles gets there
    std::vector<Cost> reduced(routes.size());
    for (int route = 0; route < routes.size(); ++route) {
        Cost cost = routes.cost(route);
        rows.for_each_part(routes.kind(route), routes.stops(route), [&](int row, int amount) {
            cost = std::clamp(cost - amount * duals[row], -kFarthest, kFarthest);
        });
        reduced[route] = cost;
    }
    return reduced;
}

Duals::Duals(const Rows& rows, std::span<const Cost> duals, int kind)
    : of_stops_(duals.begin(), duals.begin() + rows.stop_count()),
      of_sets_with_(rows.stop_count()),
      of_route_(duals[rows.stop_count() + kind]),
      subsets_(rows.stop_count() + 1) {
    of_stops_.push_back(0);
    std::vector<std::pair<Cost, const Cut*>> sets, subsets;
    for (std::size_t number = 0; number < rows.cuts().size(); ++number) {
        const Cut& cut = rows.cuts()[number];
        const Cost dual = duals[rows.first_cut() + number] * cut.weight(kind);
        if (cut.memory.empty() && std::ssize(cut.stops) == rows.stop_count()) {
            of_route_ += dual;  // every route enters once
        } else if (dual != 0) {
            (cut.memory.empty() ? sets : subsets).emplace_back(dual, &cut);
        }
    }
    std::ranges::sort(subsets);
    if (std::ssize(subsets) > kMostPricedSubsets ||
        (!subsets.empty() && subsets.back().first > 0)) {
        throw std::invalid_argument("subset-row cuts have too many duals, or one above 0");
    }
    for (const auto& [dual, cut] : subsets) {
        const std::size_t number = of_subsets_.size();
        for (Node stop : cut->stops) subsets_[stop].inside[number / 64] |= bit_of(number);
        for (Node stop : cut->memory) subsets_[stop].remembered[number / 64] |= bit_of(number);
        of_subsets_.push_back(-dual);
    }
    words_ = static_cast<int>(sets.size() + 63) / 64;
    sets_.resize(of_stops_.size() * words_);
    for (const auto& [dual, cut] : sets) {
        const std::size_t number = of_sets_.size();
        for (Node stop : cut->stops) {
            sets_[stop * words_ + number / 64] |= bit_of(number);
            of_stops_[stop] += dual;
            of_sets_with_[stop] += dual;
        }
        of_sets_.push_back(dual);
    }
}

}  // namespace tourwright::fleet::columns
