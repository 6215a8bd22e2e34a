#pragma once

#include "core/random.h"
#include "fleet/search/cost_evaluator.h"
#include "fleet/search/neighbourhood.h"

namespace tourwright::fleet {

// About the least that some more work adds to the price of a route, with a detour.
struct Tariff {
    double base;
    double per_distance;
    double per_time;

    double of(Cost distance, Duration time) const {
        return per_distance * static_cast<double>(distance) + per_time * static_cast<double>(time);
    }
};

// What the moves of one thread share.
template <Rules R>
struct Workspace {
    Workspace(const Evaluator<R>& evaluator, const Neighbourhood& neighbourhood, std::uint64_t seed)
        : problem(evaluator.problem()),
          evaluator(evaluator),
          neighbourhood(neighbourhood),
          solution(evaluator),
          random(seed) {
        costs.penalties.resize(problem.vehicle_count());
    }

    Tariff tariff(int route, Duration work) const
        requires(R.extras)
    {
        const Bill& bill = solution.route(route).bill;
        const Rates& rates = problem.type(route).rates;
        const double slope = costs.slope(bill.cost);
        // Work and travel first take the place of waiting, which is paid for already.
        const double per_duration = work >= bill.wait ? rates.per_duration : 0;
        return {slope * (rates.per_work * static_cast<double>(work) +
                         per_duration * static_cast<double>(work - bill.wait)),
                slope * rates.per_distance, slope * (rates.per_driving + per_duration)};
    }

    const Problem& problem;
    const Evaluator<R>& evaluator;
    const Neighbourhood& neighbourhood;
    Solution<R> solution;
    CostEvaluator<R> costs;
    Random random;
    double local_leg = neighbourhood.typical_leg();  // the usual cost of a leg where the search is
};

}  // namespace tourwright::fleet
