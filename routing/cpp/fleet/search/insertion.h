#pragma once

#include <bit>

#include "fleet/search/pair_screen.h"

namespace tourwright::fleet {

constexpr int kBlinkOdds = 50;  // one better place in so many is overlooked
constexpr int kFarRoutesTried = 40;

// Finds the cheapest place for a request among those that it is shown, and puts it there.
//
// Places are first only listed, and then screened together by their detour and their route's load.
// Those two loops have no branches to mispredict. The few places that remain are priced in full.
template <Rules R>
class Insertion {
public:
    enum class Reload { kNone, kBefore, kAfter };

    struct Place {
        double price;
        Node visit = kNoNode;
        Node after = kNoNode;
        Reload reload = Reload::kNone;  // to add beside the visit
        Node delivery = kNoNode;        // of a shipment, whose pickup is the visit
        Node delivery_after = kNoNode;  // a node of the route, or the pickup
    };

    explicit Insertion(Workspace<R>& workspace)
        : work_(workspace),
          solution_(workspace.solution),
          costs_(workspace.costs),
          pairs_(workspace) {}

    // Starts a search for a place whose price is below `ceiling`.
    void begin(double ceiling) {
        may_mend_ = may_mend();
        best_ = {ceiling};
    }
    // Chooses which of the request's visits the next calls try.
    void choose(Node visit) {
        visit_ = visit;
        location_ = solution_.link(visit).location;
        load_ = work_.evaluator.visit(visit).load;
    }
    // Whether one more stop may lower the price. No place can then be passed over unseen.
    bool may_mend() const {
        return solution_.has_faults() ||
               (R.trips && work_.problem.has_reloads() && solution_.breaches() > 0);
    }
    bool has_found() const { return best_.after != kNoNode; }
    const Place& best() const { return best_; }

    // Beside the neighbours of some ranks, at most 32.
    void show_neighbours(std::size_t first, std::size_t last) {
        const auto neighbours = work_.neighbourhood.of(visit_);
        last = std::min(last, neighbours.size());
        const Cost longest = longest_detour();
        std::uint64_t sides = 0;  // two bits for each neighbour: after it and before it
        for (std::size_t rank = last; rank-- > first;) {
            const auto& near = neighbours[rank];
            const auto& link = solution_.link(near.node);
            const Cost shortest = near.reach - longest;
            const unsigned after = (link.out.cost > shortest) & (!R.windows || near.may_precede);
            const unsigned before = (link.cost_in > shortest) & (!R.windows || near.may_follow);
            sides = sides << 2 | ((after + 2 * before) & -unsigned{link.route >= 0});
        }
        Shown* shown = make_room(64);
        for (; sides != 0; sides &= sides - 1) {
            const int side = std::countr_zero(sides);
            const Node near = neighbours[first + side / 2].node;
            const Node previous = solution_.previous(near);
            (shown++)->after = side & 1 ? previous : near;
        }
        shown_count_ = shown - shown_.data();
    }
    // These three take a route that is in use.
    void show_after(Node node) {
        make_room(1)->after = node;
        ++shown_count_;
    }
    void show_ends(int route) {
        show_after(work_.problem.start(route));
        show_after(solution_.previous(work_.problem.end(route)));
    }
    void show_route(int route) {
        if (const double floor = least_price(route); floor > 0 && floor >= bar()) return;
        const Node end = work_.problem.end(route);
        for (Node node = work_.problem.start(route); node != end; node = solution_.next(node)) {
            show_after(node);
        }
    }
    void try_idle_vehicles() {
        const Problem& problem = work_.problem;
        const auto types = problem.types_for(solution_.request_of(visit_));
        const int count = static_cast<int>(types.size());
        const bool may_open = work_.neighbourhood.round_trip(visit_) < longest_detour() &&
                              std::ssize(solution_.used()) < costs_.most_routes;
        if (!may_open && count == problem.type_count()) return;
        for (int trial = 0; trial < std::min(count, kTypesTried); ++trial) {
            const int type = types[count <= kTypesTried ? trial : work_.random.below(count)];
            if (const auto idle = solution_.idle(type); may_open && !idle.empty()) {
                consider(problem.start(idle.back()));
            }
            if (count == problem.type_count()) continue;
            // The few vehicles that may serve this request need not pass any of its neighbours.
            const int route = work_.random.any_of(problem.vehicles_of(type));
            if (solution_.is_used(route)) show_route(route);
        }
        try_shown();
    }

    // Prices the places that were shown. The better the best is, the fewer later ones are listed.
    void try_shown() {
        if (shown_count_ == 0) return;
        if (R.extras && work_.problem.has_time_rates()) {
            screen_with_times();
        } else if (R.extras && work_.problem.profile_count() > 1) {
            const Evaluator<R>& evaluator = work_.evaluator;
            screen([&](int route, Node from, Node to) {
                return evaluator.cost(route, from, location_) +
                       evaluator.cost(route, location_, to);
            });
        } else {
            work_.problem.profile(0).costs->at_location(location_, [&](auto in, auto out) {
                screen([=](int, Node from, Node to) { return in(from) + out(to); });
            });
        }
        const std::span places = std::span(shown_).first(std::exchange(shown_count_, 0));
        for (int picks = 0; picks < kMostPicks; ++picks) {
            const auto [least, after] = cheapest(places);
            if (least >= bar()) return;
            if ((places.size() == 1 && !has_found()) || work_.random.below(kBlinkOdds) != 0) {
                // With capacities alone, the screening has found the whole price.
                R.windows || R.extras ? consider(after) : offer({least, visit_, after});
                if (bar() <= least) return;
            }
            // A leg may have been shown from both its ends.
            for (Shown& place : places)
                place.price = place.after == after ? kInfinity : place.price;
        }
        // Picking on would take quadratic time on a long route where the visit fits nowhere.
        for (const auto& [least, after] : places) {
            if (least < bar()) consider(after);
        }
    }
    void try_some_routes(int most = kFarRoutesTried) {
        const auto used = solution_.used();
        const int count = static_cast<int>(used.size());
        const int first = work_.random.below(count);
        for (int offset = 0; offset < std::min(count, most); ++offset) {
            show_route(used[(first + offset) % count]);
            try_shown();
        }
    }

    bool is_pair(int request) const { return R.trips && work_.problem.request(request).is_pickup; }
    // Tries a shipment on idle vehicles, some `routes` and those of its neighbours. If it fits on
    // none of them, up to `far` others are tried.
    void try_pair(int request, std::span<const int> routes, int far) {
        constexpr int kNearRoutes = 10;
        constexpr std::size_t kRanks = 24;
        const Problem& problem = work_.problem;
        const auto used = solution_.used();
        tried_.clear();
        const auto try_once = [&](int route) {
            if (route < 0 || !solution_.is_used(route) || std::ranges::count(tried_, route)) return;
            tried_.push_back(route);
            try_pair_on(route, request);
        };
        const auto at_pickup = work_.neighbourhood.of(problem.visits_of(request).front());
        const int partner = problem.request(request).partner;
        const auto at_delivery = work_.neighbourhood.of(problem.visits_of(partner).front());
        for (std::size_t rank = 0; rank < std::min(kRanks, at_pickup.size()); ++rank) {
            try_once(solution_.route_of(at_pickup[rank].node));
            try_once(solution_.route_of(at_delivery[rank].node));
            if (tried_.size() >= std::min<std::size_t>(kNearRoutes, used.size())) break;
        }
        for (int route : routes) try_once(route);
        if (!used.empty()) try_once(work_.random.any_of(used));
        // An idle vehicle that costs more than its travel is no reason to stop looking.
        const bool looks_far = !has_found() && !used.empty();
        const int first = looks_far ? work_.random.below(static_cast<int>(used.size())) : 0;
        for (int offset = 0; looks_far && offset < std::min<int>(far, used.size()); ++offset) {
            const int route = used[(first + offset) % used.size()];
            if (!std::ranges::count(tried_, route)) try_pair_on(route, request);
        }
        try_pair_on_idle_vehicles(request);
    }

    void insert_at_best() {
        const auto& [price, visit, after, reload, delivery, delivery_after] = best_;
        const int route = solution_.route_of(after);
        const auto [in, out] = legs_of(visit, after);
#ifndef NDEBUG
        const double predicted = costs_.of_changes(solution_) + price;
        const double rounding = costs_.rounding(solution_);
#endif
        solution_.insert(visit, after, in, out);
        if (reload != Reload::kNone) {
            const Node from = reload == Reload::kBefore ? after : visit;
            const Node depot = spare_reload(route);
            solution_.insert(depot, from, work_.evaluator.leg(route, from, depot),
                             work_.evaluator.leg(route, depot, solution_.next(from)));
        }
        if (R.trips && delivery != kNoNode) {
            const auto [there, onward] = legs_of(delivery, delivery_after);
            solution_.insert(delivery, delivery_after, there, onward);
        }
        solution_.settle(visit);
        assert(std::abs(costs_.of_changes(solution_) - predicted) <=
               rounding + costs_.rounding(solution_));
    }

    // Gives a visit to an idle vehicle, whatever it costs. False if there is none for it.
    bool open_a_route(Node visit) {
        begin(costs_.highest_price);
        choose(visit);
        const int request = solution_.request_of(visit);
        is_pair(request) ? try_pair_on_idle_vehicles(request) : try_idle_vehicles();
        if (has_found()) insert_at_best();
        return has_found();
    }

    // A place's route as it would be.
    void list(const Place& place, std::vector<Node>& nodes) const {
        const int route = solution_.route_of(place.after);
        solution_.list(route, nodes);
        const bool is_first = work_.problem.is_terminal(place.after);
        auto at = is_first ? nodes.begin() : std::ranges::find(nodes, place.after) + 1;
        at = nodes.insert(at, place.visit);
        if (place.delivery != kNoNode) {
            nodes.insert(std::find(at, nodes.end(), place.delivery_after) + 1, place.delivery);
        }
        if (place.reload == Reload::kNone) return;
        nodes.insert(at + (place.reload == Reload::kAfter), spare_reload(route));
    }

private:
    static constexpr int kTypesTried = 8;
    static constexpr int kMostPicks = 64;  // places that are priced in order, cheapest first

    struct Shown {
        double price;  // a lower bound on what the place costs
        Node after;
    };

    // A place is not worth pricing unless it may cost less than this.
    double bar() const { return R.extras && may_mend_ ? kInfinity : best_.price; }

    Cost longest_detour() const {
        constexpr auto kLongest = static_cast<double>(kNoLimit);
        const double rate = costs_.per_distance * work_.problem.least_distance_rate();
        const double longest = R.extras ? bar() / std::max(rate, 1e-30) : bar();
        return static_cast<Cost>(std::clamp(longest, -kLongest, kLongest)) + 1;
    }

    // Returns where the next place goes.
    Shown* make_room(std::size_t count) {
        if (shown_count_ + count > shown_.size()) [[unlikely]] {
            shown_.resize(2 * (shown_count_ + count));
        }
        return shown_.data() + shown_count_;
    }

    // Each price's leading bits and its index make one integer, whose least takes no branch to
    // find.
    static Shown cheapest(std::span<const Shown> places) {
        constexpr std::int64_t kIndex = (1 << 22) - 1;
        constexpr std::int64_t kAll = std::numeric_limits<std::int64_t>::max();
        std::int64_t least = kAll;
        for (std::int64_t index = 0; index < std::ssize(places); ++index) {
            const auto bits = std::bit_cast<std::int64_t>(places[index].price);
            const std::int64_t ordered = bits ^ (bits >> 63 & kAll);
            least = std::min(least, (ordered & ~kIndex) | index);
        }
        return places[least & kIndex];
    }

    // What the visit costs on a route wherever it goes.
    double least_price(int route) const {
        if constexpr (R.extras) {
            if (!work_.problem.may_visit(route, visit_)) return kInfinity;
        }
        if constexpr (R.trips) return 0;
        const auto& load = solution_.route(route).whole.load;
        const auto& capacity = work_.evaluator.capacity(route);
        double overload = 0;
        for (int unit = 0; unit < R.units; ++unit) {
            const Load excess = std::min(load[unit] + load_[unit] - capacity[unit], load_[unit]);
            overload += work_.evaluator.overload(unit, excess);
        }
        return costs_.penalties[route][kLoad] * overload;
    }

    // Gives each place the price of its detour and its route's load.
    template <class Legs>
    void screen(Legs legs) {
        for (auto& [price, after] : std::span(shown_).first(shown_count_)) {
            const auto& link = solution_.link(after);
            const Cost both = legs(link.route, link.location, solution_.link(link.next).location);
            double slope = costs_.slope(solution_.route(link.route).cost());
            if constexpr (R.extras) slope *= work_.problem.type(link.route).rates.per_distance;
            price = least_price(link.route) + slope * static_cast<double>(both - link.out.cost);
        }
    }

    void screen_with_times() {
        if constexpr (R.extras) {
            const Evaluator<R>& evaluator = work_.evaluator;
            for (auto& [price, after] : std::span(shown_).first(shown_count_)) {
                const auto& link = solution_.link(after);
                const int route = link.route;
                const Node to = solution_.link(link.next).location;
                const Cost detour = evaluator.cost(route, link.location, location_) +
                                    evaluator.cost(route, location_, to) - link.out.cost;
                const Duration delay = evaluator.time(route, link.location, location_) +
                                       evaluator.time(route, location_, to) - link.out.time;
                const Tariff tariff = work_.tariff(route, evaluator.visit(route, visit_).sums.busy);
                price = least_price(route) + tariff.base + tariff.of(detour, delay);
            }
        }
    }

    void try_pair_on_idle_vehicles(int request) {
        if (std::ssize(solution_.used()) >= costs_.most_routes) return;
        const auto types = work_.problem.types_for(request);
        const int count = static_cast<int>(types.size());
        for (int trial = 0; trial < std::min(count, kTypesTried); ++trial) {
            const int type = types[count <= kTypesTried ? trial : work_.random.below(count)];
            if (const auto idle = solution_.idle(type); !idle.empty())
                try_pair_on(idle.back(), request);
        }
    }

    void try_pair_on([[maybe_unused]] int route, [[maybe_unused]] int request) {
        if constexpr (R.trips) {
            using Choice = PairScreen<R>::Choice;
            const Problem& problem = work_.problem;
            for (Node pickup : problem.visits_of(request)) {
                for (Node delivery : problem.visits_of(problem.request(request).partner)) {
                    if (!problem.may_visit(route, pickup) || !problem.may_visit(route, delivery))
                        return;
                    const std::span choices = pairs_.list(route, pickup, delivery, bar());
                    for (int picks = 0; picks < std::min<int>(choices.size(), kMostPicks);
                         ++picks) {
                        auto& [least, after, later] =
                            *std::ranges::min_element(choices, {}, &Choice::price);
                        if (std::exchange(least, kInfinity) >= bar()) break;
                        if (has_found() && work_.random.below(kBlinkOdds) == 0) continue;
                        consider_pair({0, pickup, after, Reload::kNone, delivery,
                                       later == after ? pickup : later});
                    }
                }
            }
        }
    }

    void consider_pair(Place place) {
        const Evaluator<R>& evaluator = work_.evaluator;
        const int route = solution_.route_of(place.after);
        Segment<R> head = solution_.head(place.after);
        Node last = place.after;
        const auto go_to = [&](Node node) {
            head = evaluator.append(route, head, evaluator.leg(route, last, node), node);
            last = node;
        };
        Node onward = solution_.next(place.after);
        for (go_to(place.visit); last != place.delivery_after; onward = solution_.next(onward)) {
            go_to(onward);
        }
        go_to(place.delivery);
        price(route, head.then(evaluator.leg(route, last, onward), solution_.tail(onward)), place);
        offer(place);
    }

    std::pair<Leg<R>, Leg<R>> legs_of(Node visit, Node after) const {
        const int route = solution_.route_of(after);
        return {work_.evaluator.leg(route, after, visit),
                work_.evaluator.leg(route, visit, solution_.next(after))};
    }

    void consider(Node after) {
        if (R.extras && !work_.problem.may_visit(solution_.route_of(after), visit_)) return;
        Place place{0, visit_, after};
        const int route = solution_.route_of(after);
        const auto [in, out] = legs_of(visit_, after);
        const Segment<R> whole = solution_.with(visit_, after, in, out);
        price(route, whole, place);
        if constexpr (R.trips) consider_reloads(route, whole, place);
        offer(place);
    }

    void price(int route, const Segment<R>& whole, Place& place) {
        const Route<R>& old = solution_.route(route);
        Route<R> changed = work_.evaluator.judge(route, whole);
        const double quotas = price_of_quotas(route, place);
        place.price = quotas + costs_.of_change(work_.problem, route, old, changed);
        if constexpr (R.extras) {
            if (!work_.evaluator.needs_schedule(route, whole)) return;
            // A schedule takes long, and one more stop hardly ever makes the others less late.
            place.price += static_cast<double>(old.bill.late);
            if (place.price >= best_.price) return;
            list(place, drafted_);
            work_.evaluator.add_schedule(route, drafted_, changed);
            place.price = quotas + costs_.of_change(work_.problem, route, old, changed);
        }
    }

    double price_of_quotas(int route, const Place& place) {
        if (!R.extras || !work_.problem.has_quotas()) return 0;
        QuotaCounts& quotas = solution_.quotas();
        const Node before = solution_.next(place.after);
        return costs_.per_quota_fault * quotas.rise_if([&] {
            const bool has_delivery = place.delivery != kNoNode;
            quotas.change_stops(solution_.stops(route), solution_.stops(route) + 1 + has_delivery);
            quotas.add_call(place.after, place.visit, before, 1);
            if (const Node last = place.delivery_after; has_delivery) {
                const Node onward = last == place.visit ? before : solution_.next(last);
                quotas.add_call(last, place.delivery, onward, 1);
            }
            if (place.reload == Reload::kNone) return;
            const Node depot = spare_reload(route);
            if (place.reload == Reload::kBefore) quotas.add_call(place.after, depot, visit_, 1);
            if (place.reload == Reload::kAfter) quotas.add_call(visit_, depot, before, 1);
        });
    }

    // Where the visit would overload or hold up its trip, a reload before or after it may cost
    // less.
    void consider_reloads(int route, const Segment<R>& whole, const Place& plain) {
        const Problem& problem = work_.problem;
        const Evaluator<R>& evaluator = work_.evaluator;
        if (whole.trip.reloads >= problem.type(route).reloads) return;
        const Excess<R> excess = evaluator.judge(route, whole).excess;
        const bool is_held_up = problem.has_releases() && excess[kTime] > 0;
        if (excess[kLoad] == 0 && excess[kExposure] == 0 && !is_held_up) return;
        const Node depot = spare_reload(route);
        const Node before = solution_.next(plain.after);
        for (Reload side : {Reload::kBefore, Reload::kAfter}) {
            const bool is_before = side == Reload::kBefore;
            if (!problem.is_visit(is_before ? plain.after : before)) continue;
            Segment<R> head = solution_.head(plain.after);
            Node last = plain.after;
            for (Node node : is_before ? std::array{depot, visit_} : std::array{visit_, depot}) {
                head = evaluator.append(route, head, evaluator.leg(route, last, node), node);
                last = node;
            }
            Place place = plain;
            place.reload = side;
            price(route, head.then(evaluator.leg(route, last, before), solution_.tail(before)),
                  place);
            offer(place);
        }
    }

    Node spare_reload(int route) const {
        Node reload = work_.problem.reloads(route).front();
        while (solution_.route_of(reload) >= 0) ++reload;
        return reload;
    }

    void offer(const Place& place) {
        if (place.price < best_.price) best_ = place;
    }

    Workspace<R>& work_;
    Solution<R>& solution_;
    const CostEvaluator<R>& costs_;
    PairScreen<R> pairs_;
    std::vector<int> tried_;  // routes, for a shipment
    Node visit_ = kNoNode;
    Node location_ = 0;
    std::array<Load, R.units> load_{};
    bool may_mend_ = false;
    Place best_{kInfinity};
    std::vector<Shown> shown_;
    std::size_t shown_count_ = 0;
    std::vector<Node> drafted_;
};

}  // namespace tourwright::fleet
