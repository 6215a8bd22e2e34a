#pragma once

#include "core/deadline.h"
#include "fleet/search/splice.h"

namespace tourwright::fleet {

// The moves that shift or turn long pieces of routes, and take no stop out.
//
// Chains of cut and added legs are grown as in Lin and Kernighan's search, but over all routes at
// once, which gives 2-opt, Or-opt, 2-opt* and their deeper kin. A short chain that shortens the
// plan but leaves a loose cycle or an unfair share is kept, and tried together with another: that
// gives double bridges within a route and cross exchanges between two.
template <Rules R>
class EdgeExchanges {
public:
    EdgeExchanges(Workspace<R>& workspace, Splice<R>& splice)
        : work_(workspace),
          problem_(workspace.problem),
          solution_(workspace.solution),
          random_(workspace.random),
          splice_(splice) {}

    // Tries chains from every node. Moves that raise the price are taken as in annealing.
    void sweep(double temperature, const Deadline& deadline);
    // Tries each route, or a part of it, with another vehicle.
    void reassign(double temperature, const Deadline& deadline);

private:
    static constexpr int kDeepest = 4;
    static constexpr int kDeepestInOrder = 2;  // where order matters, deep chains seldom fit
    static constexpr std::array<std::size_t, kDeepest> kBreadth = {0, 8, 5, 3};  // by cuts so far
    static constexpr int kLongestHalf = 2;
    static constexpr int kPartnersTried = 20;
    static constexpr int kStopsPerDeadlineCheck = 64;

    struct Half {
        std::pair<int, int> routes;
        Cost gain;
        Exchange exchange;
    };

    void start_chains(Node node);
    bool extend(int cuts, Cost gain);
    bool try_link(int cuts, Cost gain, Node joined);
    bool close(int cuts, Cost gain);
    void keep_half(Cost gain);
    void pair_halves(const Deadline& deadline);
    bool try_pair(const Exchange& first, const Exchange& second);
    void move_depot(int route, int vehicle);
    void hand_over(int route, int other);
    void join(int route, int other);
    bool commit_if_cheap() { return splice_.commit_below(allowance_); }
    int any_vehicle();
    void draw_allowance();

    Cost leg_beside(Node node, bool ahead) const {
        return ahead ? solution_.link(node).out.cost : solution_.link(node).cost_in;
    }

    Workspace<R>& work_;
    const Problem& problem_;
    Solution<R>& solution_;
    Random& random_;
    Splice<R>& splice_;
    double temperature_ = 0;
    double allowance_ = 0;  // for the rise in price
    Cost tolerance_ = 0;    // for a chain's loss
    bool keep_direction_ = false;
    int depot_route_ = 0;  // whose terminals the present chain may use
    Exchange chain_;
    std::vector<Half> halves_;
};

template <Rules R>
void EdgeExchanges<R>::sweep(double temperature, const Deadline& deadline) {
    temperature_ = temperature;
    // Where direction matters, a chain that turns pieces round only guesses at its gain.
    keep_direction_ = (problem_.is_directed() || problem_.rules().windows) && random_.below(3) != 0;
    halves_.clear();
    if (solution_.used().empty()) return;
    const auto requests = std::span(solution_.part().requests);
    const int count = static_cast<int>(requests.size());
    const int first = random_.below(count);
    for (int offset = 0; offset < count; ++offset) {
        if (offset % kStopsPerDeadlineCheck == 0 && deadline.expired()) return;
        const Node stop = solution_.visit_for(requests[(first + offset) % count]);
        if (solution_.route_of(stop) >= 0) start_chains(stop);
    }
    pair_halves(deadline);
}

template <Rules R>
void EdgeExchanges<R>::reassign(double temperature, const Deadline& deadline) {
    temperature_ = temperature;
    for (int route : std::vector(solution_.used().begin(), solution_.used().end())) {
        if (deadline.expired()) return;
        draw_allowance();
        const int other = any_vehicle();
        if (solution_.stops(route) == 0) continue;
        if (other == route || solution_.stops(other) == 0) {
            move_depot(route, other);
        } else {
            join(route, other);
        }
        if (other != route) hand_over(route, other);
    }
}

template <Rules R>
void EdgeExchanges<R>::draw_allowance() {
    allowance_ = -temperature_ * std::log(1 - random_.fraction());
    tolerance_ = static_cast<Cost>(std::min<double>(allowance_, kNoLimit)) + 1;
}

// One in use or, less often, an idle one of any type.
template <Rules R>
int EdgeExchanges<R>::any_vehicle() {
    const auto idle = solution_.idle(random_.below(problem_.type_count()));
    if (!idle.empty() && random_.below(3) == 0) return idle.back();
    return random_.any_of(solution_.used());
}

template <Rules R>
void EdgeExchanges<R>::start_chains(Node node) {
    draw_allowance();
    depot_route_ = any_vehicle();
    for (bool ahead : {true, false}) {
        const Node other = solution_.beside(node, ahead);
        if (other == kNoNode || (keep_direction_ && !ahead)) continue;
        chain_.ends[0] = other;
        chain_.ends[1] = node;
        if (extend(1, leg_beside(node, ahead))) return;
    }
}

// The chain has `cuts` legs cut and one fewer added, and has gained `gain` so far.
template <Rules R>
bool EdgeExchanges<R>::extend(int cuts, Cost gain) {
    const Node loose = chain_.ends[2 * cuts - 1];
    if (!problem_.is_visit(loose)) return false;
    const auto neighbours = work_.neighbourhood.of(loose);
    for (const auto& near : neighbours.first(std::min(neighbours.size(), kBreadth[cuts]))) {
        const Node joined = near.node;
        if (keep_direction_ && !near.may_follow) continue;
        const Cost left = gain - problem_.cost(loose, joined);
        if (left <= -tolerance_ && !problem_.is_directed() && !R.windows) break;
        if (left > -tolerance_ && solution_.route_of(joined) >= 0 && try_link(cuts, left, joined))
            return true;
    }
    for (Node joined : {problem_.start(depot_route_), problem_.end(depot_route_)}) {
        const Cost left = gain - problem_.cost(loose, joined);
        if (cuts <= 2 && left > -tolerance_ && try_link(cuts, left, joined)) return true;
    }
    return false;
}

template <Rules R>
bool EdgeExchanges<R>::try_link(int cuts, Cost gain, Node joined) {
    const Node loose = chain_.ends[2 * cuts - 1];
    if (joined == solution_.next(loose)) return false;
    if (joined == solution_.previous(loose) && !keep_direction_) return false;
    for (bool ahead : {false, true}) {
        const Node freed = solution_.beside(joined, ahead);
        if (freed == kNoNode || (keep_direction_ && ahead)) continue;
        bool cut_before = false;
        for (int end = 0; end < 2 * cuts; ++end) {
            cut_before |= chain_.ends[end] == joined && chain_.ends[end ^ 1] == freed;
        }
        if (cut_before) continue;
        chain_.ends[2 * cuts] = joined;
        chain_.ends[2 * cuts + 1] = freed;
        const Cost gained = gain + leg_beside(joined, ahead);
        if (close(cuts + 1, gained)) return true;
        const int deepest = R.windows ? kDeepestInOrder : kDeepest;
        if (cuts + 1 < deepest && extend(cuts + 1, gained)) return true;
    }
    return false;
}

template <Rules R>
bool EdgeExchanges<R>::close(int cuts, Cost gain) {
    const int last = 2 * cuts - 1;
    if (chain_.ends[last] == chain_.ends[0]) return false;
    gain -= problem_.cost(chain_.ends[last], chain_.ends[0]);
    const bool promising = gain > -tolerance_;
    const bool is_half =
        cuts <= kLongestHalf && static_cast<double>(gain) > -work_.neighbourhood.typical_leg();
    if (!promising && !is_half) return false;
    chain_.cuts = cuts;
    for (int end = 1; end <= last; end += 2) {
        const int mate = end == last ? 0 : end + 1;
        chain_.mates[end] = static_cast<std::int8_t>(mate);
        chain_.mates[mate] = static_cast<std::int8_t>(end);
    }
    if (promising && splice_.draft(chain_) && commit_if_cheap()) return true;
    if (is_half) keep_half(gain);
    return false;
}

template <Rules R>
void EdgeExchanges<R>::keep_half(Cost gain) {
    std::pair routes{problem_.vehicle_count(), 0};
    for (int cut = 0; cut < chain_.cuts; ++cut) {
        const int route = solution_.route_of(chain_.ends[2 * cut]);
        routes = {std::min(routes.first, route), std::max(routes.second, route)};
    }
    halves_.push_back({routes, gain, chain_});
}

template <Rules R>
void EdgeExchanges<R>::pair_halves(const Deadline& deadline) {
    std::ranges::stable_sort(halves_, {},
                             [](const Half& half) { return std::pair(half.routes, -half.gain); });
    for (auto first = halves_.begin(); first != halves_.end(); ++first) {
        if ((first - halves_.begin()) % kStopsPerDeadlineCheck == 0 && deadline.expired()) return;
        draw_allowance();
        const auto partners_end =
            std::partition_point(first + 1, halves_.end(), [&](const Half& half) {
                return half.routes == first->routes && first->gain + half.gain > -tolerance_;
            });
        const int partners = static_cast<int>(partners_end - first - 1);
        for (int trial = 0; trial < std::min(partners, kPartnersTried); ++trial) {
            const int partner = partners <= kPartnersTried ? trial : random_.below(partners);
            if (try_pair(first->exchange, first[1 + partner].exchange)) break;
        }
    }
}

template <Rules R>
bool EdgeExchanges<R>::try_pair(const Exchange& first, const Exchange& second) {
    Exchange both = first;
    both.cuts += second.cuts;
    for (int end = 0; end < 2 * second.cuts; ++end) {
        both.ends[2 * first.cuts + end] = second.ends[end];
        both.mates[2 * first.cuts + end] =
            static_cast<std::int8_t>(2 * first.cuts + second.mates[end]);
    }
    for (int end = 0; end < 2 * both.cuts; end += 2) {
        const Node node = both.ends[end];
        const Node other = both.ends[end + 1];
        const bool is_joined = solution_.next(node) == other || solution_.previous(node) == other;
        if (!is_joined || solution_.route_of(node) < 0) return false;  // cut since
    }
    return splice_.draft(both) && commit_if_cheap();
}

// Closes a route's stops into a cycle, and opens that where it suits the vehicle best.
template <Rules R>
void EdgeExchanges<R>::move_depot(int route, int vehicle) {
    const Node first = solution_.next(problem_.start(route));
    const Node last = solution_.previous(problem_.end(route));
    const auto opening = [&](Node from, Node to) {
        return problem_.cost(from, problem_.end(vehicle)) +
               problem_.cost(problem_.start(vehicle), to) - problem_.cost(from, to);
    };
    Node best = last;
    Cost least = opening(last, first);
    for (Node node = first; node != last; node = solution_.next(node)) {
        const Cost cost = opening(node, solution_.next(node));
        if (cost < least) std::tie(best, least) = std::pair(node, cost);
    }
    for (bool forward : {true, false}) {
        splice_.clear();
        if (vehicle != route) splice_.begin_route(route);
        splice_.begin_route(vehicle);
        if (!forward) splice_.add({best, first});
        if (best != last) {
            splice_.add(forward ? Piece{solution_.next(best), last}
                                : Piece{last, solution_.next(best)});
        }
        if (forward) splice_.add({first, best});
        if (commit_if_cheap()) return;
    }
}

// Gives the first or the last stops of a route, as many as is best, to another vehicle.
template <Rules R>
void EdgeExchanges<R>::hand_over(int route, int other) {
    if (solution_.stops(route) < 2) return;
    const bool tail = random_.below(2) == 0;
    const auto draft = [&](Node cut) {
        const Piece head{problem_.start(route), cut};
        const Piece rest{solution_.next(cut), problem_.end(route)};
        splice_.clear();
        splice_.begin_route(route);
        splice_.add(tail ? head : rest);
        splice_.begin_route(other);
        if (!tail) splice_.add(head);
        if (solution_.stops(other) > 0) splice_.add({problem_.start(other), problem_.end(other)});
        if (tail) splice_.add(rest);
    };
    std::pair best{kInfinity, solution_.next(problem_.start(route))};
    for (Node cut = best.second; !problem_.is_terminal(solution_.next(cut));
         cut = solution_.next(cut)) {
        draft(cut);
        best = std::min(best, std::pair(splice_.least_price(), cut));
    }
    draft(best.second);
    commit_if_cheap();
}

// Lets one vehicle do another's stops after its own, or lets the two swap all their stops.
template <Rules R>
void EdgeExchanges<R>::join(int route, int other) {
    const auto whole = [&](int of, bool forward) {
        const Node first = solution_.next(problem_.start(of));
        const Node last = solution_.previous(problem_.end(of));
        return forward ? Piece{first, last} : Piece{last, first};
    };
    for (bool swap : {false, true}) {
        splice_.clear();
        splice_.begin_route(other);
        if (swap) splice_.add(whole(route, true));
        splice_.begin_route(route);
        if (!swap) splice_.add(whole(route, random_.below(2) == 0));
        splice_.add(whole(other, swap || random_.below(2) == 0));
        if (commit_if_cheap()) return;
    }
}

}  // namespace tourwright::fleet
