#include "lp/ratio_test.h"

#include <algorithm>
#include <limits>

namespace tourwright::lp {

DualStep choose_step(std::span<Breakpoint> points, double slope, double tolerance) {
    constexpr double kFlat = 1e-9;
    constexpr double kStableShare = 0.05, kStableRate = 0.05;
    const auto limit = [&](const Breakpoint& point) {
        return (std::max(point.slack, 0.0) + tolerance) / point.rate;
    };
    // A step that is passed by one variable's range alone cannot go further than that variable.
    double furthest = std::numeric_limits<double>::infinity(), reach = furthest;
    for (const Breakpoint& point : points) {
        const double own = limit(point);
        reach = std::min(reach, own);
        furthest = std::min(furthest, point.rate * point.range >= slope ? own : furthest);
    }
    std::size_t end = 0;
    for (const Breakpoint point : points) {
        points[end] = point;
        end += point.slack <= furthest * point.rate;
    }

    // The points are passed in groups that tie within the tolerance.
    DualStep step;
    double largest_rate = 0;
    for (std::size_t passed = 0; passed < end;) {
        const std::size_t first = passed;
        const Breakpoint* best = nullptr;
        double next_reach = std::numeric_limits<double>::infinity();
        for (std::size_t index = first; index < end; ++index) {
            if (points[index].slack > reach * points[index].rate * (1 + 1e-12)) {
                next_reach = std::min(next_reach, limit(points[index]));
                continue;
            }
            std::swap(points[index], points[passed]);
            const Breakpoint& point = points[passed++];
            slope -= point.rate * point.range;
            if (!best || point.rate > best->rate) best = &point;
        }
        if (!best) break;
        // A shorter step is better than a pivot that is far smaller.
        if (best->rate >= std::min(kStableShare * largest_rate, kStableRate)) {
            step = {best->variable, best->rate, points.first(first)};
        }
        largest_rate = std::max(largest_rate, best->rate);
        if (slope <= kFlat) return step;
        reach = next_reach;
    }
    return {};
}

}  // namespace tourwright::lp
