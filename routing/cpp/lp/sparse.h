// The sparse matrices and vectors of the simplex.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <functional>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

namespace tourwright::lp {

// Most sums in a solve cancel exactly. What rounding leaves of them is below this.
constexpr double kNoise = 1e-13;

// Rows or columns, one after another.
template <class Value>
struct Lines {
    std::vector<int> starts{0};
    std::vector<int> indices;
    std::vector<Value> values;

    int size() const { return static_cast<int>(starts.size()) - 1; }
    int entry_count() const { return static_cast<int>(indices.size()); }
    int length(int line) const { return starts[line + 1] - starts[line]; }

    // Entries go to a new line, until that is closed.
    void push(int index, Value value) {
        indices.push_back(index);
        values.push_back(value);
    }
    void close() { starts.push_back(entry_count()); }
    void reopen() {
        indices.resize(starts.back());
        values.resize(starts.back());
    }
    void scale(int line, Value factor) {
        for (int at = starts[line]; at < starts[line + 1]; ++at) values[at] *= factor;
    }

    template <class Visit>
    void for_each(int line, Visit visit) const {
        for (int at = starts[line], end = starts[line + 1]; at < end; ++at) {
            visit(indices[at], values[at]);
        }
    }

    template <class Dense>
    Dense dot(int line, const Dense* dense) const {
        Dense even{}, odd{};  // two sums, so that an addition need not wait for the one before
        int at = starts[line];
        const int end = starts[line + 1];
        for (; at + 1 < end; at += 2) {
            even += dense[indices[at]] * values[at];
            odd += dense[indices[at + 1]] * values[at + 1];
        }
        if (at < end) even += dense[indices[at]] * values[at];
        even += odd;
        return even;
    }

    Lines transposed(int width) const {
        Lines other{std::vector<int>(width + 1), std::vector<int>(indices.size()),
                    std::vector<Value>(values.size())};
        for (int index : indices) ++other.starts[index];
        std::partial_sum(other.starts.begin(), other.starts.end(), other.starts.begin());
        for (int line = size() - 1; line >= 0; --line) {
            for_each(line, [&](int index, Value value) {
                const int at = --other.starts[index];
                other.indices[at] = line;
                other.values[at] = value;
            });
        }
        return other;
    }
};

// The coefficients of an LP are small integers, which a float holds exactly in half the cache.
using Matrix = Lines<float>;

// A set of small integers that is walked in order.
class Bits {
public:
    explicit Bits(int size = 0) : words_((size + 63) / 64) {}

    void add(int index) { words_[index >> 6] |= bit(index); }
    void remove(int index) { words_[index >> 6] &= ~bit(index); }
    void set(int index, bool is_in) {
        std::uint64_t& word = words_[index >> 6];
        word = (word & ~bit(index)) | std::uint64_t{is_in} << (index & 63);
    }
    void clear() { std::ranges::fill(words_, 0); }
    bool is_empty() const { return std::ranges::none_of(words_, std::identity{}); }

    template <class IsIn>
    void assign(IsIn is_in) {
        for (int word = 0; word < std::ssize(words_); ++word) {
            std::uint64_t bits = 0;
            for (int place = 63; place >= 0; --place) bits = 2 * bits + is_in(64 * word + place);
            words_[word] = bits;
        }
    }

    template <class Visit>
    void for_each(Visit visit) const {
        for (int word = 0; word < std::ssize(words_); ++word) {
            for (std::uint64_t left = words_[word]; left != 0; left &= left - 1) {
                visit(64 * word + std::countr_zero(left));
            }
        }
    }

    // These two visit the members that are also in `filter`, even those added ahead meanwhile.
    // They stop, and return false, when a visit does.
    template <class Visit>
    bool sweep_up(const Bits& filter, Visit visit) {
        for (int word = 0; word < std::ssize(filter.words_); ++word) {
            std::uint64_t ahead = filter.words_[word];
            while (const std::uint64_t left = words_[word] & ahead) {
                const int place = std::countr_zero(left);
                ahead &= ~std::uint64_t{1} << place;
                if (!visit(64 * word + place)) return false;
            }
        }
        return true;
    }
    template <class Visit>
    bool sweep_down(const Bits& filter, Visit visit) {
        for (int word = static_cast<int>(filter.words_.size()) - 1; word >= 0; --word) {
            std::uint64_t ahead = filter.words_[word];
            while (const std::uint64_t left = words_[word] & ahead) {
                const int place = 63 - std::countl_zero(left);
                ahead &= bit(place) - 1;
                if (!visit(64 * word + place)) return false;
            }
        }
        return true;
    }

private:
    static std::uint64_t bit(int index) { return std::uint64_t{1} << (index & 63); }

    std::vector<std::uint64_t> words_;
};

// A full array that knows where it may be nonzero. The order of the bits is the order of a
// triangular solve, which so takes time for the nonzeros alone and needs no search for them.
struct Scattered {
    std::vector<double> values;
    Bits pattern;
    bool has_pattern = true;  // false while it is too dense to keep up

    explicit Scattered(int size = 0) : values((size + 63) / 64 * 64), pattern(size) {}

    void add(int index, double amount) {
        values[index] += amount;
        pattern.add(index);
    }
    template <class Value>
    void add(const Lines<Value>& lines, int line, double factor) {
        lines.for_each(line, [&](int index, double value) { add(index, factor * value); });
    }
    void put(int index, double value) {
        const bool counts = std::abs(value) >= kNoise;
        values[index] = counts ? value : 0;
        pattern.set(index, counts);
    }
    void erase(int index) {
        values[index] = 0;
        pattern.remove(index);
    }

    void restore_pattern() {
        if (has_pattern) return;
        for (double& value : values) value = std::abs(value) < kNoise ? 0 : value;
        pattern.assign([&](int index) { return std::bit_cast<std::uint64_t>(values[index]) != 0; });
        has_pattern = true;
    }

    // These two need the pattern.
    template <class Visit>
    void for_each_nonzero(Visit visit) const {
        pattern.for_each([&](int index) {
            if (std::abs(values[index]) >= kNoise) visit(index, values[index]);
        });
    }
    // Visits the entries and leaves none.
    template <class Visit>
    void drain(Visit visit) {
        pattern.for_each([&](int index) { visit(index, std::exchange(values[index], 0)); });
        pattern.clear();
    }

    void clear() {
        if (has_pattern) return drain([](int, double) {});
        std::ranges::fill(values, 0);
        pattern.clear();
        has_pattern = true;
    }
};

}  // namespace tourwright::lp
