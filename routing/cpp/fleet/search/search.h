#pragma once

#include <compare>
#include <memory>

#include "core/deadline.h"
#include "fleet/search/neighbourhood.h"

namespace tourwright::fleet {

// How good a solution is, in the engine's steps; less is better. `longest` is 0 unless it is the
// objective, and then the total is that of the squares of the distances, which favours routes that
// are both short and even.
struct Score {
    int breaches = 0;
    int missing = 0;
    Cost longest = 0;
    double total = 0;

    auto operator<=>(const Score&) const = default;
};

struct Heat {
    double temperature;     // in legs of the plan
    double penalty_growth;  // the share by which a penalty grows with each step that pays it
    // For the longest route: how far below it, in typical legs, routes begin to shed stops, and the
    // price of distance on the routes below that. With no tolerance, the longest route is held as
    // it is while the others are tidied.
    double tolerance;
    double slack_price;
};

// The search for a fleet's routes, whichever rules it was compiled for. Python steers it.
class Search {
public:
    static std::unique_ptr<Search> make(const Problem& problem, const Neighbourhood& neighbourhood,
                                        const Routes& routes, std::uint64_t seed);
    virtual ~Search() = default;

    virtual const Problem& problem() const = 0;

    // Replaces the routes with those of the savings method. False if the rules do not allow it.
    virtual bool start_from_savings() = 0;
    // Places the unplaced requests. If `strict`, only those that fit, and later steps too leave a
    // request out sooner than pass a limit.
    virtual void complete(bool strict, const Deadline& deadline) = 0;
    // Lets later steps pass limits, at first for this share of a stop's cost for each stop too
    // many.
    virtual void soften(double share) = 0;
    // Lets later steps leave requests out for a while, and use no more vehicles than now.
    virtual void excuse_absences() = 0;
    // Takes some steps on each of `threads`, which share the routes out among themselves.
    virtual void anneal(std::int64_t steps, Heat heat, int threads, bool repeatable,
                        const Deadline& deadline) = 0;
    // Tries to make the routes keep their limits, which may give a new best. If that succeeds and
    // `for_good` is set, later steps keep them too. Otherwise the search goes on from where it was.
    virtual void mend(Heat heat, bool for_good, const Deadline& deadline) = 0;
    // Tries to fit the missing requests in, by leaving others out in turn. True once all are in.
    virtual bool pack(std::int64_t steps, Heat heat, const Deadline& deadline) = 0;
    // Gives up a vehicle for good, which leaves its requests missing. False if none may be idle.
    virtual bool retire_a_route() = 0;
    // The vehicle and route with which an unplaced request comes closest to fitting.
    virtual std::pair<int, std::vector<Node>> nearest_miss(int request) = 0;

    virtual int route_count() const = 0;
    virtual Score score() const = 0;
    virtual Score best_score() const = 0;
    virtual Routes routes() const = 0;
    virtual Routes best_routes() const = 0;
};

}  // namespace tourwright::fleet
