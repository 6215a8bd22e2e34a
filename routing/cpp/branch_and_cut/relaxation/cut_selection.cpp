#include "branch_and_cut/relaxation/cut_selection.h"

#include <cmath>

namespace tourwright::lp {
namespace {

std::vector<BuiltCut> build_most_violated(const cuts::Round& round, const cuts::Graph& core,
                                          std::size_t count) {
    std::vector<cuts::ViolatedCut> found = round.found();
    std::ranges::stable_sort(found, std::greater{}, [](const cuts::ViolatedCut& each) {
        return each.violation / std::sqrt(static_cast<double>(each.cut->sets.size()));
    });
    found.resize(std::min(found.size(), count));
    RowBuilder builder(core);
    std::vector<BuiltCut> built;
    for (auto& [cut, violation, hash] : found) {
        if (round.expired()) break;
        BuiltCut& row = built.emplace_back();
        row.entries = builder.build_sparsest(*cut, row.shifts);
        row.cut = std::move(cut);
        for (const Entry& entry : row.entries) row.norm += 1.0 * entry.value * entry.value;
        row.norm = std::sqrt(std::max(row.norm, 1.0));
        row.depth = violation / row.norm;
    }
    return built;
}

}  // namespace

std::vector<BuiltCut> select_cuts(const cuts::Round& round, const cuts::Graph& core, int limit) {
    constexpr double kMostCosine = 0.8;
    struct Use {
        std::size_t row;
        double value;
    };
    std::vector<BuiltCut> built = build_most_violated(round, core, 4 * std::size_t(limit));
    std::ranges::stable_sort(built, std::greater{}, &BuiltCut::depth);
    std::vector<BuiltCut> taken;
    std::vector<std::vector<Use>> uses(core.edge_count());
    std::vector<double> products;
    for (BuiltCut& row : built) {
        if (std::ssize(taken) == limit) break;
        products.assign(taken.size(), 0);
        for (auto [edge, value] : row.entries) {
            for (const Use& use : uses[edge]) products[use.row] += value * use.value;
        }
        if (std::ranges::any_of(products, [&](double p) { return p > kMostCosine * row.norm; })) {
            continue;
        }
        for (auto [edge, value] : row.entries)
            uses[edge].push_back({taken.size(), value / row.norm});
        taken.push_back(std::move(row));
    }
    return taken;
}

}  // namespace tourwright::lp
