#pragma once

#include <bit>

#include "fleet/search/workspace.h"

namespace tourwright::fleet {

constexpr int kBlinkOdds = 50;  // one better place in so many is overlooked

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
    };

    explicit Insertion(Workspace<R>& workspace)
        : work_(workspace), solution_(workspace.solution), costs_(workspace.costs) {}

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
        return solution_.has_faults() || (R.trips && solution_.breaches() > 0);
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
        constexpr int kTypesTried = 8;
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
        if (R.extras && work_.problem.profile_count() > 1) {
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
    void try_some_routes(int most = 40) {
        const auto used = solution_.used();
        const int count = static_cast<int>(used.size());
        const int first = work_.random.below(count);
        for (int offset = 0; offset < std::min(count, most); ++offset) {
            show_route(used[(first + offset) % count]);
            try_shown();
        }
    }

    void insert_at_best() {
        const auto& [price, visit, after, reload] = best_;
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
        solution_.settle(visit);
        assert(std::abs(costs_.of_changes(solution_) - predicted) <=
               rounding + costs_.rounding(solution_));
    }

    // Gives a visit to an idle vehicle, whatever it costs. False if there is none for it.
    bool open_a_route(Node visit) {
        begin(costs_.highest_price);
        choose(visit);
        try_idle_vehicles();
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
        if (place.reload == Reload::kNone) return;
        nodes.insert(at + (place.reload == Reload::kAfter), spare_reload(route));
    }

private:
    static constexpr int kMostPicks = 64;  // places that are priced in order, cheapest first

    struct Shown {
        double price;  // a lower bound on what the place costs
        Node after;
    };

    // A place is not worth pricing unless it may cost less than this.
    double bar() const { return R.extras && may_mend_ ? kInfinity : best_.price; }

    Cost longest_detour() const {
        constexpr auto kLongest = static_cast<double>(kNoLimit);
        const double longest = R.extras ? bar() / std::max(costs_.per_distance, 1e-30) : bar();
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
            const double slope = costs_.slope(solution_.route(link.route).whole.distance);
            price = least_price(link.route) + slope * static_cast<double>(both - link.out.cost);
        }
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
        if (place.price < best_.price && work_.evaluator.needs_break(route, whole)) {
            list(place, drafted_);
            work_.evaluator.add_break(route, drafted_, changed);
            place.price = quotas + costs_.of_change(work_.problem, route, old, changed);
        }
    }

    double price_of_quotas(int route, const Place& place) {
        if (!R.extras || !work_.problem.has_quotas()) return 0;
        QuotaCounts& quotas = solution_.quotas();
        const Node before = solution_.next(place.after);
        return costs_.per_quota_fault * quotas.rise_if([&] {
            quotas.change_stops(solution_.stops(route), solution_.stops(route) + 1);
            quotas.add_call(place.after, visit_, before, 1);
            const Node depot = work_.problem.start(route);
            if (place.reload == Reload::kBefore) quotas.add_call(place.after, depot, visit_, 1);
            if (place.reload == Reload::kAfter) quotas.add_call(visit_, depot, before, 1);
        });
    }

    // Where the visit would overload its trip, a reload before or after it may cost less.
    void consider_reloads(int route, const Segment<R>& whole, const Place& plain) {
        const Problem& problem = work_.problem;
        const Evaluator<R>& evaluator = work_.evaluator;
        if (whole.trip.reloads >= problem.type(route).reloads) return;
        const Excess<R> excess = evaluator.judge(route, whole).excess;
        if (excess[kLoad] == 0 && excess[kExposure] == 0) return;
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
