#pragma once

#include <stdexcept>

namespace tourwright::bindings {

inline int counted(int value, int least, int most) {
    if (value < least || value > most) throw std::invalid_argument("a count is out of range");
    return value;
}

inline int thread_count(int threads) { return counted(threads, 1, 1024); }
inline int node_count(int count) { return counted(count, 0, 1 << 30); }
inline int per_node(int count) { return counted(count, 0, 1024); }

}  // namespace tourwright::bindings
