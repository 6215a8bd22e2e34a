#pragma once

#include <algorithm>
#include <atomic>
#include <exception>
#include <latch>
#include <stdexcept>
#include <thread>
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

}  // namespace tourwright
