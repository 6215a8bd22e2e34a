#pragma once

#include <bit>

#include "fleet/search/absences.h"
#include "fleet/search/inserter.h"
#include "fleet/search/string_removal.h"
#include "fleet/search/tail_exchange.h"
#include "fleet/search/vehicle_exchange.h"

namespace tourwright::fleet {

constexpr int kOpeningOdds = 20;              // one step in so many tries to start an idle vehicle
constexpr int kOpeningOddsAfterExchange = 3;  // of vehicles
constexpr int kNearest = 4;  // neighbours tried first, so that the others have a price to beat
constexpr int kNeighboursTried = 18;
constexpr int kNeighboursTriedWithWindows = 32;
constexpr double kEndsShare = 0.25;  // of steps that try the first and last legs of routes too

// One step of the search: takes some stops out, and puts them back one by one where they are
// cheapest. This is SISR, from Christiaens and Vanden Berghe, "Slack Induction by String Removals
// for Vehicle Routing Problems" (2020), with insertion only beside neighbours.
template <Rules R>
class RuinAndRecreate {
public:
    RuinAndRecreate(Workspace<R>& workspace, Splice<R>& splice, Absences<R>& absences)
        : work_(workspace),
          solution_(workspace.solution),
          random_(workspace.random),
          absences_(absences),
          tails_(workspace, splice),
          vehicles_(workspace, splice),
          ruin_(workspace),
          inserter_(workspace),
          best_(inserter_.best) {}

    // Commits the result if its price rose by less than the allowance.
    bool step(Node seed, double allowance) {
        const auto joints = vehicles_.try_at(seed);
        ruin_.ruin(seed, joints.empty() ? tails_.try_at(seed) : joints);
        is_exchanged_ = !joints.empty();
        if (is_exchanged_ && !ruin_.fit_vehicles(seed)) {
            solution_.undo();
            return false;
        }
        recall();
        sort_removed();
        if (!recreate(allowance)) {
            solution_.undo();
            return false;
        }
        solution_.commit();
        for (int request : recalled_) absences_.remove(request);
        for (int request : left_out_) absences_.add(request);
        return true;
    }

    // Of the last step: the routes that it ruined, and the absent requests that it tried.
    std::span<const int> routes() const { return ruin_.routes; }
    std::span<const int> recalled() const { return recalled_; }

private:
    static constexpr int kForcingOdds = 3;  // one step in so many serves optional stops at any cost
    static constexpr std::size_t kMostRecalled = 8;

    void recall() {
        recalled_.clear();
        const auto add = [&](int request) {
            if (recalled_.size() == kMostRecalled || std::ranges::count(recalled_, request)) return;
            recalled_.push_back(request);
            ruin_.removed.push_back(request);
        };
        // Room for one of these may come free anywhere, and should go to the dearest.
        const std::vector<int>& wanted = absences_.wanted();
        if (!wanted.empty()) {
            std::array<int, 4> some;
            for (int& request : some) request = random_.any_of(wanted);
            add(std::ranges::max(some, {}, [&](int request) { return absences_.price(request); }));
        }
        for (int request : ruin_.unplaced) add(request);
        const std::vector<int>& missing = absences_.missing();
        for (std::size_t trial = 0; trial < std::min(missing.size(), kMostRecalled); ++trial) {
            add(missing.size() <= kMostRecalled ? missing[trial] : random_.any_of(missing));
        }
    }

    // At random, or the largest, the farthest, the nearest or the most pressed for time first.
    // Where not all fit, half of the time those go first that are dearest to leave out.
    void sort_removed() {
        const int choice = random_.below(R.windows ? 14 : 11);
        const auto size = [&](Node visit) -> std::int64_t {
            if (choice < 4) return 0;
            if (choice < 8) return work_.evaluator.visit(visit).load[0];
            if (choice < 11) return work_.neighbourhood.round_trip(visit);
            const Visit& hours = work_.problem.visit(visit);
            return choice < 13 ? hours.latest - hours.earliest : hours.earliest;
        };
        // A key holds the leading bits of the size, random bits for ties, and its own index. Each
        // request then goes after the smaller keys, which vector instructions count quickly.
        std::vector<int>& removed = ruin_.removed;
        const std::size_t count = removed.size();
        keys_.assign((count + 3) / 4 * 4, std::numeric_limits<std::int32_t>::max());
        for (std::size_t index = 0; index < count; ++index) {
            const auto figure =
                static_cast<float>(size(solution_.visits_of(removed[index]).front()));
            const auto leading = std::bit_cast<std::int32_t>(figure) ^ (choice < 10 ? -1 : 0);
            keys_[index] =
                (leading & ~0x7fff) | (random_.below(128) << 8) | static_cast<std::int32_t>(index);
        }
        unsorted_.assign(removed.begin(), removed.end());
        for (std::size_t index = 0; index < count; ++index) {
            int place = 0;
            for (std::int32_t key : keys_) place += key < keys_[index];
            removed[place] = unsorted_[index];
        }
        if (!absences_.wanted().empty() && random_.below(2) == 0) {
            std::ranges::stable_sort(removed, std::greater{}, [&](int request) {
                return work_.problem.request(request).penalty;
            });
        }
    }

    bool recreate(double allowance) {
        const Problem& problem = work_.problem;
        const CostEvaluator<R>& costs = work_.costs;
        std::vector<int>& removed = ruin_.removed;
        if (removed.empty()) return false;
        // A first stop alone seldom pays for a vehicle, so that greed would never start one.
        if (random_.below(is_exchanged_ ? kOpeningOddsAfterExchange : kOpeningOdds) == 0 &&
            inserter_.open_a_route(removed.back())) {
            removed.pop_back();
        }
        const bool is_forced = random_.below(kForcingOdds) == 0;
        for (int request : recalled_) allowance += absences_.price(request);
        left_out_.clear();
        tries_ends_ = random_.fraction() < kEndsShare;
        double left = allowance - costs.of_changes(solution_);
        for (int request : removed) {
            const bool is_optional = problem.request(request).is_optional();
            double ceiling = costs.highest_price;
            if (is_optional) {
                const double bonus = is_forced ? work_.neighbourhood.dearest_stop() : 0;
                ceiling = std::min(ceiling, absences_.price(request) + bonus);
            }
            // Unless it mends a fault, a stop more hardly ever makes a plan cheaper.
            const bool may_mend = solution_.has_faults();
            double most = left;
            if constexpr (R.trips) {
                for (int route : ruin_.routes) most += best_.relief_on(route);
            }
            if (!may_mend && most <= 0) return false;
            search(request, may_mend ? ceiling : std::min(ceiling, most));
            if (best_.is_found()) {
                left -= best_.get().price;
                best_.insert();
            } else if (is_optional || costs.is_strict() || std::ranges::count(recalled_, request)) {
                left_out_.push_back(request);
                left -= absences_.price(request);
                allowance -= absences_.price(request);
            } else {
                return false;
            }
        }
        return costs.of_changes(solution_) < allowance;
    }

    void search(int request, double ceiling) {
        Insertion<R>& insertion = inserter_.visits;
        best_.begin(ceiling);
        // A request that is missing may fit far from its neighbours.
        const Request& given = work_.problem.request(request);
        const bool looks_far =
            ceiling >= absences_.per_stop() && (!given.is_optional() || absences_.is_wanted(given));
        if (inserter_.is_pair(request)) {
            return inserter_.pairs.search(request, ruin_.routes, looks_far ? kFarRoutesTried : 0);
        }
        for (Node visit : solution_.visits_of(request)) {
            insertion.choose(visit);
            insertion.show_neighbours(0, kNearest);
            for (Node gap : ruin_.gaps) {
                const int route = solution_.route_of(gap);
                if (route >= 0 && solution_.is_used(route)) insertion.show_after(gap);
            }
            insertion.try_shown();
            insertion.show_neighbours(kNearest, work_.problem.rules().windows
                                                    ? kNeighboursTriedWithWindows
                                                    : kNeighboursTried);
            if (tries_ends_ && !solution_.used().empty()) {
                for (int route : ruin_.routes) {
                    if (solution_.is_used(route)) insertion.show_ends(route);
                }
                insertion.show_ends(random_.any_of(solution_.used()));
            }
            insertion.try_shown();
            insertion.try_idle_vehicles();
            if (!best_.is_found() && looks_far) insertion.try_some_routes();
        }
    }

    Workspace<R>& work_;
    Solution<R>& solution_;
    Random& random_;
    Absences<R>& absences_;
    TailExchange<R> tails_;
    VehicleExchange<R> vehicles_;
    StringRemoval<R> ruin_;
    Inserter<R> inserter_;
    BestPlace<R>& best_;
    std::vector<int> recalled_;  // the absent requests that this step tries
    std::vector<int> left_out_;
    bool tries_ends_ = false;
    bool is_exchanged_ = false;
    std::vector<std::int32_t> keys_;
    std::vector<int> unsorted_;
};

}  // namespace tourwright::fleet
