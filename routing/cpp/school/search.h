#pragma once

#include <tuple>

#include "core/deadline.h"
#include "school/inserter.h"
#include "school/ruiner.h"
#include "school/seating.h"

namespace tourwright::school {

// How good a plan is, the most important figure first.
struct Score {
    int waiting;  // pupils without a seat
    int buses;
    Cost distance;
};

// Ruin and recreate under simulated annealing, over stops, trips and buses at once.
//
// Buses are saved by taking one away and charging for each rider left waiting. The charge grows
// each time a rider cannot be placed, until others who are easier to place give way.
class Search {
public:
    Search(const District& district, bool fewest_buses, std::uint64_t seed);
    Search(const Search&) = delete;

    void allow_mixed_loads() { stage_.mixed_loads = true; }
    // In place of an empty plan. `construct` then seats those who are on none of these buses.
    void start_from(const std::vector<Bus>& buses);
    // Builds the first plan, so many riders at a time. True once every rider has been tried.
    bool construct(int riders);
    // Works towards a seat for everyone, and then towards as few as `enough` buses.
    // True once that is reached.
    bool save_buses(int steps, double temperature, int enough, const Deadline& deadline);
    void shorten_routes(int steps, double temperature, const Deadline& deadline);
    void shorten_walks();
    // Goes on from the best plan of a search of the same district, which may be this one.
    void resume_from(const Search& other);

    const District& district() const { return district_; }
    const std::vector<Bus>& best() const { return best_; }
    Score best_score() const { return best_score_; }

private:
    void queue_everyone();
    void step(double temperature);
    void ruin();
    void queue_riders();
    bool recreate(double limit);
    void place(int rider);
    void retire_bus();
    void keep();
    void record_best();
    double travel_cost() const;
    double charge(int rider) const;
    Score score() const;
    bool is_better(Score one, Score other) const;

    const District& district_;
    const bool fewest_buses_;
    Random random_;
    Stage stage_;
    Roster roster_;
    Seating seating_;
    Inserter inserter_;
    Ruiner ruiner_;

    double trip_length_ = 1;  // the scale of charges
    double mean_heads_ = 1;
    std::vector<Cost> from_school_;
    std::vector<int> failures_;
    std::vector<int> queue_;
    std::vector<int> retried_;

    std::vector<Bus> best_;
    Score best_score_;
    Subset unrecorded_;  // the buses that differ from the best plan's
};

}  // namespace tourwright::school
