#pragma once

#include "fleet/search/splice.h"

namespace tourwright::fleet {

constexpr int kVehicleOdds = 10;  // one step in so many, where vehicles differ

// Gives the route at a seed to a vehicle of another type, which is idle or takes this one's stops
// in turn. That seldom pays by itself: the ruin that follows sheds what no longer fits, or frees
// stops to fill the new room with.
template <Rules R>
class VehicleExchange {
public:
    VehicleExchange(Workspace<R>& workspace, Splice<R>& splice)
        : work_(workspace), solution_(workspace.solution), splice_(splice) {}

    // Puts an exchange on trial, and returns a visit of each route; or nothing.
    std::span<const Node> try_at(Node seed) {
        const Problem& problem = work_.problem;
        if (!problem.has_unlike_vehicles() || work_.random.below(kVehicleOdds) != 0) return {};
        const int route = solution_.route_of(seed);
        // An exchange takes time in proportion to its routes, so longer ones have fewer.
        if (route < 0 || solution_.stops(route) * work_.random.fraction() > kAlwaysTried) return {};
        const auto idle = solution_.idle(work_.random.below(problem.type_count()));
        const auto neighbours = work_.neighbourhood.of(seed);
        joints_.assign({seed});
        int other = idle.empty() ? kUnplaced : idle.back();
        if (!neighbours.empty() && (idle.empty() || work_.random.below(4) == 0)) {
            const bool is_near = work_.random.below(2) == 0;
            const int request = work_.random.any_of(solution_.part().requests);
            joints_.push_back(is_near ? work_.random.any_of(neighbours).node
                                      : solution_.visit_for(request));
            other = solution_.route_of(joints_.back());
        }
        if (other < 0 || problem.type_number(other) == problem.type_number(route)) return {};
        splice_.clear();
        for (auto [to, from] : {std::pair{route, other}, {other, route}}) {
            splice_.begin_route(to);
            if (solution_.is_used(from)) splice_.add({problem.start(from), problem.end(from)});
        }
        if (!splice_.apply(true)) return {};
        if (joints_.size() == 1) work_.costs.penalties[other] = work_.costs.penalties[route];
        return joints_;
    }

private:
    static constexpr double kAlwaysTried = 30;  // stops

    Workspace<R>& work_;
    Solution<R>& solution_;
    Splice<R>& splice_;
    std::vector<Node> joints_;
};

}  // namespace tourwright::fleet
