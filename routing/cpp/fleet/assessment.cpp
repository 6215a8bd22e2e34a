#include "fleet/assessment.h"

#include "fleet/quota_counts.h"

namespace tourwright::fleet {
namespace {

// Returns the route's number of stops.
int add_route(const Evaluator<kAllRules>& evaluator, int route, std::span<const Node> nodes,
              Assessment& assessment) {
    const Problem& problem = evaluator.problem();
    const VehicleType& type = problem.type(route);
    double& length = assessment.lengths.emplace_back();
    Cost& cost = assessment.costs.emplace_back();
    if (nodes.empty() && !type.required) return 0;
    const Route<kAllRules> judged = evaluator.walk(route, nodes);
    cost = judged.cost();
    assessment.breaches += !judged.is_valid();
    assessment.may_be_valid &= evaluator.may_be_valid(judged);
    const Travel& costs = *problem.profile(type.profile).costs;
    Node last = type.start;
    for (Node node : nodes) {
        length += costs.unscaled(last, problem.location(node));
        last = problem.location(node);
    }
    if (!nodes.empty()) length += costs.unscaled(last, type.end);
    return judged.whole.stops;
}

}  // namespace

Assessment assess(const Evaluator<kAllRules>& evaluator, int route, std::span<const Node> nodes) {
    Assessment assessment;
    add_route(evaluator, route, nodes, assessment);
    return assessment;
}

Assessment assess(const Evaluator<kAllRules>& evaluator, const Routes& routes) {
    Assessment assessment;
    QuotaCounts quotas(evaluator.problem());
    for (int route = 0; route < std::ssize(routes); ++route) {
        const int stops = add_route(evaluator, route, routes[route], assessment);
        quotas.add_route(route, routes[route], stops);
    }
    assessment.breaches += quotas.faults();
    assessment.may_be_valid &= quotas.faults() == 0;
    return assessment;
}

}  // namespace tourwright::fleet
