// Once the breaks have their places, each constraint bounds one time or the difference of two. So
// among the timetables that leave no sooner than some moment there is one in which everything is
// earliest, and it has the least lateness and the earliest end. Only that moment remains to be
// chosen. While the windows stay the same the cost is convex in it, and each window is left once.
//
// Times are kept as *lags*: the start of an event, less the busy time before it. A wait raises the
// lag, so lags never fall along a route.

#include "fleet/schedule.h"

namespace tourwright::fleet {
namespace {

constexpr int kMostQuickPlacings = 16;
constexpr int kMostExactPlacings = 50'000;

struct Event {
    Duration travel = 0;  // to it
    Duration work = 0;
    Window window{0, kNoLimit};
    std::span<const Window> later{};  // windows
    int place = -1;                   // among the nodes
    Duration offset = 0;              // the busy time before it
    Duration lag = 0;

    Duration last_start() const { return later.empty() ? window.latest : later.back().latest; }
    bool take_next_window() {
        if (later.empty()) return false;
        window = later.front();
        later = later.subspan(1);
        return true;
    }
};

// From the end of the work at one place to the start at another, or to the end of the route.
struct Ride {
    int from;
    int to;
    Duration most;
};

// Just before an event, or just after it.
struct Slot {
    int event;
    bool is_after;
    Duration offset;   // the busy time before it, without breaks
    Duration soonest;  // for a break to start
    Duration idle_until;
    Duration leave_by;
};

class Scheduler {
public:
    Schedule run(const Problem& problem, int route, std::span<const Node> nodes, Effort effort,
                 std::vector<Node>* chosen) {
        problem_ = &problem;
        type_ = &problem.type(route);
        nodes_ = nodes;
        chosen_ = chosen;
        // Rounding must not rule out a cheaper timetable, or a proof would be wrong.
        const bool has_choice = problem.has_rates() || problem.has_later_windows();
        leeway_ = effort == Effort::kExact && has_choice ? problem.rounding().time : 0;
        placings_left_ = effort == Effort::kExact ? kMostExactPlacings : kMostQuickPlacings;
        list_events(route, effort);
        best_ = {};
        if (type_->breaks.empty()) {
            events_.swap(plain_);
            time_events();
        } else {
            place_breaks();
        }
        return best_;
    }

private:
    void list_events(int route, Effort effort) {
        const Problem& problem = *problem_;
        const Travel& times = *problem.profile(type_->profile).times;
        const int count = static_cast<int>(nodes_.size());
        plain_.assign(1, {.window = {type_->shift_start, kNoLimit}});
        rides_.clear();
        aboard_.clear();
        late_places_.clear();
        std::size_t departure = 0;
        Node last = problem.start(route);
        for (int place = 0; place < count; last = nodes_[place++]) {
            const Node node = nodes_[place];
            const Duration travel = times.at(problem.location(last), problem.location(node));
            if (!problem.is_visit(node)) {
                plain_.push_back({.travel = travel, .work = type_->reload_time, .place = place});
                departure = plain_.size();
                plain_.emplace_back();
                continue;
            }
            const Visit& visit = problem.visit(node);
            const auto windows = problem.windows_of(node, effort == Effort::kExact);
            const Work work = problem.work(type_->profile, node);
            const Duration setup = problem.is_visit(last) && travel == 0 ? 0 : work.setup;
            plain_.push_back({travel, work.service + setup, windows[0], windows.subspan(1), place});
            Duration& release = plain_[departure].window.earliest;
            release = std::max(release, visit.release);
            if (visit.late_rate > 0) late_places_.push_back(place);
            list_ride(place, visit);
        }
        for (int place = 0; place < count; ++place) {
            if (!problem.is_visit(nodes_[place])) continue;
            const Duration most = problem.visit(nodes_[place]).max_ride;
            if (most < kNoLimit) rides_.push_back({place, count, most});
        }
        plain_.push_back({.travel = times.at(problem.location(last), type_->end),
                          .window = {0, type_->shift_end},
                          .place = count});
    }

    void list_ride(int place, const Visit& visit) {
        const Request& request = problem_->request(visit.request);
        if (request.max_ride >= kNoLimit) return;
        if (request.is_pickup) aboard_.emplace_back(visit.request, place);
        const auto pickup =
            std::ranges::find(aboard_, request.partner, &std::pair<int, int>::first);
        if (pickup == aboard_.end()) return;
        rides_.push_back({pickup->second, place, request.max_ride});
        aboard_.erase(pickup);
    }

    double price(const Schedule& schedule) const {
        return type_->rates.per_duration * static_cast<double>(schedule.duration) +
               schedule.late_cost;
    }

    // Some breaks come before the route and some after it, and those between need a slot each.
    void place_breaks() {
        const std::span<const Break> breaks = type_->breaks;
        events_ = plain_;
        time_events();
        floor_ = std::exchange(best_, {});
        list_slots();
        const Window shift{plain_.front().window.earliest, plain_.back().window.latest};
        for (std::size_t inside = 0; inside <= breaks.size(); ++inside) {
            Duration rested = 0;
            for (std::size_t first = 0; first + inside <= breaks.size(); ++first) {
                if (first > 0) rested = end_of(breaks[first - 1], rested);
                if (rested >= kNoLimit) break;
                const Duration closes = latest_end_before(breaks, first + inside);
                const Duration finish = std::max(rested + busy_, soonest_end_);
                // Where a route cannot go without its breaks, the miss says little of how to mend
                // it.
                const bool has_hope = finish <= closes + leeway_;
                if (!has_hope && (first > 0 || inside < breaks.size())) continue;
                plain_.front().window.earliest = std::max(shift.earliest, rested);
                plain_.back().window.latest = std::min(shift.latest, closes);
                inside_ = breaks.subspan(first, inside);
                taken_.clear();
                Duration least = busy_;
                for (const Break& rest : inside_) least += rest.duration;
                least_excess_ = std::max(floor_.excess, least - type_->max_duration - leeway_);
                least_price_ = type_->rates.per_duration * static_cast<double>(least);
                least_price_ = std::max(least_price_, floor_.excess > 0 ? 0 : price(floor_));
                choose_slots(0, plain_.front().window.earliest);
            }
        }
    }

    Duration end_of(const Break& rest, Duration free) const {
        for (const Window& window : rest.windows) {
            if (free <= window.latest + leeway_)
                return std::max(free, window.earliest) + rest.duration;
        }
        return kNoLimit;
    }

    void list_slots() {
        slots_.clear();
        Duration offset = 0;
        Duration lag = 0;
        for (int index = 0; index < std::ssize(plain_); ++index) {
            Event& event = plain_[index];
            event.offset = offset += event.travel;
            const Duration arrival = offset + lag;
            event.lag = lag = std::max(lag, event.window.earliest - offset);
            if (event.place >= 0 && event.place < std::ssize(nodes_)) {
                const Duration done = offset + event.work;
                slots_.push_back({index, false, offset, arrival, offset + lag, 0});
                slots_.push_back({index, true, done, done + lag, 0, 0});
            }
            offset += event.work;
        }
        busy_ = offset;
        soonest_end_ = offset + lag;
        Duration most_lag = kNoLimit;
        int index = static_cast<int>(plain_.size());
        for (Slot& slot : slots_ | std::views::reverse) {
            for (; index > slot.event + slot.is_after; --index) {
                const Event& event = plain_[index - 1];
                most_lag = std::min(most_lag, event.last_start() - event.offset);
            }
            slot.leave_by = slot.offset + most_lag;
            slot.idle_until = slot.offset + plain_[index].lag;
        }
    }

    bool may_improve() const {
        return best_.excess > least_excess_ || (best_.excess == 0 && price(best_) > least_price_);
    }

    // For the next break, from some slot on. `lag` is the least that the earlier breaks leave.
    void choose_slots(int from, Duration lag) {
        if (!may_improve()) return;
        if (taken_.size() == inside_.size()) {
            insert_breaks();
            return time_events();
        }
        const Break& rest = inside_[taken_.size()];
        const Duration doubt = 2 * problem_->rounding().time;
        const std::size_t first = options_.size();
        Option nearest{kNoLimit, from, 0};
        for (int index = from; index < std::ssize(slots_); ++index) {
            const Slot& slot = slots_[index];
            const Duration free = std::max(slot.soonest, slot.offset + lag);
            const Duration start = std::max(free, rest.windows.front().earliest);
            const Duration late = std::max<Duration>(start - rest.windows.back().latest, 0);
            const Duration end = start + rest.duration;
            const Duration over = late + std::max<Duration>(end - slot.leave_by, 0);
            if (over <= doubt) options_.push_back({end - slot.idle_until, index, end});
            nearest = std::min(nearest, {over, index, end});
            if (late > std::max(doubt, nearest.rank)) break;
        }
        if (options_.size() == first && best_.excess > nearest.rank) options_.push_back(nearest);
        // A break that fills a wait delays the route least.
        std::sort(options_.begin() + first, options_.end());
        for (std::size_t at = first, last = options_.size(); at < last && may_improve(); ++at) {
            if (at > first && --placings_left_ < 0) {
                best_.is_sure = false;
                break;
            }
            const auto [delay, index, end] = options_[at];
            taken_.push_back(index);
            choose_slots(index, end - slots_[index].offset);
            taken_.pop_back();
        }
        options_.resize(first);
    }

    void insert_breaks() {
        events_.clear();
        std::size_t next = 0;
        const auto add_breaks = [&](int index, bool is_after, Duration& travel) {
            for (; next < taken_.size(); ++next) {
                const Slot& slot = slots_[taken_[next]];
                if (slot.event != index || slot.is_after != is_after) return;
                const std::span<const Window> windows = inside_[next].windows;
                events_.push_back({std::exchange(travel, 0), inside_[next].duration, windows[0],
                                   windows.subspan(1)});
            }
        };
        for (int index = 0; index < std::ssize(plain_); ++index) {
            Event event = plain_[index];
            add_breaks(index, false, event.travel);
            events_.push_back(event);
            add_breaks(index, true, event.travel = 0);
        }
    }

    // Offers the best timetable of `events_`.
    void time_events() {
        event_at_.resize(nodes_.size() + 1);
        Duration offset = 0;
        for (int index = 0; index < std::ssize(events_); ++index) {
            Event& event = events_[index];
            event.offset = offset += event.travel;
            offset += event.work;
            if (event.place >= 0) event_at_[event.place] = index;
        }
        for (bool is_first = true;; is_first = false) {
            Duration excess;
            do excess = find_least_lags();
            while (take_next_windows([](const Event& event) { return event.lag; }));
            Duration most_lag = kNoLimit;
            for (const Event& event : events_) {
                const Duration allowed = event.window.latest + leeway_ - event.offset;
                most_lag = std::min(most_lag, allowed);
                excess = std::max(excess, event.lag - allowed);
            }
            if (excess > 0 && !is_first) return;
            offer(excess, most_lag);
            const bool may_gain = type_->rates.per_duration > 0 && most_lag < events_.back().lag;
            if (excess > 0 || !may_gain) return;
            if (!take_next_windows([&](const Event&) { return most_lag + 1; })) return;
        }
    }

    // For each event that would miss its window with some lag. False if none has another.
    template <class Lag>
    bool take_next_windows(Lag lag) {
        bool has_moved = false;
        Duration least = 0;
        for (Event& event : events_) {
            least = std::max(least, lag(event));
            while (least + event.offset > event.window.latest + leeway_ &&
                   event.take_next_window()) {
                has_moved = true;
            }
        }
        return has_moved;
    }

    // Returns the excess of the rides and the duration that no wait is to blame for.
    Duration find_least_lags() {
        Duration lag = 0;
        for (Event& event : events_) {
            event.lag = lag = std::max(lag, event.window.earliest - event.offset);
        }
        Duration excess = 0;
        // The least lag at the start of something that may take `spare` more than its busy time.
        const auto lag_within = [&](Duration spare, const Event& end) {
            excess += std::max<Duration>(-spare - leeway_, 0);
            return end.lag - std::max<Duration>(spare + leeway_, 0);
        };
        const auto raise = [&](int index, Duration least) {
            for (; events_[index].lag < least; ++index) events_[index].lag = least;
        };
        raise(0, lag_within(type_->max_duration - events_.back().offset, events_.back()));
        // A raise reaches no further than the ride's end, so the last to end goes first.
        for (const Ride& ride : rides_ | std::views::reverse) {
            const Event& from = events_[event_at_[ride.from]];
            const Event& to = events_[event_at_[ride.to]];
            const Duration busy = to.offset - from.offset - from.work;
            raise(event_at_[ride.from], lag_within(ride.most - busy, to));
        }
        return excess;
    }

    // Leaves later while that saves more in waiting than it costs in lateness.
    void offer(Duration excess, Duration most_lag) {
        const auto lag_on_time = [&](int place) {
            return problem_->visit(nodes_[place]).due - events_[event_at_[place]].offset;
        };
        kinks_.clear();
        for (int place : late_places_) {
            kinks_.emplace_back(std::max(events_[event_at_[place]].lag, lag_on_time(place)),
                                problem_->visit(nodes_[place]).late_rate);
        }
        std::ranges::sort(kinks_);
        const Event& end = events_.back();
        Duration leaving = std::clamp(most_lag, events_.front().lag, end.lag);
        double slope = -type_->rates.per_duration;
        for (auto [lag, rate] : kinks_) {
            if ((slope += rate) >= 0) leaving = std::min(leaving, lag);
        }
        Schedule found{excess, end.offset + end.lag - leaving, 0, best_.is_sure};
        for (int place : late_places_) {
            const Duration lag = std::max(events_[event_at_[place]].lag, leaving);
            found.late_cost += problem_->visit(nodes_[place]).late_rate *
                               static_cast<double>(std::max<Duration>(lag - lag_on_time(place), 0));
        }
        if (std::pair(found.excess, price(found)) >= std::pair(best_.excess, price(best_))) return;
        best_ = found;
        if (chosen_) note_windows();
    }

    void note_windows() {
        chosen_->assign(nodes_.begin(), nodes_.end());
        for (int place = 0; place < std::ssize(nodes_); ++place) {
            Node& node = (*chosen_)[place];
            if (!problem_->is_visit(node)) continue;
            const auto left = static_cast<Node>(events_[event_at_[place]].later.size());
            node = problem_->last_window_of(node) - left;
        }
    }

    struct Option {  // for a break
        Duration rank;
        int slot;
        Duration end;

        auto operator<=>(const Option&) const = default;
    };

    const Problem* problem_ = nullptr;
    const VehicleType* type_ = nullptr;
    std::span<const Node> nodes_;
    std::vector<Node>* chosen_ = nullptr;
    Duration leeway_ = 0;
    Schedule best_;

    std::vector<Event> plain_;  // without breaks
    std::vector<Event> events_;
    std::vector<int> event_at_;
    std::vector<Ride> rides_;                  // in the order of their ends
    std::vector<std::pair<int, int>> aboard_;  // requests, with the places of their pickups
    std::vector<int> late_places_;
    std::vector<std::pair<Duration, double>> kinks_;

    Schedule floor_;  // without breaks
    Duration busy_ = 0;
    Duration soonest_end_ = 0;
    std::vector<Slot> slots_;
    std::span<const Break> inside_;
    std::vector<int> taken_;  // a slot for each of those breaks so far
    std::vector<Option> options_;
    int placings_left_ = 0;
    Duration least_excess_ = 0;  // with those breaks inside
    double least_price_ = 0;
};

}  // namespace

Schedule best_schedule(const Problem& problem, int route, std::span<const Node> nodes,
                       Effort effort, std::vector<Node>* chosen) {
    thread_local Scheduler scheduler;  // which keeps its memory
    return scheduler.run(problem, route, nodes, effort, chosen);
}

Duration latest_end_before(std::span<const Break> breaks, std::size_t first) {
    Duration latest = 2 * kNoLimit;
    for (const Break& rest : breaks.subspan(first) | std::views::reverse) {
        const Duration start_by = latest - rest.duration;
        latest = -kMostSummed;
        for (const Window& window : rest.windows) {
            if (window.earliest <= start_by) latest = std::min(window.latest, start_by);
        }
    }
    return std::min(latest, kNoLimit);
}

}  // namespace tourwright::fleet
