#pragma once

#include "fleet/search/workspace.h"

namespace tourwright::fleet {

// The requests that a solution leaves out, and what that costs. A pickup stands for its shipment.
template <Rules R>
class Absences {
public:
    explicit Absences(const Workspace<R>& workspace)
        : work_(workspace), pressures_(workspace.problem.request_count(), 1) {}

    // The requests that must be served and are not, and the penalties of the others.
    const std::vector<int>& missing() const { return missing_; }
    // The optional ones that would be worth serving wherever they fitted.
    const std::vector<int>& wanted() const { return wanted_; }
    bool is_wanted(const Request& request) const {
        return request.is_optional() &&
               static_cast<double>(request.penalty) > work_.neighbourhood.dearest_stop();
    }
    int missing_stops() const { return missing_stops_; }
    double per_stop() const { return per_stop_; }  // for one that is missing
    Cost penalties() const { return penalties_; }

    double price(int request) const {
        const Request& given = work_.problem.request(request);
        return given.is_optional() ? static_cast<double>(given.penalty)
                                   : pressures_[request] * stops_of(given) * per_stop_;
    }
    // Makes a missing request dearer to leave out, so that in time easier ones take their turn.
    void press(int request) { pressures_[request] += 1; }
    void forget_pressure() { std::ranges::fill(pressures_, 1); }

    // Where the fleet has no room to spare, few steps lead from one whole plan to another. A low
    // price lets the search go by way of plans that leave some requests out.
    void excuse() {
        is_excused_ = true;
        per_stop_ = kFirstPrice * work_.neighbourhood.typical_leg();
    }
    void excuse_no_more() { is_excused_ = false; }
    // After each step. The price settles where a share of the steps end with nothing missing.
    void adapt() {
        if (!is_excused_) return;
        const double leg = work_.neighbourhood.typical_leg();
        per_stop_ *= 1 + kPace * (kWholeShare - missing_.empty());
        per_stop_ = std::clamp(per_stop_, leg, kHighestPrice * leg);
    }

    void add(int request) {
        const Request& given = work_.problem.request(request);
        if (given.is_optional()) {
            penalties_ += given.penalty;
            if (is_wanted(given)) wanted_.push_back(request);
        } else {
            missing_.push_back(request);
            missing_stops_ += stops_of(given);
        }
    }
    void remove(int request) {
        const Request& given = work_.problem.request(request);
        if (given.is_optional()) {
            penalties_ -= given.penalty;
            if (is_wanted(given)) std::erase(wanted_, request);
        } else {
            std::erase(missing_, request);
            missing_stops_ -= stops_of(given);
        }
    }
    void recount() {
        missing_.clear();
        wanted_.clear();
        penalties_ = missing_stops_ = 0;
        const Solution<R>& solution = work_.solution;
        for (int request : solution.part().requests) {
            if (work_.problem.request(request).is_delivery()) continue;
            if (solution.route_of(solution.visit_for(request)) == kUnplaced) add(request);
        }
    }

private:
    static constexpr double kFirstPrice = 10;  // in typical legs
    static constexpr double kHighestPrice = 30;
    static constexpr double kWholeShare = 0.5;
    static constexpr double kPace = 0.001;

    static int stops_of(const Request& request) { return 1 + request.is_pickup; }

    const Workspace<R>& work_;
    std::vector<int> missing_;
    std::vector<int> wanted_;
    int missing_stops_ = 0;
    Cost penalties_ = 0;
    std::vector<double> pressures_;
    double per_stop_ = work_.neighbourhood.dearest_stop();
    bool is_excused_ = false;
};

}  // namespace tourwright::fleet
