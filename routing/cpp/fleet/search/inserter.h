#pragma once

#include "fleet/search/insertion.h"
#include "fleet/search/pair_insertion.h"

namespace tourwright::fleet {

// The two ways to look for a request's place, and the best that they have found.
template <Rules R>
class Inserter {
public:
    explicit Inserter(Workspace<R>& workspace)
        : best(workspace), visits(workspace, best), pairs(workspace, best), work_(workspace) {}
    Inserter(const Inserter&) = delete;

    bool is_pair(int request) const { return R.peaks && work_.problem.request(request).is_pickup; }

    // Gives a request to an idle vehicle, whatever it costs. False if there is none for it.
    bool open_a_route(int request) {
        best.begin(work_.costs.highest_price);
        if (is_pair(request)) {
            pairs.try_idle_vehicles(request);
        } else {
            visits.choose(work_.solution.visits_of(request).front());
            visits.try_opening_a_route();
        }
        if (best.is_found()) best.insert();
        return best.is_found();
    }

    BestPlace<R> best;
    Insertion<R> visits;
    PairInsertion<R> pairs;

private:
    Workspace<R>& work_;
};

}  // namespace tourwright::fleet
