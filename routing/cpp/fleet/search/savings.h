#pragma once

#include <optional>

#include "fleet/search/workspace.h"

namespace tourwright::fleet {

// Clarke and Wright's savings, on the legs between neighbours. Each request that must be served
// starts on a route of its own, and routes are joined end to end where that saves most. The longest
// get the vehicles, so some requests may be left out. Needs rules that do not depend on order.
template <Rules R>
class Savings {
public:
    explicit Savings(const Workspace<R>& workspace)
        : problem_(workspace.problem),
          evaluator_(workspace.evaluator),
          neighbourhood_(workspace.neighbourhood),
          stops_(problem_.visit_count()) {}

    Routes routes() {
        for (int request = 0; request < problem_.request_count(); ++request) {
            if (!problem_.request(request).is_optional()) begin_path(request);
        }
        for (const Join& join : joins()) try_join(join.from, join.to);
        return assign_vehicles();
    }

private:
    struct Stop {
        int vehicle = kUnplaced;  // the first of its type
        // The next three hold only at an end of a path.
        Node other_end = kNoNode;
        Segment<R> path;
        std::array<Node, 2> beside{kNoNode, kNoNode};  // before and after, if directed
    };

    struct Join {
        Cost saving;
        Node from;
        Node to;
    };

    // The route's cost, if it passes no limit but that on the fewest stops.
    std::optional<Cost> cost_of(int vehicle, Segment<R> path, Node first, Node last) const {
        const VehicleType& type = problem_.type(vehicle);
        path.add(evaluator_.leg(vehicle, problem_.start(vehicle), first));
        path.add(evaluator_.leg(vehicle, last, problem_.end(vehicle)));
        path.stops = std::max(path.stops, type.min_stops);
        const Route<R> route = evaluator_.judge(vehicle, path);
        return route.is_valid() ? std::optional(route.cost() + type.fixed_cost) : std::nullopt;
    }

    // On the vehicle type that carries a unit of load there most cheaply.
    void begin_path(int request) {
        const Node visit = problem_.visits_of(request).front();
        double least = kInfinity;
        for (int type : problem_.types_for(request)) {
            const int vehicle = problem_.vehicles_of(type).front();
            const auto cost = cost_of(vehicle, evaluator_.visit(vehicle, visit), visit, visit);
            const auto room = static_cast<double>(problem_.type(vehicle).capacity[0] + 1);
            if (!cost || static_cast<double>(*cost) / room >= least) continue;
            least = static_cast<double>(*cost) / room;
            stops_[visit] = {vehicle, visit, evaluator_.visit(vehicle, visit)};
        }
    }

    std::vector<Join> joins() const {
        std::vector<Join> joins;
        for (Node from = 0; from < problem_.visit_count(); ++from) {
            const int vehicle = stops_[from].vehicle;
            if (vehicle == kUnplaced) continue;
            const Cost closing = problem_.type(vehicle).fixed_cost +
                                 evaluator_.leg(vehicle, from, problem_.end(vehicle)).cost;
            for (const auto& near : neighbourhood_.of(from)) {
                const Node to = near.node;
                if (stops_[to].vehicle != vehicle) continue;
                const Cost saving = closing +
                                    evaluator_.leg(vehicle, problem_.start(vehicle), to).cost -
                                    evaluator_.leg(vehicle, from, to).cost;
                if (saving >= 0) joins.push_back({saving, from, to});
            }
        }
        std::ranges::sort(joins, [](const Join& a, const Join& b) {
            return std::tie(b.saving, a.from, a.to) < std::tie(a.saving, b.from, b.to);
        });
        return joins;
    }

    bool may_turn(int vehicle) const {
        return !problem_.is_directed() &&
               problem_.type(vehicle).start == problem_.type(vehicle).end;
    }
    // The side of a stop that a new leg may take, or null.
    Node* free_side(Node visit, int side) {
        auto& beside = stops_[visit].beside;
        if (beside[side] == kNoNode) return &beside[side];
        const bool is_free = may_turn(stops_[visit].vehicle) && beside[1 - side] == kNoNode;
        return is_free ? &beside[1 - side] : nullptr;
    }

    void try_join(Node from, Node to) {
        Node* const leaving = free_side(from, 1);
        Node* const entering = free_side(to, 0);
        if (!leaving || !entering || stops_[from].other_end == to) return;
        const int vehicle = stops_[from].vehicle;
        const Node first = stops_[from].other_end;
        const Node last = stops_[to].other_end;
        const Segment<R> path =
            stops_[from].path.then(evaluator_.leg(vehicle, from, to), stops_[to].path);
        if (!cost_of(vehicle, path, first, last)) return;
        *leaving = to;
        *entering = from;
        stops_[first].other_end = last;
        stops_[last].other_end = first;
        stops_[first].path = stops_[last].path = path;
    }

    Routes assign_vehicles() {
        std::vector<Node> firsts;
        for (Node visit = 0; visit < problem_.visit_count(); ++visit) {
            const Stop& stop = stops_[visit];
            if (stop.vehicle == kUnplaced || !free_side(visit, 0)) continue;
            if (!may_turn(stop.vehicle) || visit <= stop.other_end) firsts.push_back(visit);
        }
        std::ranges::stable_sort(firsts, std::greater{},
                                 [&](Node first) { return stops_[first].path.stops; });
        Routes routes(problem_.vehicle_count());
        std::vector<int> taken(problem_.type_count());
        for (Node first : firsts) {
            const int vehicle = stops_[first].vehicle;
            const VehicleType& type = problem_.type(vehicle);
            int& count = taken[problem_.type_number(vehicle)];
            if (count == type.count || stops_[first].path.stops < type.min_stops) continue;
            std::vector<Node>& nodes = routes[vehicle + count++];
            for (Node node = first, last = kNoNode; node != kNoNode; last = nodes.back()) {
                nodes.push_back(node);
                const auto [one, other] = stops_[node].beside;
                node = other == last ? one : other;
            }
        }
        return routes;
    }

    const Problem& problem_;
    const Evaluator<R>& evaluator_;
    const Neighbourhood& neighbourhood_;
    std::vector<Stop> stops_;
};

}  // namespace tourwright::fleet
