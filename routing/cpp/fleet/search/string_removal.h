#pragma once

#include "fleet/search/workspace.h"

namespace tourwright::fleet {

// Strings have at most this share of a mean route's stops, within the two bounds. Windows take
// the upper one, as a stop that comes back needs room in time.
constexpr double kStringShare = 0.125;
constexpr int kShortString = 5;
constexpr int kLongString = 8;
constexpr double kMeanRemoved = 8;
constexpr double kMeanRemovedWithPairs = 11;  // before their partners follow
constexpr double kSplitShare = 0.5;           // of strings that spare some stops in their middle
constexpr int kLongestSpared = 30;
constexpr double kApartShare = 0.9;  // of ruins that take each string from another route
constexpr double kApartShareWithPairs = 0.6;
constexpr int kClosingOdds = 32;    // one ruin in so many empties a route,
constexpr int kLongestClosed = 30;  // of at most so many stops

// The ruin of Christiaens and Vanden Berghe (2020): takes strings of stops out of routes that pass
// close to a seed.
template <Rules R>
class StringRemoval {
public:
    explicit StringRemoval(Workspace<R>& workspace)
        : work_(workspace), solution_(workspace.solution), random_(workspace.random) {}

    std::vector<int> removed;   // requests, of which a pickup stands for its shipment
    std::vector<int> unplaced;  // the requests near the seed that were left out already
    std::vector<int> routes;
    std::vector<Node> gaps;  // the nodes before the strings

    // Strings are taken at `joints` first. Those and the seed are visits.
    void ruin(Node seed, std::span<const Node> joints) {
        removed.clear();
        unplaced.clear();
        routes.clear();
        gaps.clear();
        exchanged_ = solution_.route_of(seed);
        const double mean_stops =
            solution_.part().requests.size() / std::max<double>(1, solution_.used().size());
        longest_ =
            std::clamp(static_cast<int>(kStringShare * mean_stops), kShortString, kLongString);
        if (work_.problem.rules().windows) longest_ = kLongString;
        const bool has_pairs = R.peaks && work_.problem.has_pairs();
        const double most_strings = 4 * (has_pairs ? kMeanRemovedWithPairs : kMeanRemoved) /
                                        (1 + std::min<double>(longest_, mean_stops)) -
                                    1;
        int strings = 1 + static_cast<int>(random_.fraction() * most_strings);
        is_apart_ = random_.fraction() < (has_pairs ? kApartShareWithPairs : kApartShare);
        for (Node joint : joints) strings -= remove_string_at(joint, false);
        if (strings > 0) strings -= remove_string_at(seed, random_.below(kClosingOdds) == 0);
        for (const auto& near : work_.neighbourhood.of(seed)) {
            if (strings <= 0) break;
            strings -= remove_string_at(near.node, false);
        }
        finish();
    }

    // After an exchange of vehicles: takes out the stops that they may not serve or have no room
    // for, or empties a route nearby into one with much room. False if that would take too many.
    bool fit_vehicles(Node seed) {
        for (int route : routes) {
            if constexpr (R.extras) {
                if (solution_.route(route).excess[kFault] > 0) remove_forbidden(route);
            }
        }
        if (removed.size() > kMostRemoved || (!R.peaks && !fit_loads(seed))) return false;
        finish();
        return true;
    }

private:
    static constexpr std::size_t kMostRemoved = 60;
    static constexpr double kFillShare = 1.2;  // of the spare room, that an emptied route may need

    void remove_forbidden(int route) {
        const Problem& problem = work_.problem;
        for (Node node = solution_.next(problem.start(route)); !is_terminal(node);) {
            const Node visit = std::exchange(node, solution_.next(node));
            if (problem.may_visit(route, visit)) continue;
            solution_.remove(visit);
            removed.push_back(solution_.request_of(visit));
        }
    }

    bool fit_loads(Node seed) {
        const auto room_on = [&](int route) {
            return work_.evaluator.capacity(route)[0] - solution_.route(route).whole.load[0];
        };
        Load spare = 0;
        for (int route : std::vector(routes)) {
            while (room_on(route) < 0 && removed.size() < kMostRemoved) {
                const auto gap = gap_on(route);
                Node node = solution_.next(gap);
                if (is_terminal(node) || (!is_terminal(gap) && random_.below(2) == 0)) node = gap;
                if (node == gap) gaps.push_back(solution_.previous(node));
                solution_.remove(node);
                removed.push_back(solution_.request_of(node));
            }
            if (room_on(route) < 0) return false;
            if (solution_.stops(route) > 0) spare = std::min(spare + room_on(route), kMostSummed);
        }
        for (int request : removed)
            spare -= work_.evaluator.visit(solution_.visit_for(request)).load[0];
        for (const auto& near : work_.neighbourhood.of(seed)) {
            const int route = solution_.route_of(near.node);
            if (route < 0 || solution_.route(route).whole.load[0] > spare * kFillShare) continue;
            if (route == exchanged_ || removed.size() + solution_.stops(route) > kMostRemoved)
                continue;
            if (!holds(routes, route)) routes.push_back(route);
            spare -= solution_.route(route).whole.load[0];
            remove_string(near.node, 2 * solution_.stops(route), 0);
        }
        return true;
    }

    Node gap_on(int route) const {
        const auto gap =
            std::ranges::find(gaps, route, [&](Node node) { return solution_.route_of(node); });
        return gap != gaps.end() ? *gap : work_.problem.start(route);
    }

    void finish() {
        if (R.peaks && work_.problem.has_pairs()) remove_partners();
        if constexpr (R.trips) {
            for (int route : routes) drop_empty_trips(route);
        }
        for (int route : routes) solution_.settle(gap_on(route));
    }

    template <class Item>
    static bool holds(const std::vector<Item>& items, Item item) {
        return std::ranges::count(items, item) > 0;
    }

    bool remove_string_at(Node visit, bool may_close) {
        const int route = solution_.route_of(visit);
        if (route < 0) {
            const int request = solution_.request_of(visit);
            const bool is_left_out = route == kUnplaced && !holds(removed, request) &&
                                     solution_.visit_for(request) == visit;
            if (is_left_out) unplaced.push_back(R.peaks ? work_.problem.leader(request) : request);
            return false;
        }
        if (!holds(routes, route)) {
            routes.push_back(route);
        } else if (is_apart_ || holds(gaps, visit) || holds(gaps, solution_.previous(visit))) {
            return false;
        }
        const int stops = solution_.stops(route);
        if (may_close && stops <= kLongestClosed) {
            remove_string(visit, 2 * stops, 0);  // with any reloads
            return true;
        }
        const int length = 1 + random_.below(std::min(stops, longest_));
        const bool is_split = length > 1 && length < stops && random_.fraction() < kSplitShare;
        remove_string(visit, length,
                      is_split ? 1 + random_.below(std::min(stops - length, kLongestSpared)) : 0);
        return true;
    }

    // The string holds `member`, and `spared` more nodes in its middle stay.
    void remove_string(Node member, int length, int spared) {
        const Problem& problem = work_.problem;
        const int span = length + spared;
        int found = 1;
        const int ahead = 1 + random_.below(span);
        for (Node last = solution_.next(member); found < ahead && !is_terminal(last); ++found) {
            last = solution_.next(last);
        }
        Node node = member;
        for (; found < span && !is_terminal(solution_.previous(node)); ++found) {
            node = solution_.previous(node);
        }
        const int spared_from = spared > 0 ? 1 + random_.below(length - 1) : span;
        const bool takes_reloads = R.trips && random_.below(2) == 0;
        gaps.push_back(solution_.previous(node));
        for (int place = 0; place < span && !is_terminal(node); ++place) {
            const Node following = solution_.next(node);
            const bool is_spared = spared_from <= place && place < spared_from + spared;
            const bool is_visit = !R.trips || problem.is_visit(node);
            if (node == member || (!is_spared && (is_visit || takes_reloads))) {
                solution_.remove(node);
                if (is_visit) removed.push_back(solution_.request_of(node));
            } else if (place + 1 == spared_from + spared || !is_spared) {
                gaps.push_back(node);
            }
            node = following;
        }
    }

    void remove_partners() {
        const Problem& problem = work_.problem;
        for (int& request : removed) {
            const int partner = problem.request(request).partner;
            if (partner == kNoPartner) continue;
            const Node visit = solution_.visit_for(partner);
            if (solution_.route_of(visit) < 0) continue;
            solution_.remove(visit);
            request = problem.leader(request);
        }
        std::erase_if(removed, [&](int request) { return problem.request(request).is_delivery(); });
    }

    void drop_empty_trips(int route) {
        const Problem& problem = work_.problem;
        for (Node reload : problem.reloads(route)) {
            if (solution_.route_of(reload) < 0) continue;
            const bool has_trips = problem.is_visit(solution_.previous(reload)) &&
                                   problem.is_visit(solution_.next(reload));
            if (!has_trips) solution_.remove(reload);
        }
    }

    bool is_terminal(Node node) const {
        return R.trips ? work_.problem.is_terminal(node) : !work_.problem.is_visit(node);
    }

    Workspace<R>& work_;
    Solution<R>& solution_;
    Random& random_;
    int longest_ = kShortString;
    bool is_apart_ = true;
    int exchanged_ = kUnplaced;  // the seed's route
};

}  // namespace tourwright::fleet
