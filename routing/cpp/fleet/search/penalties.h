#pragma once

#include "fleet/search/workspace.h"

namespace tourwright::fleet {

constexpr double kLatenessWeight = 0.2;  // beside overloads, which tempt more

// Sets what routes pay for passing their limits. The right penalty differs from route to route: a
// load is worth more far from the depot, for one. So each has its own, which starts low and grows
// while the route is over the limit. It never falls again, which would only undo the annealing.
template <Rules R>
class PenaltyManager {
public:
    explicit PenaltyManager(Workspace<R>& workspace) : work_(workspace), costs_(workspace.costs) {
        const Neighbourhood& sizes = workspace.neighbourhood;
        const double leg = sizes.typical_leg();
        const std::array<double, kLimitCount> scales{leg,
                                                     kLatenessWeight * leg / sizes.typical_time(),
                                                     leg, 1, workspace.evaluator.overload(0, 1)};
        std::copy_n(scales.begin(), scales_.size(), scales_.begin());
    }

    // A typical stop's worth of excess costs this share of what a stop costs on the route. Below
    // about 1, it pays to overload routes so as to give others up.
    void soften(double share) {
        const Solution<R>& solution = work_.solution;
        const double leg = work_.neighbourhood.typical_leg();
        const auto of_route = [&](int route) {
            const int stops = solution.stops(route);
            const Cost cost =
                std::abs(solution.route(route).cost()) + work_.problem.type(route).fixed_cost;
            return share * std::max(1.0, static_cast<double>(cost) / stops / leg);
        };
        double mean = solution.used().empty() ? share : 0;
        for (int route : solution.used()) mean += of_route(route) / solution.used().size();
        set_all(mean, mean);
        for (int route : solution.used()) costs_.penalties[route] = scaled(of_route(route), mean);
    }
    // A limit is passed only where there is no other way.
    void forbid() { set_all(prohibitive(), prohibitive()); }
    // A request is left out sooner than a limit is passed or a fault committed for it.
    void be_strict() {
        set_all(kBeyondAnyPrice, prohibitive());
        costs_.highest_price = costs_.per_quota_fault / 2;
    }

    void set_growth(double growth) { rise_ = std::exp(growth); }
    // An idle vehicle that kept its first low penalties would be started only to be overloaded.
    void level_idle_vehicles() {
        const Solution<R>& solution = work_.solution;
        if (solution.used().empty()) return;
        const auto idle = solution.idle(work_.random.below(work_.problem.type_count()));
        if (idle.empty()) return;
        costs_.penalties[idle.back()] = costs_.penalties[work_.random.any_of(solution.used())];
    }
    // After a step on these routes.
    void adapt(std::span<const int> routes) {
        for (int route : routes) {
            for (int limit = 0; limit < limit_count(R); ++limit) {
                const bool is_passed = work_.solution.route(route).excess[limit] > 0;
                adapt(costs_.penalties[route][limit], scales_[limit], is_passed);
            }
        }
        if constexpr (R.extras) {
            adapt(costs_.per_quota_fault, scales_[kFault], work_.solution.quotas().faults() > 0);
        }
    }

private:
    // Penalties are in typical legs for a typical stop's worth of excess.
    static constexpr double kGreatestPenalty = 1e20;
    static constexpr double kBeyondAnyPrice = 1e60;
    static constexpr double kProhibitive = 1e4;  // in dearest stops

    double prohibitive() const {
        return kProhibitive * work_.neighbourhood.dearest_stop() /
               work_.neighbourhood.typical_leg();
    }

    Excess<R> scaled(double measured, double counted) const {
        Excess<R> penalties;
        for (int limit = 0; limit < limit_count(R); ++limit) {
            penalties[limit] = (limit == kFault ? counted : measured) * scales_[limit];
        }
        return penalties;
    }
    void set_all(double measured, double counted) {
        std::ranges::fill(costs_.penalties, scaled(measured, counted));
        costs_.per_quota_fault = counted * work_.neighbourhood.typical_leg();
        costs_.highest_price = kInfinity;
    }

    void adapt(double& penalty, double scale, bool is_passed) const {
        if (is_passed) penalty = std::min(penalty * rise_, kGreatestPenalty * scale);
    }

    Workspace<R>& work_;
    CostEvaluator<R>& costs_;
    Excess<R> scales_;
    double rise_ = 1;
};

}  // namespace tourwright::fleet
