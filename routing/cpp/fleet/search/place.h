#pragma once

#include "fleet/search/workspace.h"

namespace tourwright::fleet {

constexpr int kBlinkOdds = 50;  // one better place in so many is overlooked
constexpr int kTypesTried = 8;  // of idle vehicles
constexpr int kFarRoutesTried = 40;

// Where a request goes. Each of its nodes follows one of the route, or one that is named before it.
struct Place {
    double price;
    Node visit = kNoNode;
    Node after = kNoNode;
    Node delivery = kNoNode;  // of a shipment, whose pickup is the visit
    Node delivery_after = kNoNode;
    Node reload = kNoNode;  // that makes room for them
    Node reload_after = kNoNode;

    // Calls add(node, after) for each.
    template <Rules R, class Add>
    void for_each(Add add) const {
        add(visit, after);
        if (R.peaks && delivery != kNoNode) add(delivery, delivery_after);
        if (R.trips && reload != kNoNode) add(reload, reload_after);
    }
};

// Prices places in full, and keeps the cheapest.
template <Rules R>
class BestPlace {
public:
    explicit BestPlace(Workspace<R>& workspace)
        : work_(workspace), solution_(workspace.solution), costs_(workspace.costs) {}

    // Starts a search for a place whose price is below `ceiling`.
    void begin(double ceiling) {
        may_mend_ = solution_.has_faults();
        best_ = {ceiling};
    }
    bool is_found() const { return best_.after != kNoNode; }
    const Place& get() const { return best_; }
    // A place is not worth pricing unless it may cost less than this. One more stop may mend a
    // fault, and then none can be passed over unseen.
    double bar() const { return R.extras && may_mend_ ? kInfinity : best_.price; }

    // The most that a reload, which comes in with a stop, can take off a route's price.
    double relief_on([[maybe_unused]] int route) const {
        if constexpr (R.trips) {
            if (!may_reload(route)) return 0;
            const Excess<R>& excess = solution_.route(route).excess;
            const Excess<R>& penalties = costs_.penalties[route];
            return penalties[kLoad] * excess[kLoad] + penalties[kExposure] * excess[kExposure] +
                   (work_.problem.has_releases() ? penalties[kTime] * excess[kTime] : 0);
        }
        return 0;
    }
    bool may_reload([[maybe_unused]] int route) const {
        if constexpr (R.trips) {
            return solution_.route(route).whole.trip.reloads < work_.problem.type(route).reloads;
        }
        return false;
    }

    // For a place whose price is known.
    void offer(const Place& place) {
        if (place.price < best_.price) best_ = place;
    }
    void consider(Place place) {
        const int route = solution_.route_of(place.after);
        const Route<R> changed = work_.evaluator.judge(route, with(route, place));
        price(route, changed, place);
        if (may_reload(route)) consider_reloads(route, changed, place);
    }

    void insert() {
        const int route = solution_.route_of(best_.after);
#ifndef NDEBUG
        const double predicted = costs_.of_changes(solution_) + best_.price;
        const double rounding = costs_.rounding(solution_);
#endif
        best_.for_each<R>([&](Node node, Node after) {
            solution_.insert(node, after, work_.evaluator.leg(route, after, node),
                             work_.evaluator.leg(route, node, solution_.next(after)));
        });
        solution_.settle(best_.visit);
        assert(std::abs(costs_.of_changes(solution_) - predicted) <=
               rounding + costs_.rounding(solution_));
    }

    // A place's route as it would be.
    void list(const Place& place, std::vector<Node>& nodes) const {
        solution_.list(solution_.route_of(place.after), nodes);
        place.for_each<R>([&](Node node, Node after) {
            const bool is_first = work_.problem.is_terminal(after);
            nodes.insert(is_first ? nodes.begin() : std::ranges::find(nodes, after) + 1, node);
        });
    }

private:
    // The whole route as it would be.
    Segment<R> with(int route, const Place& place) {
        const Evaluator<R>& evaluator = work_.evaluator;
        Node onward = solution_.next(place.after);
        if constexpr (R.peaks) {
            if (place.delivery != kNoNode || place.reload != kNoNode) {
                Segment<R> head = solution_.head(place.after);
                Node last = place.after;
                const auto add = [&](Node node) {
                    head = evaluator.append(route, head, evaluator.leg(route, last, node), node);
                    last = node;
                };
                const auto go_to = [&](Node node) {
                    if (last == place.reload_after) add(place.reload);
                    add(node);
                };
                go_to(place.visit);
                if (place.delivery != kNoNode) {
                    while (last != place.delivery_after) {
                        go_to(std::exchange(onward, solution_.next(onward)));
                    }
                    go_to(place.delivery);
                }
                if (last == place.reload_after) add(place.reload);
                return head.then(evaluator.leg(route, last, onward), solution_.tail(onward));
            }
        }
        return solution_.with(place.visit, place.after,
                              evaluator.leg(route, place.after, place.visit),
                              evaluator.leg(route, place.visit, onward));
    }

    void price(int route, const Route<R>& changed, Place place) {
        const Route<R>& old = solution_.route(route);
        const double quotas = price_of_quotas(route, place);
        place.price = quotas + costs_.of_change(work_.problem, route, old, changed);
        if constexpr (R.extras) {
            if (work_.evaluator.needs_schedule(route, changed.whole)) {
                // A schedule takes long, and one more stop hardly ever makes the others less late.
                if (place.price + static_cast<double>(old.bill.late) >= best_.price) return;
                Route<R> scheduled = changed;
                list(place, drafted_);
                work_.evaluator.add_schedule(route, drafted_, scheduled);
                place.price = quotas + costs_.of_change(work_.problem, route, old, scheduled);
            }
        }
        offer(place);
    }

    // The node that follows one, once a place's visits are in.
    Node next_with(const Place& place, Node node) const {
        if (node == place.after) return place.visit;
        if (node == place.delivery_after) return place.delivery;
        if (node == place.delivery) node = place.delivery_after;
        return solution_.next(node == place.visit ? place.after : node);
    }

    double price_of_quotas(int route, const Place& place) {
        if (!R.extras || !work_.problem.has_quotas()) return 0;
        QuotaCounts& quotas = solution_.quotas();
        return costs_.per_quota_fault * quotas.rise_if([&] {
            const int stops = solution_.stops(route);
            quotas.change_stops(stops, stops + 1 + (place.delivery != kNoNode));
            place.for_each<R>([&](Node node, Node after) {
                const Node before = node == place.visit    ? solution_.next(after)
                                    : node == place.reload ? next_with(place, after)
                                                           : next_with(place, node);
                quotas.add_call(after, node, before, 1);
            });
        });
    }

    // Where a request would overload or hold up its trip, a reload beside it may cost less.
    void consider_reloads([[maybe_unused]] int route, [[maybe_unused]] const Route<R>& changed,
                          [[maybe_unused]] Place place) {
        if constexpr (R.trips) {
            const Problem& problem = work_.problem;
            const Excess<R>& excess = changed.excess;
            const bool is_held_up = problem.has_releases() && excess[kTime] > 0;
            if (excess[kLoad] == 0 && excess[kExposure] == 0 && !is_held_up) return;
            place.reload = problem.reloads(route).front();
            while (solution_.route_of(place.reload) >= 0) ++place.reload;
            const Node between =
                place.delivery_after == place.visit ? kNoNode : place.delivery_after;
            for (Node after : {place.after, place.visit, between, place.delivery}) {
                if (after == kNoNode || !problem.is_visit(after)) continue;
                if (!problem.is_visit(next_with(place, after))) continue;
                place.reload_after = after;
                price(route, work_.evaluator.judge(route, with(route, place)), place);
            }
        }
    }

    Workspace<R>& work_;
    Solution<R>& solution_;
    const CostEvaluator<R>& costs_;
    bool may_mend_ = false;
    Place best_{kInfinity};
    std::vector<Node> drafted_;
};

}  // namespace tourwright::fleet
