#pragma once

#include "fleet/problem.h"

namespace tourwright::fleet {

// Which visits are near each other, and the sizes that temperatures and penalties are measured in.
// It never changes, so threads may share it.
class Neighbourhood {
public:
    struct Near {
        // Putting the visit on a leg that has this neighbour as its nearer end adds at least so
        // much, less the cost of that leg.
        Cost reach;
        Node node;
        bool may_precede;  // as far as their windows tell
        bool may_follow;
    };

    explicit Neighbourhood(const Problem& problem);

    // Nearest first. With windows, waiting counts too, and visits that cannot be adjacent go last.
    std::span<const Near> of(Node visit) const {
        return {lists_.data() + static_cast<std::size_t>(visit) * count_, count_};
    }
    // The least cost of a route with this visit alone, without the vehicle's fixed cost.
    Cost round_trip(Node visit) const { return round_trips_[visit]; }

    double typical_leg() const { return typical_leg_; }
    double typical_time() const { return typical_time_; }
    // More than serving any one request adds to the total.
    double dearest_stop() const { return dearest_stop_; }

private:
    class Candidates;

    void find_round_trips(const Problem& problem);
    void measure(const Problem& problem, Candidates& candidates);
    void list(const Problem& problem, Node visit, std::span<const Node> nearest);

    std::size_t count_;
    std::vector<Near> lists_;
    std::vector<Cost> round_trips_;
    double typical_leg_ = 1;
    double typical_time_ = 1;
    double cost_per_time_ = 1;
    double dearest_stop_ = 1;
};

}  // namespace tourwright::fleet
