#include "tsp/heuristics/lin_kernighan/neighbourhood.h"

#include <numeric>

#include "core/geometry/near_edges.h"
#include "core/parallel.h"

namespace tourwright {

Neighbourhood::Neighbourhood(const Instance& instance, std::span<const Edge> arcs,
                             std::vector<Cost> penalties, Cost scale, int threads)
    : instance_(instance), penalties_(std::move(penalties)), scale_(scale), first_(size() + 1) {
    penalties_.resize(size());
    for (Edge arc : arcs) ++first_[arc.a + 1];
    std::partial_sum(first_.begin(), first_.end(), first_.begin());
    candidates_.resize(arcs.size());
    std::vector<std::uint32_t> end(first_);
    const auto found_at = [&](Node a) {
        return std::span(candidates_).subspan(first_[a], end[a] - first_[a]);
    };
    on_shares(size(), threads_for_pass(size(), threads), [&](IndexRange nodes) {
        for (auto [a, b] : arcs) {
            if (!nodes.holds(a)) continue;
            const Cost arc_weight = weight(a, b);
            if (arc_weight != kNoLink && is_optional(instance, a, b)) {
                candidates_[end[a]++] = {b, arc_weight};
            }
        }
        for (Node a = nodes.begin; a < nodes.end; ++a) {
            std::ranges::sort(found_at(a), {},
                              [](Neighbour b) { return std::pair(b.weight, b.node); });
        }
    });

    std::uint32_t kept = 0;
    for (Node a = 0; a < size(); ++a) {
        const auto own = found_at(a);
        first_[a] = kept;
        for (Neighbour candidate : own) {
            if (kept == first_[a] || candidates_[kept - 1].node != candidate.node) {
                candidates_[kept++] = candidate;
            }
        }
    }
    first_[size()] = kept;
    candidates_.resize(kept);
    double spread = 0;
    for (Node a = 0; a < size(); ++a) {
        lightest_.push_back(candidates(a).empty() ? kNoLink : candidates(a)[0].weight);
        if (candidates(a).size() > 2) spread += candidates(a)[2].weight - lightest_[a];
    }
    spread_ = static_cast<Cost>(spread / size());
}

}  // namespace tourwright
