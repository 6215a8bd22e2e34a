#include "lp/triangle.h"

namespace tourwright::lp {

Triangle::Triangle(const Lines<double>& lines, bool ascends)
    : ascends_(ascends),
      terms_(lines.entry_count()),
      extents_(lines.size()),
      has_terms_(lines.size()) {
    int count = 0;
    for (int step = 0; step < lines.size(); ++step) {
        const int line = ascends ? step : lines.size() - 1 - step;
        extents_[line].first = count;
        lines.for_each(
            line, [&](int target, double factor) { terms_[count++] = {target, line, factor}; });
        extents_[line].end = count;
        has_terms_.set(line, lines.length(line) > 0);
    }
}

void Triangle::clear_line(int line) {
    for (int at = extents_[line].first; at < extents_[line].end; ++at) terms_[at].factor = 0;
    has_terms_.remove(line);
}

bool Triangle::substitute_sparse(Scattered& vector) const {
    // What a line and a term cost here, in terms of the dense loop, which takes over once the
    // search has cost a share of it.
    constexpr int kLineCost = 20, kTermCost = 4, kFreeCost = 200;
    constexpr double kShare = 0.4;
    int left = kFreeCost + static_cast<int>(kShare * entry_count());
    const auto visit = [&](int line) {
        const double value = vector.values[line];
        if (std::abs(value) < kNoise) {
            vector.erase(line);
            return true;
        }
        const auto [first, end] = extents_[line];
        if ((left -= kLineCost + kTermCost * (end - first)) < 0) {
            substitute_dense(vector.values.data(), first);
            return false;
        }
        for (int at = first; at < end; ++at)
            vector.add(terms_[at].target, -value * terms_[at].factor);
        return true;
    };
    return ascends_ ? vector.pattern.sweep_up(has_terms_, visit)
                    : vector.pattern.sweep_down(has_terms_, visit);
}

}  // namespace tourwright::lp
