#pragma once

#include "fleet/search/solution.h"

namespace tourwright::fleet {

// The penalised cost that the search makes least in place of the objective. It is a sum over
// routes, so that a move is priced from the routes that it touches. Each route has penalties of its
// own for passing its limits.
//
// Distance here is a route's cost, in which its rates have turned all into steps of travel.
//
// The longest route alone would be a poor guide, as most moves leave it as it is. Instead each
// route pays for its distance, and for the square of what it has beyond `knee`. Long routes then
// shed stops to short ones, the more readily the greater `stiffness` is.
template <Rules R>
struct CostEvaluator {
    static constexpr double kPerDistanceOverCeiling = 1e6;

    double per_distance = 1;
    double knee = 0;
    double stiffness = 0;
    double ceiling = kInfinity;  // distance beyond it is all but forbidden
    double per_fixed_cost = 1;
    std::vector<Excess<R>> penalties;
    double per_quota_fault = 0;
    // A request is left out sooner than served at this price.
    double highest_price = kInfinity;
    int most_routes = std::numeric_limits<int>::max();

    bool is_strict() const { return highest_price < kInfinity; }

    double of_distance(Cost before, Cost after) const {
        const auto detour = static_cast<double>(after - before);
        if (!R.extras || stiffness == 0) return detour;
        const auto surcharge = [&](Cost distance) {
            const double beyond = std::max(0.0, static_cast<double>(distance) - knee);
            return stiffness * beyond * beyond +
                   kPerDistanceOverCeiling * std::max(0.0, static_cast<double>(distance) - ceiling);
        };
        return per_distance * detour + (surcharge(after) - surcharge(before));
    }
    // A detour costs at least this many times its length.
    double slope(Cost distance) const {
        if constexpr (!R.extras) return 1;
        return per_distance + 2 * stiffness * std::max(0.0, static_cast<double>(distance) - knee);
    }
    double of_opening(const VehicleType& type) const {
        return per_fixed_cost * static_cast<double>(type.fixed_cost);
    }

    double of_change(const Problem& problem, int route, const Route<R>& before,
                     const Route<R>& after) const {
        double rise = of_distance(before.cost(), after.cost());
        if (const int opened = (after.whole.stops > 0) - (before.whole.stops > 0)) {
            rise += opened * of_opening(problem.type(route));
        }
        for (int limit = 0; limit < limit_count(R); ++limit) {
            rise += penalties[route][limit] * (after.excess[limit] - before.excess[limit]);
        }
        return rise;
    }
    // Since the last commit, apart from the requests that are left out.
    double of_changes(const Solution<R>& solution) const {
        double rise = R.extras ? per_quota_fault * solution.added_quota_faults() : 0;
        for (int route : solution.changed_routes()) {
            rise += of_change(solution.problem(), route, solution.old_route(route),
                              solution.route(route));
        }
        return rise;
    }

    // For debug builds: the most by which rounding can have moved of_changes().
    double rounding(const Solution<R>& solution) const {
        double size = per_quota_fault;
        for (int route : solution.changed_routes()) {
            for (const Route<R>* state : {&solution.old_route(route), &solution.route(route)}) {
                size += std::abs(of_change(solution.problem(), route, {}, *state));
            }
            if constexpr (R.extras) size += penalties[route][kFault];
        }
        return 1e-9 * size;
    }
};

}  // namespace tourwright::fleet
