#include "school/metric_closure.h"

namespace tourwright::school {

MetricClosure::MetricClosure(std::vector<std::int32_t> legs, int size, int first_via,
                             const Deadline& deadline)
    : table_(std::move(legs)), size_(size) {
    const std::size_t width = size;
    const auto is_usable = [](std::int32_t leg) { return leg >= 0 && leg <= kLongestLeg; };
    if (first_via < 0 || table_.size() != width * width ||
        !std::ranges::all_of(table_, is_usable)) {
        throw std::invalid_argument("the legs must form a square table, and be in range");
    }
    for (std::size_t via = first_via; via < width; ++via) {
        deadline.check();
        const std::int32_t* onward = &table_[via * width];
        for (std::size_t from = 0; from < width; ++from) {
            std::int32_t* row = &table_[from * width];
            const std::int32_t there = row[via];
            for (std::size_t to = 0; to < width; ++to) {
                row[to] = std::min(row[to], there + onward[to]);
            }
        }
    }
}

}  // namespace tourwright::school
