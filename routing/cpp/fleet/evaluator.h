#pragma once

#include <span>
#include <utility>

#include "fleet/problem.h"
#include "fleet/schedule.h"
#include "fleet/segments.h"

namespace tourwright::fleet {

// The ways to break the rules. Faults are counted, and the others measured.
enum Limit { kLoad, kTime, kFault, kDistance, kExposure, kLimitCount };

// Only the first so many limits can be passed under some rules.
constexpr int limit_count(Rules rules) {
    return rules.trips ? kLimitCount : rules.extras ? kExposure : rules.windows ? kFault : kTime;
}

template <Rules R>
using Excess = std::array<double, limit_count(R)>;

struct Bill {
    Cost cost = 0;      // without the fixed cost
    Cost late = 0;      // the part of it that is for lateness
    Duration wait = 0;  // if there were no breaks
};

// A whole route, from its start to its end.
template <Rules R>
struct Route {
    Segment<R> whole;
    Excess<R> excess{};
    [[no_unique_address]] OnlyIf<R.extras, Bill> bill{};

    bool is_valid() const { return excess == Excess<R>{}; }
    Cost cost() const {
        if constexpr (R.extras) return bill.cost;
        return whole.distance;
    }
};

// The one place that says what a route's nodes and legs amount to, and which limits they pass.
// It never changes, so threads may share it.
template <Rules R>
class Evaluator {
public:
    using Time = DurationSegment<R.trips>;

    // With Effort::kExact, a visit stands for all that differ from it only in their windows.
    explicit Evaluator(const Problem& problem, Effort effort = Effort::kQuick)
        : problem_(problem),
          only_(problem.profile(0)),
          effort_(effort),
          always_schedules_(
              problem.needs_schedules() ||
              (effort == Effort::kExact && problem.has_later_windows() && problem.is_timed())) {
        std::vector<std::size_t> first_visits;  // by profile
        for (int profile = 0; profile < problem.profile_count(); ++profile) {
            const bool is_plain =
                profile > 0 && only_.work.empty() && problem.profile(profile).work.empty();
            first_visits.push_back(is_plain ? 0 : visits_.size());
            for (Node node = 0; node < problem.visit_count() && !is_plain; ++node) {
                visits_.push_back(of_visit(profile, node));
            }
        }
        capacities_.resize(problem.vehicle_count());
        for (int route = 0; route < problem.vehicle_count(); ++route) {
            const VehicleType& type = problem.type(route);
            std::copy_n(type.capacity.begin(), R.units, capacities_[route].begin());
            vehicles_.push_back({&type, problem.profile(type.profile).costs,
                                 problem.profile(type.profile).times, first_visits[type.profile],
                                 latest_end_before(type.breaks)});
        }
        for (int unit = 0; unit < R.units; ++unit) {
            double total = 0;
            for (Node node = 0; node < problem.visit_count(); ++node) {
                total += static_cast<double>(visits_[node].load[unit]);
            }
            stops_per_load_[unit] = total > 0 ? problem.visit_count() / total : 1;
        }
    }

    const Problem& problem() const { return problem_; }
    const std::array<Load, R.units>& capacity(int route) const { return capacities_[route]; }
    // On the first profile, and on a vehicle's own.
    const Segment<R>& visit(Node node) const { return visits_[node]; }
    const Segment<R>& visit([[maybe_unused]] int route, Node node) const {
        return visits_[R.extras ? vehicles_[route].first_visit + node : node];
    }

    // Of any node, on a vehicle's route.
    Segment<R> segment(int route, Node node) const {
        if (!problem_.is_visit(node)) return of_depot(route, node);
        Segment<R> segment = visit(route, node);
        if constexpr (R.extras) segment.sums.faults = !problem_.may_visit(route, node);
        return segment;
    }

    // These two take locations.
    Cost cost([[maybe_unused]] int route, Node from, Node to) const {
        return (R.extras ? vehicles_[route].costs : only_.costs)->at(from, to);
    }
    Duration time([[maybe_unused]] int route, Node from, Node to) const {
        const Travel* times = R.extras ? vehicles_[route].times : only_.times;
        return R.extras && !times ? 0 : times->at(from, to);
    }
    // This one takes nodes. An idle vehicle goes nowhere, and a trip with no stop is a fault.
    [[gnu::always_inline]] Leg<R> leg(int route, Node from, Node to) const {
        Leg<R> leg;
        if (!problem_.is_visit(from) && !problem_.is_visit(to)) [[unlikely]] {
            if constexpr (R.trips) leg.extras.faults = problem_.is_reload(std::max(from, to));
            return leg;
        }
        const Node origin = problem_.location(from);
        const Node destination = problem_.location(to);
        leg.cost = cost(route, origin, destination);
        if constexpr (R.windows || R.extras) leg.time = time(route, origin, destination);
        if constexpr (R.extras) {
            const Vehicle& own = vehicles_[route];
            leg.extras.faults =
                leg.cost == own.costs->missing() || (own.times && leg.time == own.times->missing());
            leg.extras.is_capped = leg.cost >= own.costs->ceiling();
            if (problem_.has_setups() && problem_.is_visit(to) &&
                (leg.time > 0 || !problem_.is_visit(from))) {
                leg.extras.setup = problem_.work(own.type->profile, to).setup;
            }
        }
        return leg;
    }

    // A head of a route with one more node after it, and a tail with one more before it.
    [[gnu::always_inline]] Segment<R> append(int route, const Segment<R>& head, const Leg<R>& leg,
                                             Node node) const {
        Segment<R> longer = head.then(leg, segment(route, node));
        if constexpr (R.trips) {
            if (problem_.is_reload(node)) close_head(route, longer);
        }
        return longer;
    }
    [[gnu::always_inline]] Segment<R> prepend(int route, Node node, const Leg<R>& leg,
                                              const Segment<R>& tail) const {
        Segment<R> longer = segment(route, node).then(leg, tail);
        if constexpr (R.trips) {
            if (problem_.is_reload(node)) close_tail(route, longer);
        }
        return longer;
    }

    // The times of a head or a whole route.
    Time clock(const Segment<R>& head) const
        requires(R.windows)
    {
        if constexpr (R.trips) {
            if (problem_.has_releases()) {
                const Time departure = Time::of(0, head.trip.release, kNoLimit);
                return head.trip.before_departure.then(0, departure).then(0, head.time);
            }
        }
        return head.time;
    }

    // In typical stops' loads, so that units can be added.
    double overload(int unit, Load excess) const {
        return static_cast<double>(std::max<Load>(excess, 0)) * stops_per_load_[unit];
    }

    // From the segment alone. Where needs_schedule() holds, the true figures may be higher.
    Route<R> judge(int route, const Segment<R>& whole) const {
        const VehicleType& type = *vehicles_[route].type;
        const auto beyond = [](auto amount, auto limit) {
            return amount > limit ? static_cast<double>(amount - limit) : 0.0;
        };
        Route<R> judged{whole};
        Excess<R>& excess = judged.excess;
        for (int unit = 0; unit < R.units; ++unit) {
            Load over = whole.load[unit] - capacity(route)[unit];
            if constexpr (R.peaks) over = whole.aboard.loads[unit].peak - capacity(route)[unit];
            if constexpr (R.trips) over = std::max<Load>(over, 0) + whole.trip.overload[unit];
            excess[kLoad] += overload(unit, over);
        }
        if constexpr (R.windows) {
            const Time time = clock(whole);
            excess[kTime] = static_cast<double>(time.excess(type.max_duration));
            if constexpr (R.extras) judged.bill.wait = time.duration - whole.sums.busy;
        } else if constexpr (R.extras) {
            const Duration shift = type.shift_end - type.shift_start;
            excess[kTime] = beyond(whole.sums.busy, std::min(type.max_duration, shift));
        }
        if constexpr (R.windows || R.extras) {
            // Rounding may end a shift before it starts, and its vehicle can still stay idle.
            if (whole.stops == 0) excess[kTime] = 0;
        }
        if constexpr (R.extras) {
            excess[kFault] = whole.sums.faults + stop_count_faults(type, whole.stops);
            excess[kTime] += beyond(whole.sums.driving, type.max_driving);
            excess[kDistance] = beyond(whole.distance, type.max_distance);
            judged.bill.cost = cost_of(route, whole, whole.sums.busy + judged.bill.wait);
        }
        if constexpr (R.trips) excess[kExposure] = beyond(whole.trip.exposure, type.max_exposure);
        return judged;
    }

    Cost cost_of(int route, const Segment<R>& whole, Duration duration, double late = 0) const
        requires(R.extras)
    {
        if (!problem_.has_rates()) return whole.distance;
        const auto& [type, costs, times, first_visit, unrested_until] = vehicles_[route];
        const auto& [busy, driving, faults] = whole.sums;
        const double cost = type->rates.per_distance * static_cast<double>(whole.distance) +
                            type->rates.per_duration * static_cast<double>(duration) +
                            type->rates.per_driving * static_cast<double>(driving) +
                            type->rates.per_work * static_cast<double>(busy - driving) + late;
        // A vast cost is lowered, so that those of all routes can be added up.
        const double most = 4.0 * whole.stops * static_cast<double>(costs->ceiling());
        return static_cast<Cost>(std::clamp(cost, -most, most));
    }

    bool needs_schedule(int route, const Segment<R>& whole) const {
        if constexpr (R.windows && R.extras) {
            const Vehicle& own = vehicles_[route];
            if (whole.stops == 0 || always_schedules_) return whole.stops > 0;
            if (own.type->breaks.empty()) return false;
            const Time over = Time::of(0, 0, std::max<Duration>(own.unrested_until, 0));
            return own.unrested_until < 0 ||
                   clock(whole).then(0, over).excess(own.type->max_duration);
        }
        return false;
    }

    // `nodes` are a route without its terminals. These two take time in proportion to them.
    Route<R> walk(int route, std::span<const Node> nodes) const {
        Node last = problem_.start(route);
        Segment<R> head = segment(route, last);
        for (Node node : nodes) {
            head = append(route, head, leg(route, last, node), node);
            last = node;
        }
        const Node end = problem_.end(route);
        Route<R> judged = judge(route, append(route, head, leg(route, last, end), end));
        if (needs_schedule(route, judged.whole)) add_schedule(route, nodes, judged);
        return judged;
    }
    // Returns whether the schedule is sure to be the best.
    bool add_schedule(int route, std::span<const Node> nodes, Route<R>& judged) const {
        if constexpr (R.windows && R.extras) {
            const auto [excess, duration, late, is_sure] =
                best_schedule(problem_, route, nodes, effort_);
            const Duration known = clock(judged.whole).excess(problem_.type(route).max_duration);
            judged.excess[kTime] += static_cast<double>(std::max<Duration>(excess - known, 0));
            judged.bill.cost = cost_of(route, judged.whole, duration, late);
            judged.bill.late = judged.bill.cost - cost_of(route, judged.whole, duration);
            return is_sure;
        }
        return true;
    }

    // Whether the route's true figures may keep the limits that its rounded ones pass.
    bool may_be_valid(const Route<R>& route) const
        requires(R.trips)
    {
        const auto& [cost, time, load] = problem_.rounding();
        Excess<R> doubt{};
        for (int unit = 0; unit < R.units; ++unit) doubt[kLoad] += overload(unit, load[unit]);
        doubt[kTime] = 4.0 * static_cast<double>(time);  // the warp, duration, driving and a ride
        doubt[kDistance] = static_cast<double>(cost);
        const auto distance = static_cast<double>(std::abs(route.whole.distance));
        doubt[kExposure] = doubt[kDistance] * static_cast<double>(route.whole.load[0]) +
                           static_cast<double>(load[0]) * distance;
        return std::ranges::equal(route.excess, doubt, std::less_equal{});
    }

private:
    struct Vehicle {  // what is read for every leg or route, in one place
        const VehicleType* type;
        const Travel* costs;
        const Travel* times;
        std::size_t first_visit;
        Duration unrested_until;  // a route that is over by then needs no break
    };

    static int stop_count_faults(const VehicleType& type, int stops) {
        if (stops == 0) return type.required ? type.min_stops : 0;
        return std::max(0, type.min_stops - stops) + std::max(0, stops - type.max_stops);
    }

    Segment<R> of_visit(int profile, Node node) const {
        const Visit& visit = problem_.visit(node);
        const auto [service, setup] = problem_.work(profile, node);
        Segment<R> segment{.stops = 1};
        for (int unit = 0; unit < R.units; ++unit) {
            const Load delivery = visit.delivery[unit];
            const Load shipped = visit.shipped[unit];
            segment.load[unit] = delivery + visit.pickup[unit] + std::abs(shipped);
            if constexpr (R.peaks) {
                const Load pickup = visit.pickup[unit] + shipped;
                segment.aboard.loads[unit] = {delivery, pickup, std::max(delivery, pickup)};
            }
            if constexpr (R.trips) segment.trip.shipped[unit] = shipped;
        }
        if constexpr (R.windows) {
            // The service itself may start that much later, as a window is for the set-up.
            const auto windows = problem_.windows_of(node, effort_ == Effort::kExact);
            const Duration latest = std::min(windows.back().latest + setup, kNoLimit);
            segment.time = Time::of(service, windows.front().earliest, latest, visit.max_ride);
        }
        if constexpr (R.extras) segment.sums.busy = service;
        if constexpr (R.peaks) {
            const Request& request = problem_.request(visit.request);
            segment.aboard.shipments = request.is_pickup - request.is_delivery();
        }
        if constexpr (R.trips) segment.trip.release = visit.release;
        return segment;
    }

    Segment<R> of_depot([[maybe_unused]] int route, [[maybe_unused]] Node node) const {
        Segment<R> segment;
        if constexpr (R.windows) {
            const VehicleType& type = *vehicles_[route].type;
            segment.time = node == problem_.start(route) ? Time::of(0, type.shift_start, kNoLimit)
                           : node == problem_.end(route) ? Time::of(0, 0, type.shift_end)
                                                         : Time::of(type.reload_time, 0, kNoLimit);
        }
        if constexpr (R.trips) {
            segment.trip.reloads = problem_.is_reload(node);
            segment.sums.faults = problem_.is_reload(node) && !problem_.may_visit(route, node);
            if (problem_.has_releases() && node == problem_.start(route)) {
                segment.trip.before_departure = std::exchange(segment.time, {});
            }
        }
        return segment;
    }

    // These two end a trip, at the reload that a head ends with or a tail begins with. Shipments
    // stay aboard, so those that a tail delivers and does not pick up are aboard as it begins.
    void close_head(int route, Segment<R>& head) const {
        for (int unit = 0; unit < R.units; ++unit) {
            const Load shipped = head.trip.shipped[unit];
            const Load peak = std::exchange(head.aboard.loads[unit], {0, shipped, shipped}).peak;
            head.trip.overload[unit] += std::max<Load>(peak - capacity(route)[unit], 0);
        }
        if (problem_.has_releases()) {
            head.trip.before_departure = clock(head);
            head.time = {};
        }
        head.trip.distance = head.trip.release = 0;
    }
    void close_tail(int route, Segment<R>& tail) const {
        for (int unit = 0; unit < R.units; ++unit) {
            const Load peak =
                std::exchange(tail.aboard.loads[unit], {}).peak - tail.trip.shipped[unit];
            tail.trip.overload[unit] += std::max<Load>(peak - capacity(route)[unit], 0);
        }
        const Duration loading = tail.trip.release - vehicles_[route].type->reload_time;
        if (problem_.has_releases() && loading > 0) {
            tail.time = Time::of(0, loading, kNoLimit).then(0, tail.time);
        }
        tail.trip.distance = tail.trip.release = 0;
    }

    const Problem& problem_;
    Profile only_;
    Effort effort_;
    bool always_schedules_;
    std::vector<Vehicle> vehicles_;
    std::vector<Segment<R>> visits_;
    std::vector<std::array<Load, R.units>> capacities_;
    std::array<double, R.units> stops_per_load_;
};

}  // namespace tourwright::fleet
