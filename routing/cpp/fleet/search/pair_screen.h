#pragma once

#include "fleet/search/workspace.h"

namespace tourwright::fleet {

// Lists where a route might take a pickup and its delivery, by detours, windows and loads alone.
// Each place for the pickup gets its likeliest place for the delivery. Detours are worked out once
// for each leg, so that most of the quadratic number of choices are never looked at.
template <Rules R>
class PairScreen {
public:
    struct Choice {
        double price;  // about the least that it costs
        Node pickup_after;
        Node delivery_after;  // the same node if the delivery comes right after the pickup
    };

    explicit PairScreen(Workspace<R>& workspace)
        : work_(workspace), solution_(workspace.solution) {}

    // Those that may cost less than `bar`.
    std::span<Choice> list(int route, Node pickup, Node delivery, double bar) {
        const Problem& problem = work_.problem;
        const Profile& profile = problem.profile(problem.type(route).profile);
        costs_ = profile.costs;
        times_ = profile.times;
        pickup_ = call_at(route, pickup);
        delivery_ = call_at(route, delivery);
        max_ride_ = problem.request(problem.visit(pickup).request).max_ride;
        tariff_ = work_.tariff(route, pickup_.service + delivery_.service);
        per_lateness_ = work_.costs.penalties[route][kTime];
        if (!solution_.is_used(route)) tariff_.base += work_.costs.of_opening(problem.type(route));
        choices_.clear();
        if (list_gaps(route, problem.visit(pickup).shipped, bar - tariff_.base)) {
            for (std::size_t gap = 0; gap < gaps_.size(); ++gap) {
                if (gaps_[gap].with_pickup < kInfinity) try_pickup_in(gap, bar - tariff_.base);
            }
        }
        return choices_;
    }

private:
    struct Call {
        Node location;
        Duration earliest;
        Duration latest;
        Duration service;
    };

    struct Gap {  // a leg of the route
        Node after;
        Node from;  // locations
        Node to;
        Duration leaves;  // at the soonest
        Duration arrive_by;
        double leg;
        double overload;  // the price of carrying the load along it
        double with_pickup;
        double with_delivery;
        double least_delivery;  // in this gap or a later one
    };

    Call call_at(int route, Node visit) const {
        const auto& time = work_.evaluator.visit(route, visit).time;
        return {work_.problem.location(visit), time.earliest, time.latest, time.duration};
    }
    Duration time(Node from, Node to) const { return times_ ? times_->at(from, to) : 0; }
    double price(Node from, Node to) const {
        return tariff_.of(costs_->at(from, to), tariff_.per_time > 0 ? time(from, to) : 0);
    }
    double lateness(Duration arrival, Duration latest) const {
        return arrival > latest ? per_lateness_ * static_cast<double>(arrival - latest) : 0;
    }

    // Makes a call on the way from a location. Adds the price of its lateness, and returns its end.
    Duration make(const Call& call, Node from, Duration leaves, double& late) const {
        const Duration arrival = leaves + time(from, call.location);
        late += lateness(arrival, call.latest);
        return std::clamp(arrival, call.earliest, call.latest) + call.service;
    }
    // The price of the lateness that one call brings to a gap.
    double late_with(const Call& call, const Gap& gap, Node from, Duration leaves) const {
        double late = 0;
        const Duration done = make(call, from, leaves, late);
        return late + lateness(done + time(call.location, gap.to), gap.arrive_by);
    }
    // Its detour, or infinity if the call comes too late there.
    double detour_for(const Call& call, const Gap& gap, double bar) const {
        const Duration soonest = std::max(gap.leaves, call.earliest) + call.service;
        if (lateness(gap.leaves, call.latest) + lateness(soonest, gap.arrive_by) > bar ||
            late_with(call, gap, gap.from, gap.leaves) > bar) {
            return kInfinity;
        }
        return price(gap.from, call.location) + price(call.location, gap.to) - gap.leg;
    }

    // False if the pickup fits nowhere.
    bool list_gaps(int route, const Loads& load, double bar) {
        const Evaluator<R>& evaluator = work_.evaluator;
        // A negative detour must not let a call that is on time be passed over.
        const double most_late = std::max(bar, 0.0);
        gaps_.clear();
        for (Node node = work_.problem.start(route); node != work_.problem.end(route);) {
            const auto& link = solution_.link(node);
            const Node after = std::exchange(node, link.next);
            const Segment<R>& head = solution_.head(after);
            const Duration leaves = evaluator.clock(head).finish();
            if (gaps_.empty() && lateness(leaves, pickup_.latest) > most_late) break;
            if (lateness(leaves, delivery_.latest) > most_late) break;
            const Segment<R>& tail = solution_.tail(node);
            // Lateness that the route has already is not this request's.
            Gap gap{after,
                    link.location,
                    solution_.link(node).location,
                    leaves,
                    std::max(tail.time.latest, leaves + link.out.time),
                    tariff_.of(link.out.cost, link.out.time),
                    0,
                    0,
                    0,
                    0};
            gap.with_pickup = detour_for(pickup_, gap, most_late);
            if (gaps_.empty() && gap.with_pickup == kInfinity) continue;
            gap.with_delivery = detour_for(delivery_, gap, most_late);
            for (int unit = 0; unit < R.units; ++unit) {
                const Load aboard = head.trip.loads[unit].pickup + tail.trip.loads[unit].delivery;
                const Load excess = aboard + load[unit] - evaluator.capacity(route)[unit];
                gap.overload += evaluator.overload(unit, std::min(excess, load[unit]));
            }
            gap.overload *= work_.costs.penalties[route][kLoad];
            gaps_.push_back(gap);
        }
        double least = kInfinity;
        for (Gap& gap : gaps_ | std::views::reverse) {
            gap.least_delivery = least = std::min(least, gap.with_delivery);
        }
        return !gaps_.empty();
    }

    void try_pickup_in(std::size_t first, double bar) {
        const Gap& own = gaps_[first];
        double late = 0;
        Duration leaves = make(pickup_, own.from, own.leaves, late);
        Node from = pickup_.location;
        Duration riding = 0;
        const auto on_delivery_in = [&](const Gap& gap) {
            const Duration ride = riding + time(from, delivery_.location);
            return late + late_with(delivery_, gap, from, leaves) + lateness(ride, max_ride_);
        };
        double overload = own.overload;
        double least = price(own.from, from) + price(from, delivery_.location) +
                       price(delivery_.location, own.to) - own.leg + overload;
        if (least < bar) least += on_delivery_in(own);
        Node best = own.after;
        for (std::size_t later = first + 1; later < gaps_.size(); ++later) {
            const Gap& gap = gaps_[later];
            overload = std::max(overload, gap.overload);
            const double so_far = own.with_pickup + overload;
            if (so_far + late + gap.least_delivery >= std::min(least, bar)) break;
            const Call passed = call_in(gap.after);
            riding += time(from, gap.from) + passed.service;
            leaves = make(passed, std::exchange(from, gap.from), leaves, late);
            if (so_far + gap.with_delivery >= std::min(least, bar)) continue;
            const double price = so_far + gap.with_delivery + on_delivery_in(gap);
            if (price < least) std::tie(least, best) = std::pair(price, gap.after);
        }
        if (least < bar) choices_.push_back({tariff_.base + least, own.after, best});
    }

    Call call_in(Node node) const {
        const int route = solution_.route_of(node);
        if (work_.problem.is_visit(node)) return call_at(route, node);
        return {work_.problem.location(node), 0, kNoLimit, work_.problem.type(route).reload_time};
    }

    Workspace<R>& work_;
    Solution<R>& solution_;
    const Travel* costs_ = nullptr;
    const Travel* times_ = nullptr;
    Call pickup_{};
    Call delivery_{};
    Duration max_ride_ = kNoLimit;
    Tariff tariff_{};
    double per_lateness_ = 0;
    std::vector<Gap> gaps_;
    std::vector<Choice> choices_;
};

}  // namespace tourwright::fleet
