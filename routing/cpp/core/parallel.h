#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <exception>
#include <latch>
#include <stdexcept>
#include <thread>
#include <type_traits>
#include <vector>

#include "core/deadline.h"

namespace tourwright {

// Runs work(0) to work(threads - 1) side by side, and passes on an exception from any of them.
// If the system refuses a thread, none of the work starts, as its parts may wait for one another.
template <class Work>
void on_threads(int threads, Work work) {
    if (threads <= 1) return work(0);
    std::vector<std::exception_ptr> errors(threads);
    const auto guarded = [&](int thread) {
        try {
            work(thread);
        } catch (...) {
            errors[thread] = std::current_exception();
        }
    };
    std::vector<std::thread> others;
    std::latch all_started(1);
    bool is_refused = false;
    try {
        for (int thread = 1; thread < threads; ++thread) {
            others.emplace_back([&, thread] {
                all_started.wait();
                if (!is_refused) guarded(thread);
            });
        }
    } catch (const std::exception&) {
        is_refused = true;
    }
    all_started.count_down();
    if (!is_refused) guarded(0);
    for (std::thread& other : others) other.join();
    if (is_refused) throw std::runtime_error("can't start new thread");
    for (const std::exception_ptr& error : errors) {
        if (error) std::rethrow_exception(error);
    }
}

// Calls work(index, thread) for each index below `count`. Threads take `batch` indices at a time,
// so results must not depend on which thread had which. Throws OutOfTime at the deadline.
template <class Work>
void parallel_for(int count, int batch, int threads, const Deadline& deadline, Work work) {
    std::atomic<int> taken = 0;
    on_threads(std::min(threads, (count + batch - 1) / batch), [&](int thread) {
        for (int begin; (begin = taken.fetch_add(batch)) < count;) {
            deadline.check();
            const int end = std::min(count, begin + batch);
            for (int index = begin; index < end; ++index) work(index, thread);
        }
    });
}

// The indices from `begin` up to, but without, `end`.
struct IndexRange {
    int begin;
    int end;

    int size() const { return end - begin; }
    bool holds(int index) const { return begin <= index && index < end; }
};

// One of `shares` nearly equal ranges of the indices below `count`.
inline IndexRange nth_share(int count, int shares, int share) {
    const auto start = [&](std::int64_t nth) { return static_cast<int>(count * nth / shares); };
    return {start(share), start(share + 1)};
}

// How many threads a quick pass over a graph repays. Each writes only to its own share of the
// nodes, but may have to read all edges, so more than a few would only compete for memory.
inline int threads_for_pass(int nodes, int threads) {
    return std::clamp(nodes / 2000, 1, std::min(threads, 8));
}

// Calls work(range) on each thread, with that thread's share of the indices below `count`.
template <class Work>
void on_shares(int count, int threads, Work work) {
    on_threads(threads, [&](int thread) { work(nth_share(count, threads, thread)); });
}

template <class Value>
std::vector<Value> concatenate(std::vector<std::vector<Value>> pieces) {
    if (pieces.size() == 1) return std::move(pieces[0]);
    std::size_t size = 0;
    for (const auto& piece : pieces) size += piece.size();
    std::vector<Value> whole;
    whole.reserve(size);
    for (const auto& piece : pieces) whole.insert(whole.end(), piece.begin(), piece.end());
    return whole;
}

// As on_shares, and joins the vectors that `work` returns in the order of their ranges.
template <class Work>
auto collect_shares(int count, int threads, Work work) {
    std::vector<std::invoke_result_t<Work, IndexRange>> pieces(threads);
    on_threads(threads,
               [&](int thread) { pieces[thread] = work(nth_share(count, threads, thread)); });
    return concatenate(std::move(pieces));
}

// As collect_shares, for uneven work: threads take `batch` indices at a time. Throws OutOfTime at
// the deadline.
template <class Work>
auto collect_batches(int count, int batch, int threads, const Deadline& deadline, Work work) {
    std::vector<std::invoke_result_t<Work, IndexRange>> pieces((count + batch - 1) / batch);
    parallel_for(static_cast<int>(pieces.size()), 1, threads, deadline, [&](int piece, int) {
        pieces[piece] = work(IndexRange{piece * batch, std::min(count, (piece + 1) * batch)});
    });
    return concatenate(std::move(pieces));
}

}  // namespace tourwright
