#pragma once

#include <cstdint>
#include <vector>

#include "core/deadline.h"

namespace tourwright::school {

// The shortest paths in a square table of legs, by Floyd and Warshall's method.
class MetricClosure {
public:
    static constexpr std::int32_t kLongestLeg = 1 << 29;

    // Paths pass only through the nodes from `first_via` on. Throws OutOfTime, or
    // std::invalid_argument unless the legs fill the table and are from 0 to kLongestLeg.
    MetricClosure(std::vector<std::int32_t> legs, int size, int first_via,
                  const Deadline& deadline);

    int size() const { return size_; }
    const std::vector<std::int32_t>& table() const { return table_; }
    std::int64_t operator()(int from, int to) const {
        return table_[static_cast<std::size_t>(from) * size_ + to];
    }

private:
    std::vector<std::int32_t> table_;
    int size_;
};

}  // namespace tourwright::school
