#pragma once

#include <cstdint>
#include <utility>
#include <vector>

namespace tourwright {

// SplitMix64. The standard library's distributions differ between compilers, and results must not.
class Random {
public:
    explicit Random(std::uint64_t seed) : state_(seed) {}

    std::uint64_t next() {
        std::uint64_t bits = (state_ += 0x9e3779b97f4a7c15);
        bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
        bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
        return bits ^ (bits >> 31);
    }

    // A whole number in [0, count).
    int below(int count) {
        return static_cast<int>(((next() >> 32) * static_cast<std::uint64_t>(count)) >> 32);
    }

    // A number in [0, 1).
    double fraction() { return static_cast<double>(next() >> 11) * 0x1p-53; }

    template <class Items>
    auto any_of(const Items& items) {
        return items[below(static_cast<int>(items.size()))];
    }

    template <class Item>
    void shuffle(std::vector<Item>& items) {
        for (int last = static_cast<int>(items.size()) - 1; last > 0; --last) {
            std::swap(items[last], items[below(last + 1)]);
        }
    }

private:
    std::uint64_t state_;
};

}  // namespace tourwright
