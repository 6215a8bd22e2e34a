#include "core/geometry/neighbour_index.h"

#include <stdexcept>

namespace tourwright {

NeighbourIndex::NeighbourIndex(const Instance& instance, int threads)
    : instance_(instance), penalties_(instance.size()) {
    if (instance.geometry()) tree_ = KdTree(*instance.geometry(), threads);
    least_penalty_.resize(tree_.cells().size());
}

int NeighbourIndex::threads_for_searches(int threads) const {
    // A search in a matrix reads a whole row, so fewer of them are enough.
    const Node fewest = instance_.geometry() || instance_.links() ? 2000 : 1000;
    return instance_.size() < fewest ? 1 : threads;
}

void NeighbourIndex::set_penalties(std::span<const Cost> penalties, Cost scale) {
    if (std::ssize(penalties) != instance_.size() || scale < 0) {
        throw std::invalid_argument("each node needs one penalty, and the scale a plus sign");
    }
    scale_ = scale;
    penalties_.assign(penalties.begin(), penalties.end());
    least_penalty_ = tree_.summarise(penalties, [](Cost a, Cost b) { return std::min(a, b); });
}

void NeighbourIndex::lightest(Node a, int count, std::vector<Neighbour>& found) const {
    found.clear();
    if (count <= 0) return;
    Cost limit = kUnlimited;
    search(
        a, limit, [&](Node b, Cost weight) { limit = keep_lightest(found, count, {b, weight}); },
        [](int) { return false; });
}

}  // namespace tourwright
