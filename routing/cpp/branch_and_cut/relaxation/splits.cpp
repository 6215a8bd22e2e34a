#include "branch_and_cut/relaxation/splits.h"

#include <cmath>
#include <unordered_map>

namespace tourwright::lp {

namespace {

Split edge_split(const Relaxation& relaxation, int column, double level, double fraction) {
    const auto [a, b] = relaxation.columns()[column].edge;
    return {column, {}, static_cast<int>(level), fraction, cuts::subtour({a, b}).hash()};
}

}  // namespace

cuts::Cut Split::row(bool up) const {
    cuts::Cut cut{sets, up ? upper_level() : -level, false};
    for (cuts::CutSet& set : cut.sets) set.weight *= up ? 1 : -1;
    return cut;
}

void Split::apply(Relaxation& relaxation, bool up) const {
    if (column < 0) return relaxation.add_branch_row(row(up));
    const Column& bounds = relaxation.columns()[column];
    relaxation.set_bounds(column, up ? upper_level() : bounds.lower, up ? bounds.upper : level);
}

std::vector<Split> edge_splits(const Relaxation& relaxation, std::span<const double> x) {
    std::vector<Split> splits;
    int dearest_open = -1;
    const std::vector<Column>& columns = relaxation.columns();
    for (int index = 0; index < relaxation.column_count(); ++index) {
        const Column& column = columns[index];
        if (!(x[index] > column.lower + cuts::kTolerance) || column.lower == column.upper) continue;
        const double level = std::min(std::floor(x[index]), column.upper - 1.0);
        if (cuts::is_fractional(x[index] - level)) {
            splits.push_back(edge_split(relaxation, index, level, x[index] - level));
        }
        if (dearest_open < 0 || column.cost > columns[dearest_open].cost) dearest_open = index;
    }
    if (splits.empty() && dearest_open >= 0) {
        const double uses =
            std::min<double>(std::round(x[dearest_open]), columns[dearest_open].upper);
        splits.push_back(edge_split(relaxation, dearest_open, uses - 1, 1));
    }
    return splits;
}

std::vector<Split> set_splits(const Relaxation& relaxation, std::span<const double> x,
                              std::span<const double> duals, int count) {
    constexpr double kWidestSpread = 0.3;
    const cuts::Graph support = relaxation.support(x);
    cuts::Evaluator evaluator(support);
    std::vector<Split> splits;
    std::unordered_map<std::uint64_t, double> prices;  // what the duals pay for leaving each set
    for (int row = relaxation.size(); row < relaxation.row_count(); ++row) {
        const CutRow& cut_row = relaxation.cut_row(row - relaxation.size());
        if (cut_row.is_branch) continue;
        for (const cuts::CutSet& set : cut_row.cut->sets) {
            if (set.nodes.size() < 3) continue;
            const double half = evaluator.boundary(set.nodes) / 2;
            const double level = std::floor(half);
            if (std::abs(half - level - 0.5) > kWidestSpread) continue;
            if (level > 1 && !relaxation.formulation().has_depots()) continue;
            const std::uint64_t key = cuts::subtour(set.nodes).hash();
            const auto [price, is_new] = prices.try_emplace(key, 1e-9);
            price->second += std::abs(duals[row] * set.weight);
            if (!is_new) continue;
            splits.push_back({-1, {{set.nodes}}, 2 * static_cast<int>(level), half - level, key});
        }
    }
    std::ranges::stable_sort(splits, std::greater{}, [&](const Split& s) {
        return s.fraction * (1 - s.fraction) * prices[s.key];
    });
    splits.resize(std::min<std::size_t>(splits.size(), count));
    return splits;
}

}  // namespace tourwright::lp
