#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <limits>
#include <memory>
#include <stdexcept>

namespace tourwright {

// Thrown by work that is of no use half done.
struct OutOfTime : std::runtime_error {
    OutOfTime() : std::runtime_error("the budget has ended") {}
};

// Tells every loop when to stop: at a time, when cancelled, or when its parent says so.
// Safe to share between threads. A check costs some tens of nanoseconds.
class Deadline {
public:
    explicit Deadline(double seconds = std::numeric_limits<double>::infinity(),
                      std::shared_ptr<const Deadline> parent = nullptr)
        : end_(now() + seconds), parent_(std::move(parent)) {}

    // Ends with this one, which must outlive it, and can be cancelled by itself.
    Deadline part() const {
        return Deadline(std::numeric_limits<double>::infinity(), {std::shared_ptr<void>(), this});
    }

    void cancel() { cancelled_.store(true, std::memory_order_relaxed); }
    bool expired() const { return remaining() <= 0; }
    void check() const {
        if (expired()) throw OutOfTime();
    }
    double remaining() const { return std::max(0.0, end() - now()); }

private:
    static double now() {
        const auto since_epoch = std::chrono::steady_clock::now().time_since_epoch();
        return std::chrono::duration<double>(since_epoch).count();
    }

    double end() const {
        if (cancelled_.load(std::memory_order_relaxed)) return 0;
        return parent_ ? std::min(end_, parent_->end()) : end_;
    }

    double end_;
    std::shared_ptr<const Deadline> parent_;
    std::atomic<bool> cancelled_ = false;
};

}  // namespace tourwright
