#pragma once

#include <bit>

#include "fleet/search/place.h"

namespace tourwright::fleet {

// Finds the cheapest place for a visit among those that it is shown.
//
// Places are first only listed, and then screened together by their detour and their route's load.
// Those two loops have no branches to mispredict. The few places that remain are priced in full.
template <Rules R>
class Insertion {
public:
    Insertion(Workspace<R>& workspace, BestPlace<R>& best)
        : work_(workspace), solution_(workspace.solution), costs_(workspace.costs), best_(best) {}

    // Chooses which of the request's visits the next calls try.
    void choose(Node visit) {
        visit_ = visit;
        location_ = solution_.link(visit).location;
        load_ = work_.evaluator.visit(visit).load;
    }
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
            if ((places.size() == 1 && !best_.is_found()) || work_.random.below(kBlinkOdds) != 0) {
                // With capacities alone, the screening has found the whole price.
                R.windows || R.extras ? consider(after) : best_.offer({least, visit_, after});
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

    void try_opening_a_route() {
        const Problem& problem = work_.problem;
        const auto types = problem.types_for(solution_.request_of(visit_));
        if (!problem.has_unlike_vehicles() || types.empty()) return try_idle_vehicles();
        // The cheapest for one stop would always be the smallest.
        const auto idle = solution_.idle(work_.random.any_of(types));
        const bool may_open = std::ssize(solution_.used()) < costs_.most_routes;
        if (may_open && !idle.empty()) consider(problem.start(idle.back()));
    }

private:
    static constexpr int kMostPicks = 64;  // places that are priced in order, cheapest first

    struct Shown {
        double price;  // a lower bound on what the place costs
        Node after;
    };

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
        if constexpr (R.peaks) return -best_.relief_on(route);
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

    double bar() const { return best_.bar(); }

    void consider(Node after) {
        if (R.extras && !work_.problem.may_visit(solution_.route_of(after), visit_)) return;
        if constexpr (R.peaks) {
            if (is_too_late(after)) return;
        }
        best_.consider({0, visit_, after});
    }

    // A quick test, where whole segments are slow to join.
    bool is_too_late(Node after) {
        const Evaluator<R>& evaluator = work_.evaluator;
        const auto& link = solution_.link(after);
        const auto& visit = evaluator.visit(link.route, visit_).time;
        const Duration leaves = evaluator.clock(solution_.head(after)).finish();
        const Duration arrival = leaves + evaluator.time(link.route, link.location, location_);
        const Duration onward =
            std::clamp(arrival, visit.earliest, visit.latest) + visit.duration +
            evaluator.time(link.route, location_, solution_.link(link.next).location);
        const Duration due =
            std::max(solution_.tail(link.next).time.latest, leaves + link.out.time);
        const Duration late =
            std::max<Duration>(arrival - visit.latest, 0) + std::max<Duration>(onward - due, 0);
        const double price = costs_.penalties[link.route][kTime] * static_cast<double>(late);
        return late > 0 && price - best_.relief_on(link.route) >= bar();
    }

    Workspace<R>& work_;
    Solution<R>& solution_;
    const CostEvaluator<R>& costs_;
    BestPlace<R>& best_;
    Node visit_ = kNoNode;
    Node location_ = 0;
    std::array<Load, R.units> load_{};
    std::vector<Shown> shown_;
    std::size_t shown_count_ = 0;
};

}  // namespace tourwright::fleet
