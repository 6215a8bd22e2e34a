#pragma once

#include <span>

#include "fleet/problem.h"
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

// A whole route, from its start to its end.
template <Rules R>
struct Route {
    Segment<R> whole;
    Excess<R> excess{};

    bool is_valid() const { return excess == Excess<R>{}; }
};

// The one place that says what a route's nodes and legs amount to, and which limits they pass.
// It never changes, so threads may share it.
template <Rules R>
class Evaluator {
public:
    using Time = DurationSegment<R.trips>;

    explicit Evaluator(const Problem& problem) : problem_(problem), only_(problem.profile(0)) {
        capacities_.resize(problem.vehicle_count());
        for (int route = 0; route < problem.vehicle_count(); ++route) {
            std::copy_n(problem.type(route).capacity.begin(), R.units, capacities_[route].begin());
        }
        Loads totals{};
        for (Node node = 0; node < problem.visit_count(); ++node) {
            const Segment<R>& segment = visits_.emplace_back(of_visit(problem.visit(node)));
            for (int unit = 0; unit < R.units; ++unit) totals[unit] += segment.load[unit];
        }
        for (int unit = 0; unit < R.units; ++unit) {
            const double total = static_cast<double>(totals[unit]);
            stops_per_load_[unit] = total > 0 ? problem.visit_count() / total : 1;
        }
    }

    const Problem& problem() const { return problem_; }
    const std::array<Load, R.units>& capacity(int route) const { return capacities_[route]; }
    const Segment<R>& visit(Node node) const { return visits_[node]; }

    // Of any node, on a vehicle's route.
    Segment<R> segment(int route, Node node) const {
        if (!problem_.is_visit(node)) return of_depot(route, node);
        Segment<R> segment = visits_[node];
        if constexpr (R.extras) segment.sums.faults = !problem_.may_visit(route, node);
        return segment;
    }

    // These two take locations.
    Cost cost(int route, Node from, Node to) const { return profile(route).costs->at(from, to); }
    Leg<R> leg(int route, Node from, Node to, Cost cost) const {
        Leg<R> leg{cost};
        if constexpr (R.extras) {
            const auto& [costs, times] = profile(route);
            leg.time = times ? times->at(from, to) : 0;
            leg.flags = {cost == costs->missing() || (times && leg.time == times->missing()),
                         cost >= costs->ceiling()};
        } else if constexpr (R.windows) {
            leg.time = only_.times->at(from, to);
        }
        return leg;
    }
    // This one takes nodes. An idle vehicle goes nowhere, and a trip with no stop is a fault.
    [[gnu::always_inline]] Leg<R> leg(int route, Node from, Node to) const {
        if (!problem_.is_visit(from) && !problem_.is_visit(to)) [[unlikely]] {
            Leg<R> none;
            if constexpr (R.trips) none.flags.faults = problem_.is_reload(std::max(from, to));
            return none;
        }
        const Node origin = problem_.location(from);
        const Node destination = problem_.location(to);
        return leg(route, origin, destination, cost(route, origin, destination));
    }

    // A head of a route with one more node after it, and a tail with one more before it.
    Segment<R> append(int route, const Segment<R>& head, const Leg<R>& leg, Node node) const {
        return closed_at(route, node, head.then(leg, segment(route, node)));
    }
    Segment<R> prepend(int route, Node node, const Leg<R>& leg, const Segment<R>& tail) const {
        return closed_at(route, node, segment(route, node).then(leg, tail));
    }

    // In typical stops' loads, so that units can be added.
    double overload(int unit, Load excess) const {
        return static_cast<double>(std::max<Load>(excess, 0)) * stops_per_load_[unit];
    }

    // Leaves the break out.
    Route<R> judge(int route, const Segment<R>& whole) const {
        const VehicleType& type = problem_.type(route);
        const auto beyond = [](auto amount, auto limit) {
            return amount > limit ? static_cast<double>(amount - limit) : 0.0;
        };
        Route<R> judged{whole};
        Excess<R>& excess = judged.excess;
        for (int unit = 0; unit < R.units; ++unit) {
            if constexpr (R.trips) {
                const LoadSegment& load = whole.trip.loads[unit];
                excess[kLoad] += overload(unit, load.closed(type.capacity[unit]).excess);
            } else {
                excess[kLoad] += overload(unit, whole.load[unit] - capacity(route)[unit]);
            }
        }
        if constexpr (R.windows) {
            excess[kTime] = static_cast<double>(whole.time.excess(type.max_duration));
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
        }
        if constexpr (R.trips) excess[kExposure] = beyond(whole.trip.exposure, type.max_exposure);
        return judged;
    }

    // Whether judge() may have missed lateness that the driver's break brings.
    bool needs_break(int route, const Segment<R>& whole) const {
        if constexpr (R.windows && R.extras) {
            const VehicleType& type = problem_.type(route);
            return type.rest && whole.stops > 0 &&
                   whole.time.then(0, Time::of(0, 0, type.rest->latest)).excess(type.max_duration);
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
        if (needs_break(route, judged.whole)) add_break(route, nodes, judged);
        return judged;
    }
    void add_break(int route, std::span<const Node> nodes, Route<R>& judged) const {
        if constexpr (R.windows && R.extras) {
            const Duration alone = judged.whole.time.excess(problem_.type(route).max_duration);
            const Duration added = least_excess_with_break(route, nodes) - alone;
            judged.excess[kTime] += static_cast<double>(added);
        }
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
    const Profile& profile([[maybe_unused]] int route) const {
        if constexpr (R.extras) return problem_.profile(problem_.type(route).profile);
        return only_;
    }

    static int stop_count_faults(const VehicleType& type, int stops) {
        if (stops == 0) return type.required ? type.min_stops : 0;
        return std::max(0, type.min_stops - stops) + std::max(0, stops - type.max_stops);
    }

    static Segment<R> of_visit(const Visit& visit) {
        Segment<R> segment{.stops = 1};
        for (int unit = 0; unit < R.units; ++unit) {
            const Load delivery = visit.delivery[unit];
            const Load pickup = visit.pickup[unit];
            segment.load[unit] = delivery + pickup;
            if constexpr (R.trips) {
                segment.trip.loads[unit] = {delivery, pickup, std::max(delivery, pickup)};
            }
        }
        if constexpr (R.windows) {
            segment.time = Time::of(visit.service, visit.earliest, visit.latest, visit.max_ride);
        }
        if constexpr (R.extras) segment.sums.busy = visit.service;
        return segment;
    }

    Segment<R> of_depot([[maybe_unused]] int route, [[maybe_unused]] Node node) const {
        Segment<R> segment;
        if constexpr (R.windows) segment.time = time_at(route, node);
        if constexpr (R.trips) {
            segment.trip.reloads = problem_.is_reload(node);
            segment.sums.faults = problem_.is_reload(node) && !problem_.may_visit(route, node);
        }
        return segment;
    }

    Time time_at(int route, Node node) const
        requires(R.windows)
    {
        if (problem_.is_visit(node)) return visits_[node].time;
        const VehicleType& type = problem_.type(route);
        if (node == problem_.start(route)) return Time::of(0, type.shift_start, kNoLimit);
        if (node == problem_.end(route)) return Time::of(0, 0, type.shift_end);
        return Time::of(type.reload_time, 0, kNoLimit);
    }

    Segment<R> closed_at([[maybe_unused]] int route, [[maybe_unused]] Node node,
                         Segment<R> segment) const {
        if constexpr (R.trips) {
            if (problem_.is_reload(node)) segment.trip.close(problem_.type(route).capacity);
        }
        return segment;
    }

    // Over all places for the break, and the two ways to need none.
    Duration least_excess_with_break(int route, std::span<const Node> nodes) const {
        struct Onward {
            Duration travel;  // to the node
            Time from_here;
        };
        thread_local std::vector<Onward> onward;
        const VehicleType& type = problem_.type(route);
        const Travel& times = *profile(route).times;
        const auto travel_to = [&](std::size_t place) {
            return times.at(place > 0 ? problem_.location(nodes[place - 1]) : type.start,
                            place < nodes.size() ? problem_.location(nodes[place]) : type.end);
        };
        onward.resize(nodes.size() + 1);
        onward.back() = {travel_to(nodes.size()), time_at(route, problem_.end(route))};
        for (std::size_t place = nodes.size(); place-- > 0;) {
            const auto& [travel, tail] = onward[place + 1];
            onward[place] = {travel_to(place), time_at(route, nodes[place]).then(travel, tail)};
        }

        const auto excess = [&](const Time& head, const Onward& tail) {
            return head.then(tail.travel, tail.from_here).excess(type.max_duration);
        };
        const auto [duration, earliest, latest] = *type.rest;
        const Time rest = Time::of(duration, earliest, latest);
        Time head = time_at(route, problem_.start(route));
        Duration least = std::min(
            excess(head.then(onward[0].travel, onward[0].from_here), {0, Time::of(0, 0, latest)}),
            excess(head.then(0, Time::of(0, earliest + duration, kNoLimit)), onward[0]));
        for (std::size_t place = 0; place < nodes.size() && least > 0; ++place) {
            const auto& [travel, from_here] = onward[place];
            const Duration on_arrival = excess(head.then(travel, rest), {0, from_here});
            head = head.then(travel, time_at(route, nodes[place]));
            least = std::min({least, on_arrival, excess(head.then(0, rest), onward[place + 1])});
        }
        return least;
    }

    const Problem& problem_;
    Profile only_;
    std::vector<Segment<R>> visits_;
    std::vector<std::array<Load, R.units>> capacities_;
    std::array<double, R.units> stops_per_load_;
};

}  // namespace tourwright::fleet
