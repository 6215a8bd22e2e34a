#pragma once

#include "fleet/search/splice.h"

namespace tourwright::fleet {

constexpr double kTailStops = 100;  // on a route that is always tried
constexpr int kTailTrials = 12;
constexpr int kTailNeighbours = 16;
constexpr double kTailOverload = 0.06;  // of a route's stops
constexpr double kTailLateness = 4;     // in typical stops
constexpr double kTailDetour = 2;       // in local legs

// Lets two routes that pass a seed trade their tails (2-opt*), even if that passes their limits a
// little. Tight routes seldom allow the move by itself, but a ruin at its joints often mends them.
template <Rules R>
class TailExchange {
public:
    TailExchange(Workspace<R>& workspace, Splice<R>& splice)
        : work_(workspace), solution_(workspace.solution), splice_(splice) {}

    // Puts an exchange on trial, and returns a visit at each of its joints; or nothing.
    std::span<const Node> try_at(Node seed) {
        const auto neighbours = work_.neighbourhood.of(seed);
        const int count = std::min<int>(kTailNeighbours, neighbours.size());
        const int route = solution_.route_of(seed);
        if (route < 0 || count == 0) return {};
        // An exchange takes time in proportion to its routes, so longer ones have fewer.
        const double most_stops = kTailStops / (1 - work_.random.fraction());
        if (solution_.stops(route) > most_stops) return {};
        const bool may_turn = !work_.problem.rules().windows && !work_.problem.is_directed();
        for (int trial = 0; trial < kTailTrials; ++trial) {
            const int choice = work_.random.below(4 * count);
            const Node near = neighbours[choice / 4].node;
            if (solution_.route_of(near) < 0 || solution_.route_of(near) == route) continue;
            if (solution_.stops(solution_.route_of(near)) > most_stops) continue;
            // The seed is joined to its neighbour, and the two nodes that they leave to each other.
            const bool ahead = choice & 1;
            const bool turns = may_turn && (choice & 2);
            const Exchange exchange{
                2,
                {solution_.beside(seed, ahead), seed, near, solution_.beside(near, ahead == turns)},
                {3, 2, 1, 0}};
            if (!is_promising(exchange, ahead, turns)) continue;
            if (!splice_.draft(exchange) || !splice_.apply()) return {};
            joints_.assign({seed});
            for (Node node : {exchange.ends[0], exchange.ends[3]}) {
                if (work_.problem.is_visit(node) && joints_.size() == 1) joints_.push_back(node);
            }
            return joints_;
        }
        return {};
    }

private:
    bool is_promising(const Exchange& exchange, bool ahead, bool turns) {
        const Problem& problem = work_.problem;
        const Evaluator<R>& evaluator = work_.evaluator;
        const auto& ends = exchange.ends;
        // Each route is cut after one of these.
        const Node own = ends[ahead];
        const Node other = ends[2 + (ahead != turns)];
        const int own_route = solution_.route_of(own);
        const int other_route = solution_.route_of(other);

        if constexpr (R.peaks) {
            const auto is_loaded = [&](Node node) { return solution_.head(node).aboard.shipments; };
            if (problem.has_pairs() && (turns || is_loaded(own) || is_loaded(other))) return false;
        }

        const Cost added =
            evaluator.leg(own_route, ends[ahead ? 1 : 2], ends[ahead ? 2 : 1]).cost +
            evaluator.leg(other_route, ends[ahead ? 3 : 0], ends[ahead ? 0 : 3]).cost;
        const Cost detour = added - solution_.link(own).out.cost - solution_.link(other).out.cost;
        if (static_cast<double>(detour) > kTailDetour * work_.local_leg) return false;

        const Load others = solution_.route(other_route).whole.load[0];
        const Load other_head = splice_.sums(other).load;
        const Load own_load = splice_.sums(own).load + (turns ? other_head : others - other_head);
        const Load other_load = solution_.route(own_route).whole.load[0] + others - own_load;
        const Load overload = std::max(own_load - problem.type(own_route).capacity[0],
                                       other_load - problem.type(other_route).capacity[0]);
        const double most_overload = std::max(1.0, kTailOverload * solution_.stops(own_route));
        if (!R.peaks && evaluator.overload(0, overload) > most_overload) return false;

        if constexpr (R.windows) {
            if (turns) return true;  // segments are kept only in the routes' own direction
            for (auto [from, to] : {std::pair{own, other}, {other, own}}) {
                const int route = solution_.route_of(from);
                const Node onward = solution_.next(to);
                const Leg<R> leg = evaluator.leg(route, from, onward);
                const auto excess =
                    evaluator.judge(route, solution_.head(from).then(leg, solution_.tail(onward)))
                        .excess;
                if (excess[kLoad] > most_overload) return false;
                if (excess[kTime] > kTailLateness * work_.neighbourhood.typical_time())
                    return false;
            }
        }
        return true;
    }

    Workspace<R>& work_;
    Solution<R>& solution_;
    Splice<R>& splice_;
    std::vector<Node> joints_;
};

}  // namespace tourwright::fleet
