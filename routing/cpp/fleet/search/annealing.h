#pragma once

#include "fleet/search/construction.h"
#include "fleet/search/edge_exchanges.h"
#include "fleet/search/penalties.h"
#include "fleet/search/ruin_and_recreate.h"
#include "fleet/search/search.h"

namespace tourwright::fleet {

// Steps, for each stop, between two sweeps of a kind. Chains gain little on a large plan, whose
// heat they only disturb, unless its routes are long ones that are to be evened out.
constexpr int kStepsPerReassignment = 3;
constexpr int kFewestStepsPerSweep = 10;
constexpr int kMostStepsPerSweep = 1000;
constexpr int kSmallPlan = 100;     // stops
constexpr double kSweepHeat = 0.3;  // of the temperature

constexpr int kStepsPerFocus = 24;
constexpr int kFocusNeighbours = 16;
constexpr double kLongestLeg = 30;  // in typical legs, as far as the heat is concerned
constexpr int kMendingSteps = 500;  // in a row that mend no route, before giving up

// Simulated annealing over ruin and recreate, with sweeps of edge exchanges in between, on one
// thread.
template <Rules R>
class Annealing {
public:
    Annealing(const Evaluator<R>& evaluator, const Neighbourhood& neighbourhood, std::uint64_t seed)
        : work_(evaluator, neighbourhood, seed),
          solution_(work_.solution),
          costs_(work_.costs),
          absences_(work_),
          penalties_(work_),
          splice_(work_),
          ruin_and_recreate_(work_, splice_, absences_),
          exchanges_(work_, splice_) {
        penalties_.forbid();
    }
    Annealing(const Annealing&) = delete;

    Workspace<R>& workspace() { return work_; }
    const Solution<R>& solution() const { return solution_; }
    const Score& best_score() const { return best_score_; }

    // Starts afresh from some routes, which are the best so far.
    void load(Part part, const Routes& routes) {
        solution_.load(std::move(part), routes);
        absences_.recount();
        long_route_ = longest_route();
        best_score_ = score();
    }
    // Goes on from other routes for the same part.
    void move_to(const Routes& routes) {
        std::vector<int> changing;
        std::vector<Node> nodes;
        for (int route : solution_.part().vehicles) {
            solution_.list(route, nodes);
            if (nodes != routes[route]) changing.push_back(route);
        }
        for (int route : changing) solution_.clear(route);
        for (int route : changing) solution_.rewrite(route, routes[route]);
        solution_.commit();
        absences_.recount();
        keep_if_best();
    }

    void complete(bool strict, const Deadline& deadline) {
        strict ? penalties_.be_strict() : penalties_.forbid();
        if (work_.problem.is_longest_route()) {
            // The squares of the distances, as it is not known yet how long the routes will be.
            const Neighbourhood& sizes = work_.neighbourhood;
            costs_.stiffness =
                1 / (sizes.dearest_stop() + work_.problem.request_count() * sizes.typical_leg());
            costs_.per_distance = costs_.per_fixed_cost = costs_.knee = 0;
        }
        if (!absences_.missing().empty() || !absences_.wanted().empty() ||
            solution_.used().empty()) {
            Construction(work_).complete(deadline);
            absences_.recount();
        }
        keep_if_best();
    }

    void soften(double share) { penalties_.soften(share); }
    void excuse_absences() {
        costs_.most_routes = static_cast<int>(solution_.used().size());
        costs_.per_fixed_cost = 0;  // or routes would be given up for it
        absences_.excuse();
    }

    void anneal(std::int64_t steps, Heat heat, const Deadline& deadline) {
        absences_.forget_pressure();
        penalties_.set_growth(heat.penalty_growth);
        for (std::int64_t step = 0; step < steps; ++step) {
            if (step % kStepsPerReview == 0) {
                if (deadline.expired()) return;
                set_distance_prices(heat);
                penalties_.level_idle_vehicles();
            }
            sweep_when_due(heat, deadline);
            if (take_step(next_seed(), heat)) keep_if_best();
            absences_.adapt();
            if (!costs_.is_strict()) penalties_.adapt(ruin_and_recreate_.routes());
        }
    }

    // A large plan passes some limit nearly all the time, and so would seldom become the best. This
    // repairs the routes that pass one, and keeps the result if it is the best. The search then
    // returns to where it was, unless `for_good` is set and the repair succeeded.
    void mend(Heat heat, bool for_good, const Deadline& deadline) {
        Score hoped = score();
        hoped.breaches = 0;
        if (costs_.is_strict() ||
            (!for_good && (solution_.breaches() == 0 || hoped >= best_score_)))
            return;
        const Routes present = routes();
        const CostEvaluator<R> costs = costs_;
        penalties_.forbid();
        const int patience = std::min(kMendingSteps, 10 * work_.problem.request_count());
        int fewest = solution_.breaches();
        for (int idle = 0; idle < patience && !solution_.invalid_routes().empty(); ++idle) {
            if (idle >= kStepsPerReview && deadline.expired()) break;
            take_step(any_stop_of(work_.random.any_of(solution_.invalid_routes())), heat);
            if (solution_.breaches() < fewest)
                std::tie(fewest, idle) = std::pair(solution_.breaches(), 0);
        }
        keep_if_best();
        if (for_good && solution_.breaches() == 0) return;
        costs_ = costs;
        move_to(present);
    }

    Routes routes() const {
        Routes routes(work_.problem.vehicle_count());
        for (int route : solution_.used()) solution_.list(route, routes[route]);
        return routes;
    }

    bool pack(std::int64_t steps, Heat heat, const Deadline& deadline) {
        absences_.excuse_no_more();
        for (std::int64_t step = 0; step < steps && !absences_.missing().empty(); ++step) {
            if (step % kStepsPerReview == 0 && deadline.expired()) break;
            if (take_step(next_seed(), heat)) keep_if_best();
            for (int request : ruin_and_recreate_.recalled()) {
                if (solution_.route_of(solution_.visit_for(request)) < 0) absences_.press(request);
            }
        }
        return absences_.missing().empty();
    }

    // The one with the fewest stops goes.
    bool retire_a_route() {
        auto spare = solution_.used() | std::views::filter([&](int route) {
                         return !work_.problem.type(route).required;
                     });
        if (spare.empty()) return false;
        const int smallest =
            std::ranges::min(spare, {}, [&](int route) { return solution_.stops(route); });
        solution_.clear(smallest);
        solution_.rewrite(smallest, {});
        solution_.commit();
        absences_.recount();
        costs_.most_routes = static_cast<int>(solution_.used().size());
        return true;
    }

    std::pair<int, std::vector<Node>> nearest_miss(int request) {
        penalties_.forbid();
        return Construction(work_).nearest_miss(request);
    }

    Score score() const {
        Score score{solution_.breaches(), absences_.missing_stops()};
        if (!work_.problem.is_longest_route()) {
            score.total = static_cast<double>(solution_.total() + absences_.penalties());
            return score;
        }
        score.longest = distance(longest_route());
        for (int route : solution_.used()) score.total += std::pow(distance(route), 2);
        return score;
    }

private:
    static constexpr int kStepsPerReview = 64;  // of the deadline and the longest route

    double typical_leg() const { return work_.neighbourhood.typical_leg(); }
    Cost distance(int route) const { return solution_.route(route).cost(); }
    int longest_route() const {
        if (solution_.used().empty()) return solution_.part().vehicles[0];
        return std::ranges::max(solution_.used(), {}, [&](int route) { return distance(route); });
    }

    // A vehicle that must be used may have none.
    Node any_stop_of(int route) {
        Node node = solution_.next(work_.problem.start(route));
        for (int skipped = work_.random.below(std::max(1, solution_.stops(route))); skipped > 0;
             --skipped) {
            node = solution_.next(node);
        }
        return work_.problem.is_visit(node) ? node : next_seed();
    }

    bool take_step(Node seed, const Heat& heat) {
        const double temperature = heat.temperature * work_.local_leg;
        return ruin_and_recreate_.step(seed, -temperature * std::log(1 - work_.random.fraction()));
    }

    // Seeds stay round one focus for a while, so that what they touch is still in the cache.
    Node next_seed() {
        Random& random = work_.random;
        const std::vector<int>& missing = absences_.missing();
        if (--steps_to_refocus_ < 0 || solution_.route_of(focus_) == kElsewhere) {
            steps_to_refocus_ = kStepsPerFocus;
            focus_ = solution_.visit_for(random.any_of(solution_.part().requests));
            measure_legs();
            return focus_;
        }
        if (!missing.empty() && random.below(2) == 0) {
            return random.any_of(solution_.visits_of(random.any_of(missing)));
        }
        const auto neighbours = work_.neighbourhood.of(focus_);
        const std::size_t rank = random.below(kFocusNeighbours + 1);
        const Node near = rank < neighbours.size() ? neighbours[rank].node : focus_;
        return solution_.route_of(near) == kElsewhere ? focus_ : near;
    }

    // Moves cost about as much as the legs that routes take round the focus, which tight rules make
    // far longer than those between neighbours. The heat follows them.
    void measure_legs() {
        double sum = typical_leg();
        double count = 1;
        for (const auto& near :
             work_.neighbourhood.of(focus_) | std::views::take(kFocusNeighbours)) {
            const auto& link = solution_.link(near.node);
            if (link.route < 0 || !work_.problem.is_visit(link.next)) continue;
            sum +=
                std::min(std::abs(static_cast<double>(link.out.cost)), kLongestLeg * typical_leg());
            count += 1;
        }
        work_.local_leg = sum / count;
    }

    void sweep_when_due(const Heat& heat, const Deadline& deadline) {
        const std::int64_t stops = std::ssize(solution_.part().requests);
        if (--steps_to_sweep_ < 0) {
            exchanges_.sweep(kSweepHeat * heat.temperature * typical_leg(), deadline);
            keep_if_best();
            const bool pays = work_.problem.is_longest_route() || stops <= kSmallPlan;
            steps_to_sweep_ = stops * (pays ? kFewestStepsPerSweep : kMostStepsPerSweep);
        }
        if (--steps_to_reassign_ < 0) {
            exchanges_.reassign(heat.temperature * typical_leg(), deadline);
            keep_if_best();
            steps_to_reassign_ = stops * kStepsPerReassignment;
        }
    }

    // A unit more on the longest route has the price 1.
    void set_distance_prices(const Heat& heat) {
        if (!work_.problem.is_longest_route()) return;
        costs_.per_fixed_cost = 0;
        if (heat.tolerance == 0) {
            costs_.per_distance = costs_.knee = 0;
            costs_.ceiling = static_cast<double>(best_score_.longest);
            costs_.stiffness = 1 / std::max(costs_.ceiling, typical_leg());
            return;
        }
        const double width = heat.tolerance * typical_leg();
        costs_.per_distance = heat.slack_price;
        costs_.knee = static_cast<double>(distance(longest_route())) - width;
        costs_.stiffness = (1 - heat.slack_price) / (2 * width);
    }

    void keep_if_best() {
        const std::pair faults(solution_.breaches(), absences_.missing_stops());
        const std::pair best_faults(best_score_.breaches, best_score_.missing);
        if (faults > best_faults) return;
        if (work_.problem.is_longest_route() && faults == best_faults) {
            if (solution_.is_used(long_route_) && distance(long_route_) > best_score_.longest)
                return;
            long_route_ = longest_route();
        }
        if (const Score present = score(); present < best_score_) {
            best_score_ = present;
            solution_.keep_as_best();
        }
    }

    Workspace<R> work_;
    Solution<R>& solution_;
    CostEvaluator<R>& costs_;
    Absences<R> absences_;
    PenaltyManager<R> penalties_;
    Splice<R> splice_;
    RuinAndRecreate<R> ruin_and_recreate_;
    EdgeExchanges<R> exchanges_;
    Score best_score_;
    std::int64_t steps_to_sweep_ = 0;
    std::int64_t steps_to_reassign_ = 0;
    int steps_to_refocus_ = 0;
    Node focus_ = 0;
    int long_route_ = 0;  // was the longest not long ago
};

}  // namespace tourwright::fleet
