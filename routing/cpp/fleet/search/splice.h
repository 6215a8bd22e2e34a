#pragma once

#include "fleet/search/workspace.h"

namespace tourwright::fleet {

constexpr int kMostCuts = 8;

// Legs to cut and legs to add. Legs (ends[0], ends[1]), (ends[2], ends[3]) ... are cut, and then
// ends[i] is joined to ends[mates[i]].
struct Exchange {
    int cuts = 0;
    std::array<Node, 2 * kMostCuts> ends{};
    std::array<std::int8_t, 2 * kMostCuts> mates{};
};

// Stops that follow one another on a route today, backwards if `last` comes before `first`.
struct Piece {
    Node first;
    Node last;
};

// Drafts new routes from pieces of the committed ones. Running sums along each route rule out most
// drafts in a time that depends on the number of pieces alone.
template <Rules R>
class Splice {
public:
    struct Sums {  // from the start of the route up to and with a node
        int position = 0;
        Cost distance = 0;
        Cost distance_back = 0;
        Load load = 0;  // in the first unit
    };

    explicit Splice(Workspace<R>& workspace)
        : work_(workspace),
          problem_(workspace.problem),
          solution_(workspace.solution),
          sums_(problem_.node_count()),
          versions_(problem_.vehicle_count()) {}

    const Sums& sums(Node node) {
        const int route = solution_.route_of(node);
        if (versions_[route] != solution_.version(route)) add_up(route);
        return sums_[node];
    }

    // Drafts are written route by route; they must hold all stops of the routes they replace.
    void clear() {
        drafts_.clear();
        pieces_.clear();
    }
    void begin_route(int route) { drafts_.push_back({route, static_cast<int>(pieces_.size()), 0}); }
    // Terminals at either end of the piece are left off.
    void add(Piece piece) {
        auto& [first, last] = piece;
        if (first == last && problem_.is_terminal(first)) return;
        const bool forward = is_forward(piece);
        if (problem_.is_terminal(first)) first = solution_.beside(first, forward);
        if (problem_.is_terminal(last)) last = solution_.beside(last, !forward);
        pieces_.push_back(piece);
        drafts_.back().piece_count += 1;
    }
    // Drafts the routes that an exchange leads to. False if it leaves a cycle without a depot.
    bool draft(const Exchange& exchange);

    // A lower bound on the rise in price that the drafts bring, exact where nothing is limited
    // and time costs nothing.
    // It is only a guess for a piece that goes to a vehicle of another profile.
    double least_price() const {
        double rise = -work_.costs.per_quota_fault * solution_.quotas().faults();
        for (const Draft& draft : drafts_) rise += least_price(draft);
        return rise;
    }

    // Puts the drafts on trial. False, with nothing changed, if a vehicle may not make its visits,
    // a shipment would be torn, or too many vehicles would be in use.
    // With `any_visits` the first is no hindrance, and the caller takes those visits out.
    bool apply(bool any_visits = false) {
        written_.resize(std::max(written_.size(), drafts_.size()));
        int routes = static_cast<int>(solution_.used().size());
        for (std::size_t index = 0; index < drafts_.size(); ++index) {
            const int route = drafts_[index].route;
            if (!write_out(drafts_[index], written_[index], any_visits)) return false;
            routes += !written_[index].empty() - solution_.is_used(route);
        }
        if (routes > work_.costs.most_routes) return false;
        for (const Draft& draft : drafts_) solution_.clear(draft.route);
        for (std::size_t index = 0; index < drafts_.size(); ++index) {
            solution_.rewrite(drafts_[index].route, written_[index]);
        }
        return true;
    }

    // Commits the drafts if they change the price, and raise it by less than the allowance.
    bool commit_below(double allowance) {
        const double negligible = kNegligible * work_.neighbourhood.typical_leg();
        const double least = least_price();
        if (least >= allowance || std::abs(least) < negligible || !apply()) return false;
        const double rise = work_.costs.of_changes(solution_);
        assert(problem_.profile_count() > 1 || rise >= least - work_.costs.rounding(solution_));
        if (rise >= allowance || std::abs(rise) < negligible) {
            solution_.undo();
            return false;
        }
        solution_.commit();
        return true;
    }

private:
    static constexpr double kNegligible = 1e-9;  // of a typical leg

    struct Draft {
        int route;
        int first_piece;
        int piece_count;
    };

    std::span<const Piece> pieces_of(const Draft& draft) const {
        return std::span(pieces_).subspan(draft.first_piece, draft.piece_count);
    }
    bool is_forward(Piece piece) { return sums(piece.first).position <= sums(piece.last).position; }
    Load load_of(Node node) const {
        return problem_.is_visit(node) ? work_.evaluator.visit(node).load[0] : 0;
    }

    void add_up(int route) {
        versions_[route] = solution_.version(route);
        Sums sums;
        for (Node node = problem_.start(route); node != problem_.end(route);) {
            const auto& link = solution_.link(node);
            sums.position += 1;
            sums.distance += link.out.cost;
            sums.distance_back +=
                problem_.is_directed() ? problem_.cost(link.next, node) : link.out.cost;
            sums.load += load_of(link.next);
            sums_[node = link.next] = sums;
        }
    }

    double least_price(const Draft& draft) const {
        const int route = draft.route;
        const auto leg = [&](Node from, Node to) {
            return work_.evaluator.leg(route, from, to).cost;
        };
        Route<R> least;
        Segment<R>& whole = least.whole;
        Node last = problem_.start(route);
        for (const Piece& piece : pieces_of(draft)) {
            const bool forward = sums_[piece.first].position <= sums_[piece.last].position;
            const Node earlier = forward ? piece.first : piece.last;
            const Sums& low = sums_[earlier];
            const Sums& high = sums_[forward ? piece.last : piece.first];
            whole.distance += leg(last, piece.first);
            whole.distance +=
                forward ? high.distance - low.distance : high.distance_back - low.distance_back;
            whole.load[0] += high.load - low.load + load_of(earlier);
            whole.stops += high.position - low.position + 1;
            last = piece.last;
        }
        whole.distance += leg(last, problem_.end(route));
        if constexpr (R.extras) least.bill.cost = work_.evaluator.cost_of(route, whole, 0);
        if constexpr (!R.peaks) {
            const Load capacity = problem_.type(route).capacity[0];
            least.excess[kLoad] = work_.evaluator.overload(0, whole.load[0] - capacity);
        }
        return work_.costs.of_change(problem_, route, solution_.route(route), least);
    }

    bool write_out(const Draft& draft, std::vector<Node>& nodes, bool any_visits) {
        nodes.clear();
        for (auto [node, last] : pieces_of(draft)) {
            const bool forward = sums_[node].position <= sums_[last].position;
            for (; node != last; node = solution_.beside(node, forward)) nodes.push_back(node);
            nodes.push_back(last);
        }
        if constexpr (!R.extras) return true;
        bool follows_visit = false;
        const auto reloads = problem_.reloads(draft.route);
        auto spare = reloads.begin();
        for (Node& node : nodes) {
            const bool is_visit = problem_.is_visit(node);
            if (!is_visit) {  // one of the vehicle's own takes its place
                if (spare == reloads.end() || problem_.location(*spare) != problem_.location(node))
                    return false;
                node = *spare++;
            }
            if (is_visit ? !any_visits && !problem_.may_visit(draft.route, node) : !follows_visit)
                return false;
            follows_visit = is_visit;
        }
        return (follows_visit || nodes.empty()) && keeps_pairs(nodes);
    }

    bool keeps_pairs(std::span<const Node> nodes) {
        if (!problem_.has_pairs()) return true;
        picked_up_in_.resize(problem_.request_count());
        ++drafts_checked_;
        int aboard = 0;
        for (Node node : nodes) {
            if (!problem_.is_visit(node)) continue;
            const int number = problem_.visit(node).request;
            const Request& request = problem_.request(number);
            if (request.is_pickup) picked_up_in_[request.partner] = drafts_checked_;
            if (request.is_delivery() && picked_up_in_[number] != drafts_checked_) return false;
            aboard += request.is_pickup - request.is_delivery();
        }
        return aboard == 0;
    }

    Workspace<R>& work_;
    const Problem& problem_;
    Solution<R>& solution_;
    std::vector<Sums> sums_;
    std::vector<std::uint64_t> versions_;  // of the routes, when their sums were taken
    std::vector<Draft> drafts_;
    std::vector<Piece> pieces_;
    Routes written_;
    std::vector<std::uint64_t> picked_up_in_;  // the last draft with the pickup, by delivery
    std::uint64_t drafts_checked_ = 0;
};

template <Rules R>
bool Splice<R>::draft(const Exchange& exchange) {
    // Number the loose ends along the routes: 2c before cut c, and 2c + 1 after it.
    const int cuts = exchange.cuts;
    std::array<std::pair<std::int64_t, int>, kMostCuts> order;
    for (int cut = 0; cut < cuts; ++cut) {
        const int before =
            2 * cut + (solution_.next(exchange.ends[2 * cut]) != exchange.ends[2 * cut + 1]);
        const Node node = exchange.ends[before];
        const std::pair entry{(std::int64_t{solution_.route_of(node)} << 32) + sums(node).position,
                              before};
        int place = cut;
        for (; place > 0 && entry < order[place - 1]; --place) order[place] = order[place - 1];
        if (place > 0 && order[place - 1].first == entry.first) return false;
        if (place < cut && order[place + 1].first == entry.first) return false;
        order[place] = entry;
    }
    std::array<int, 2 * kMostCuts> slot_of;  // in the exchange, for each loose end
    std::array<int, 2 * kMostCuts> end_of;
    for (int end = 0; end < 2 * cuts; ++end) {
        slot_of[end] = order[end / 2].second ^ (end & 1);
        end_of[slot_of[end]] = end;
    }
    const auto node_at = [&](int end) { return exchange.ends[slot_of[end]]; };
    const auto route_at = [&](int end) { return solution_.route_of(node_at(end)); };
    // The loose end on the far side of the same piece, or -1 if a terminal is there.
    const auto across = [&](int end) {
        const int other = end & 1 ? end + 1 : end - 1;
        return other >= 0 && other < 2 * cuts && route_at(other) == route_at(end) ? other : -1;
    };
    const auto terminal_at = [&](int end) {
        return end & 1 ? problem_.end(route_at(end)) : problem_.start(route_at(end));
    };

    unsigned reached = 0;
    // Drafts the path that begins at the terminal behind a loose end; returns its last loose end.
    const auto trace = [&](int route, int end) {
        begin_route(route);
        add({terminal_at(end), node_at(end)});
        while (true) {
            const int entered = end_of[exchange.mates[slot_of[end]]];
            reached |= (1u << end) | (1u << entered);
            end = across(entered);
            add({node_at(entered), end < 0 ? terminal_at(entered) : node_at(end)});
            if (end < 0) return entered;
        }
    };
    const auto is_free_terminal = [&](int end) { return !(reached >> end & 1) && across(end) < 0; };

    clear();
    // A path from one start to another leaves a vehicle over, and also a path between two ends.
    std::array<int, kMostCuts> spare_routes;
    int spare = 0;
    for (int end = 0; end < 2 * cuts; end += 2) {
        if (!is_free_terminal(end)) continue;
        const int last = trace(route_at(end), end);
        if (last % 2 == 0) spare_routes[spare++] = route_at(last);
    }
    for (int end = 1; end < 2 * cuts && spare > 0; end += 2) {
        if (is_free_terminal(end)) trace(spare_routes[--spare], end);
    }
    return reached + 1 == 1u << 2 * cuts;
}

}  // namespace tourwright::fleet
