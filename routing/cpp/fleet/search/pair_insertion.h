#pragma once

#include "fleet/search/place.h"

namespace tourwright::fleet {

// Finds the cheapest places on one route for a pickup and its delivery.
//
// Routes are screened by detours, windows and loads alone, and each place for the pickup gets its
// likeliest place for the delivery. Detours are worked out once for each leg, so that most of the
// quadratic number of choices are never looked at. The few that remain are priced in full.
template <Rules R>
class PairInsertion {
public:
    PairInsertion(Workspace<R>& workspace, BestPlace<R>& best)
        : work_(workspace), solution_(workspace.solution), best_(best) {}

    // Tries some `routes`, those of the shipment's neighbours, and idle vehicles. If it fits on
    // none that is in use, up to `far` others are tried.
    void search(int request, std::span<const int> routes, int far) {
        const Problem& problem = work_.problem;
        const auto used = solution_.used();
        const int count = static_cast<int>(used.size());
        tried_.clear();
        const auto try_once = [&](int route) {
            if (route < 0 || !solution_.is_used(route) || std::ranges::count(tried_, route)) return;
            tried_.push_back(route);
            try_route(route, request);
        };
        const auto at_pickup = work_.neighbourhood.of(problem.visits_of(request).front());
        const int partner = problem.request(request).partner;
        const auto at_delivery = work_.neighbourhood.of(problem.visits_of(partner).front());
        for (std::size_t rank = 0; rank < std::min(kRanks, at_pickup.size()); ++rank) {
            try_once(solution_.route_of(at_pickup[rank].node));
            try_once(solution_.route_of(at_delivery[rank].node));
            if (std::ssize(tried_) >= std::min(kNearRoutes, count)) break;
        }
        for (int route : routes) try_once(route);
        const int others = best_.is_found() ? 1 : 1 + far;
        const int first = count > 0 ? work_.random.below(count) : 0;
        for (int offset = 0; offset < std::min(others, count); ++offset) {
            const int route = used[(first + offset) % count];
            if (!std::ranges::count(tried_, route)) try_route(route, request);
        }
        try_idle_vehicles(request);
    }

    void try_idle_vehicles(int request) {
        if (std::ssize(solution_.used()) >= work_.costs.most_routes) return;
        const auto types = work_.problem.types_for(request);
        const int count = static_cast<int>(types.size());
        for (int trial = 0; trial < std::min(count, kTypesTried); ++trial) {
            const int type = types[count <= kTypesTried ? trial : work_.random.below(count)];
            if (const auto idle = solution_.idle(type); !idle.empty())
                try_route(idle.back(), request);
        }
    }

private:
    static constexpr int kNearRoutes = 10;
    static constexpr std::size_t kRanks = 24;  // of neighbours, to find those routes by
    static constexpr int kPairBlinkOdds = 16;
    static constexpr int kMostPicks = 32;  // places on a route that are priced in full

    struct Call {
        Node node;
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

    void try_route([[maybe_unused]] int route, [[maybe_unused]] int request) {
        if constexpr (R.peaks) {
            const Problem& problem = work_.problem;
            for (Node pickup : problem.visits_of(request)) {
                for (Node delivery : problem.visits_of(problem.request(request).partner)) {
                    if (!problem.may_visit(route, pickup) || !problem.may_visit(route, delivery))
                        return;
                    screen(route, pickup, delivery);
                    price_cheapest();
                }
            }
        }
    }

    void price_cheapest() {
        for (int picks = 0; picks < std::min<int>(places_.size(), kMostPicks); ++picks) {
            Place& place = *std::ranges::min_element(places_, {}, &Place::price);
            if (std::exchange(place.price, kInfinity) >= best_.bar()) return;
            if (!best_.is_found() || work_.random.below(kPairBlinkOdds) != 0) best_.consider(place);
        }
    }

    // Lists the places that may be worth pricing, each with about the least that it costs.
    void screen(int route, Node pickup, Node delivery) {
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
        tariff_.base -= best_.relief_on(route);
        const double bar = best_.bar() - tariff_.base;
        places_.clear();
        // A reload may make room.
        list_gaps(route, best_.may_reload(route) ? Loads{} : problem.visit(pickup).shipped, bar);
        for (std::size_t gap = 0; gap < gaps_.size(); ++gap) {
            if (gaps_[gap].with_pickup < kInfinity) try_pickup_in(gap, bar);
        }
    }

    Call call_at(int route, Node visit) const {
        const auto& time = work_.evaluator.visit(route, visit).time;
        return {visit, work_.problem.location(visit), time.earliest, time.latest, time.duration};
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

    // From the first that the pickup may take to the last that the delivery may.
    void list_gaps(int route, const Loads& load, double bar) {
        const Evaluator<R>& evaluator = work_.evaluator;
        // A negative detour must not let a call that is on time be passed over.
        const double most_late = std::max(bar, 0.0);
        const Duration ready = pickup_.earliest + pickup_.service;
        gaps_.clear();
        for (Node node = work_.problem.start(route); node != work_.problem.end(route);) {
            const auto& link = solution_.link(node);
            const Node after = std::exchange(node, link.next);
            if (gaps_.empty() && lateness(ready, call_in(node).latest) > most_late) continue;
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
                const Load aboard =
                    head.aboard.loads[unit].pickup + tail.aboard.loads[unit].delivery;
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
        Node best = pickup_.node;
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
        if (least < bar)
            places_.push_back(
                {tariff_.base + least, pickup_.node, own.after, delivery_.node, best});
    }

    Call call_in(Node node) const {
        const int route = solution_.route_of(node);
        if (work_.problem.is_visit(node)) return call_at(route, node);
        return {node, work_.problem.location(node), 0, kNoLimit,
                work_.problem.type(route).reload_time};
    }

    Workspace<R>& work_;
    Solution<R>& solution_;
    BestPlace<R>& best_;
    const Travel* costs_ = nullptr;
    const Travel* times_ = nullptr;
    Call pickup_{};
    Call delivery_{};
    Duration max_ride_ = kNoLimit;
    Tariff tariff_{};
    double per_lateness_ = 0;
    std::vector<Gap> gaps_;
    std::vector<Place> places_;
    std::vector<int> tried_;  // routes
};

}  // namespace tourwright::fleet
