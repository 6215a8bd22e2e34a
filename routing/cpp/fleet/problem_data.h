#pragma once

#include <array>
#include <vector>

#include "fleet/travel.h"

// A fleet as Python states it, in integers. Three things are kept apart: a location in the travel
// matrices, a visit there with its hours, and a request, which any one of its visits satisfies.

namespace tourwright::fleet {

using Duration = std::int64_t;
using Load = std::int64_t;

constexpr int kMostUnits = 8;
using Loads = std::array<Load, kMostUnits>;

// No sum of costs, times or loads passes kMostSummed, so two limits and a sum cannot overflow.
constexpr std::int64_t kMostSummed = std::int64_t{1} << 59;
constexpr std::int64_t kNoLimit = std::int64_t{1} << 61;
constexpr double kInfinity = std::numeric_limits<double>::infinity();

struct Window {  // for a start
    Duration earliest;
    Duration latest;
};

struct Work {
    Duration service;
    Duration setup;  // unless the vehicle comes from another visit in no time
};

struct Visit {
    Node location;
    int request;           // visits are listed in the order of their requests
    bool is_later_window;  // it differs from the visit before it in nothing else
    Work work;
    Duration earliest;
    Duration latest;
    Duration due;      // after which a start is late,
    double late_rate;  // at this cost for each step of time
    Duration release;
    Duration max_ride;  // to the end of the route
    Loads delivery{};
    Loads pickup{};
    Loads shipped{};  // loaded at a shipment's pickup, and negative at its delivery
};

constexpr int kNoPartner = -1;

struct Request {
    Cost penalty;  // for leaving it out, or kNoLimit. A pickup has that of its delivery too
    int skill;     // the bit that a vehicle must have
    int partner;   // the other end of its shipment
    bool is_pickup;
    Duration max_ride;  // of its shipment

    bool is_optional() const { return penalty < kNoLimit; }
    bool is_delivery() const { return partner != kNoPartner && !is_pickup; }
};

struct Break {
    Duration duration;
    std::vector<Window> windows;
};

struct Profile {
    const Travel* costs;
    const Travel* times;     // null if time has no limit and no cost
    std::vector<Work> work;  // for each visit, or empty if it is the visits' own
};

// What a route costs, for each step of these.
struct Rates {
    double per_distance = 1;
    double per_duration = 0;
    double per_driving = 0;
    double per_work = 0;

    bool operator==(const Rates&) const = default;
    bool are_on_time() const { return per_duration + per_driving + per_work > 0; }
};

struct VehicleType {
    int count;
    int profile;
    Node start;  // locations
    Node end;
    Cost fixed_cost;
    Rates rates;
    bool required;
    Loads capacity{};
    Duration shift_start;
    Duration shift_end;
    Duration max_duration;
    Duration max_driving;
    Cost max_distance;
    double max_exposure;  // a product of two integers, which need not fit in one
    int min_stops;
    int max_stops;
    int reloads;
    Node reload_at;
    Duration reload_time;
    std::vector<Break> breaks;          // in their order
    std::vector<std::uint64_t> skills;  // a bit mask of any length

    bool has_skill(int skill) const { return skills[skill / 64] >> (skill % 64) & 1; }
    // Whether it has a rule that only `Rules::extras` can price.
    bool has_extras(int requests) const {
        return required || min_stops > 1 || max_stops < requests || max_distance < kNoLimit ||
               max_driving < kNoLimit || !breaks.empty() || rates != Rates{};
    }
};

// Limits on a count over all routes: of some legs, or of the routes with one stop.
struct Quota {
    int least;
    int most;
    std::vector<Edge> legs;  // from location to location
};
constexpr int kLoneRoutes = 0;  // the number of that quota

// The most by which rounding can have raised a route's sums. 0 where the integers are exact.
struct Rounding {
    Cost cost;
    Duration time;
    Loads load{};
};

struct ProblemData {
    std::vector<Profile> profiles;
    std::vector<Visit> visits;
    std::vector<Request> requests;
    std::vector<VehicleType> vehicle_types;
    std::vector<Quota> quotas;
    int units;
    bool longest_route;  // the objective is the greatest cost of a route, and not the total
    Rounding rounding;
};

// The visits of each vehicle in travel order, without its start and end. Outside the engine a
// reload is kReload.
using Routes = std::vector<std::vector<Node>>;
constexpr Node kReload = -1;

}  // namespace tourwright::fleet
