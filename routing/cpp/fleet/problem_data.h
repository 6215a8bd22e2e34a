#pragma once

#include <array>
#include <optional>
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

struct Visit {
    Node location;
    int request;  // visits are listed in the order of their requests
    Duration service;
    Duration earliest;
    Duration latest;
    Duration max_ride;
    Loads delivery{};
    Loads pickup{};
};

struct Request {
    Cost penalty;  // for leaving it out, or kNoLimit
    int skill;     // the bit that a vehicle must have

    bool is_optional() const { return penalty < kNoLimit; }
};

struct Break {
    Duration duration;
    Duration earliest;
    Duration latest;
};

struct Profile {
    const Travel* costs;
    const Travel* times;  // null if no limit is on time
};

struct VehicleType {
    int count;
    int profile;
    Node start;  // locations
    Node end;
    Cost fixed_cost;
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
    Duration reload_time;
    std::optional<Break> rest;
    std::vector<std::uint64_t> skills;  // a bit mask of any length

    bool has_skill(int skill) const { return skills[skill / 64] >> (skill % 64) & 1; }
    // Whether it has a rule that only `Rules::extras` can price.
    bool has_extras(int requests) const {
        return required || min_stops > 1 || max_stops < requests || max_distance < kNoLimit ||
               max_driving < kNoLimit || rest;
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
    bool longest_route;  // the objective; otherwise the total
    Rounding rounding;
};

// The visits of each vehicle in travel order, without its start and end. Outside the engine a
// reload is kReload.
using Routes = std::vector<std::vector<Node>>;
constexpr Node kReload = -1;

}  // namespace tourwright::fleet
