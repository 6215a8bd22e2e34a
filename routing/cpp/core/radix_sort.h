#pragma once

#include <algorithm>
#include <array>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "core/parallel.h"
#include "core/types.h"

namespace tourwright {

// The values in order of key_of(value). A stable sort in linear time, with as many passes as the
// range of the keys needs.
template <class Value, class KeyOf>
std::vector<Value> sorted_by_key(std::span<const Value> values, KeyOf key_of, int threads) {
    constexpr int kBits = 11;
    constexpr int kDigits = 1 << kBits;
    constexpr int kFewestInShare = 20'000;
    struct Keyed {
        Cost key;
        Value value;
    };
    const auto count = static_cast<int>(values.size());
    threads = std::clamp(count / kFewestInShare, 1, threads);

    // Not vectors, which one thread would fill with zeros while the others wait.
    std::unique_ptr<Keyed[]> items(new Keyed[count]);
    const std::vector<Cost> extremes = collect_shares(count, threads, [&](IndexRange share) {
        Cost least = kUnlimited;
        Cost most = -kUnlimited;
        for (int index = share.begin; index < share.end; ++index) {
            const Cost key = key_of(values[index]);
            items[index] = {key, values[index]};
            least = std::min(least, key);
            most = std::max(most, key);
        }
        return std::vector{least, most};
    });
    if (count < kDigits / 2) {
        std::ranges::stable_sort(items.get(), items.get() + count, {}, &Keyed::key);
    } else {
        const auto [least, most] = std::ranges::minmax(extremes);
        const auto above_least = [least = least](Cost key) {
            return static_cast<std::uint64_t>(key) - static_cast<std::uint64_t>(least);
        };
        std::unique_ptr<Keyed[]> spare(new Keyed[count]);
        std::vector<std::array<int, kDigits>> places(threads);
        for (int shift = 0; shift < 64 && above_least(most) >> shift != 0; shift += kBits) {
            const auto digit = [=](Cost key) { return (above_least(key) >> shift) % kDigits; };
            const auto items_of = [&](int thread) {
                const IndexRange share = nth_share(count, threads, thread);
                return std::span(items.get() + share.begin, items.get() + share.end);
            };
            on_threads(threads, [&, digit](int thread) {
                places[thread].fill(0);
                for (const Keyed& item : items_of(thread)) ++places[thread][digit(item.key)];
            });
            // Within a digit the earlier share comes first, which keeps the sort stable.
            for (int value = 0, next = 0; value < kDigits; ++value) {
                for (auto& own : places) own[value] = std::exchange(next, next + own[value]);
            }
            on_threads(threads, [&, digit](int thread) {
                auto own = places[thread];
                Keyed* const target = spare.get();
                for (const Keyed& item : items_of(thread)) target[own[digit(item.key)]++] = item;
            });
            items.swap(spare);
        }
    }
    std::vector<Value> sorted(count);
    on_shares(count, threads, [&](IndexRange share) {
        for (int index = share.begin; index < share.end; ++index)
            sorted[index] = items[index].value;
    });
    return sorted;
}

}  // namespace tourwright
