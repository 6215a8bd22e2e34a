#pragma once

#include <deque>

#include "fleet/columns/labelling.h"

namespace tourwright::fleet::columns {

struct Priced {
    RouteList routes;
    // For each kind, a reduced cost of at most 0 for each stop. If `is_complete`, every route has a
    // stop whose figure it does not go below.
    std::vector<Cost> least;
    bool is_complete = true;
    std::size_t labels = 0;
};

// Finds the ng-routes of negative reduced cost, in a network for each kind of vehicle.
class Pricer {
public:
    // Each stop's ng-set starts with its `remembered` nearest.
    Pricer(Node stops, const Travel& travel, int remembered);
    Pricer(const Pricer&) = delete;
    // Each stop starts with `listed` arcs in each direction.
    void add_kind(const NetworkData& data, int listed, int far_cells);

    Node stop_count() const { return stops_; }
    int kind_count() const { return static_cast<int>(networks_.size()); }

    // Labels go halfway from both ends, and are joined. Gives the best route across each stop.
    Priced price(const Rows& rows, std::span<const Cost> duals, Effort effort,
                 const Deadline& deadline);

    // Drops the arcs that are on no route with a reduced cost of at most `gap`. Then lists all real
    // routes that are that cheap, but of those with the same stops only the one that costs least.
    // Gives nothing if that takes more than `most_paths`, or the labels give up.
    std::optional<RouteList> narrow(const Rows& rows, std::span<const Cost> duals, Cost gap,
                                    Effort effort, int most_paths, const Deadline& deadline);

    // Adds a route to a list if the network of the kind has it, and lists its arcs.
    bool adopt(int kind, std::span<const Node> stops, RouteList& routes);
    bool has(int kind, std::span<const Node> stops) const;
    bool is_within_limits(int kind, std::span<const Node> stops) const {
        return networks_[kind].is_within_limits(stops);
    }
    bool forbid_cycles(const RouteList& routes, int longest, int most_remembered);

private:
    bool label_halves(int kind, Effort effort, const Deadline& deadline);
    void join(int kind, Effort effort, const Deadline& deadline, Priced& priced);
    const Labelling& half(int kind, Direction way) const {
        return halves_[networks_[kind].is_symmetric() ? kForward : way];
    }

    Node stops_;
    NgSets ng_sets_;
    NearestStops nearest_;
    std::deque<Network> networks_;
    std::vector<Amount> halfways_;
    std::array<Labelling, 2> halves_;
};

}  // namespace tourwright::fleet::columns
