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
    int missing_stops() const { return missing_stops_; }
    Cost penalties() const { return penalties_; }

    double price(int request) const {
        const Request& given = work_.problem.request(request);
        return given.is_optional()
                   ? static_cast<double>(given.penalty)
                   : pressures_[request] * stops_of(given) * work_.neighbourhood.dearest_stop();
    }
    // Makes a missing request dearer to leave out, so that in time easier ones take their turn.
    void press(int request) { pressures_[request] += 1; }
    void forget_pressure() { std::ranges::fill(pressures_, 1); }

    void add(int request) {
        const Request& given = work_.problem.request(request);
        if (given.is_optional()) {
            penalties_ += given.penalty;
        } else {
            missing_.push_back(request);
            missing_stops_ += stops_of(given);
        }
    }
    void remove(int request) {
        const Request& given = work_.problem.request(request);
        if (given.is_optional()) {
            penalties_ -= given.penalty;
        } else {
            std::erase(missing_, request);
            missing_stops_ -= stops_of(given);
        }
    }
    void recount() {
        missing_.clear();
        penalties_ = missing_stops_ = 0;
        const Solution<R>& solution = work_.solution;
        for (int request : solution.part().requests) {
            if (work_.problem.request(request).is_delivery()) continue;
            if (solution.route_of(solution.visit_for(request)) == kUnplaced) add(request);
        }
    }

private:
    static int stops_of(const Request& request) { return 1 + request.is_pickup; }

    const Workspace<R>& work_;
    std::vector<int> missing_;
    int missing_stops_ = 0;
    Cost penalties_ = 0;
    std::vector<double> pressures_;
};

}  // namespace tourwright::fleet
