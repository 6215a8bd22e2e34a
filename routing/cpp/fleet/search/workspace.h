#pragma once

#include "core/random.h"
#include "fleet/search/cost_evaluator.h"
#include "fleet/search/neighbourhood.h"

namespace tourwright::fleet {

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

    const Problem& problem;
    const Evaluator<R>& evaluator;
    const Neighbourhood& neighbourhood;
    Solution<R> solution;
    CostEvaluator<R> costs;
    Random random;
    double local_leg = neighbourhood.typical_leg();  // the usual cost of a leg where the search is
};

}  // namespace tourwright::fleet
