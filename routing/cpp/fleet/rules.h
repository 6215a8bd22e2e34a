#pragma once

#include <type_traits>

#include "fleet/problem_data.h"

namespace tourwright::fleet {

// What an evaluator can price. The search is compiled for a few such sets, and a problem takes the
// smallest that covers it, so that it does not pay for rules that it does not use.
struct Rules {
    int units = 1;
    bool windows = false;
    // All that does not depend on the order of a route: limits on distance, working time and stops,
    // rates, set-up times, skills, missing links, quotas, profiles, a choice of visits and the
    // longest-route objective. With windows, all that needs a schedule too.
    bool extras = false;
    // Loads that rise and fall along a route: pickups beside deliveries, and shipments. Needs both
    // of the above.
    bool peaks = false;
    // Reloads, releases, exposure and limits on rides to the end. Needs all of the above.
    bool trips = false;

    constexpr bool covers(const Rules& other) const {
        return units >= other.units && windows >= other.windows && extras >= other.extras &&
               peaks >= other.peaks && trips >= other.trips;
    }
};

constexpr Rules kCapacities{};
constexpr Rules kWindows{.windows = true};
constexpr Rules kExtras{.units = 2, .extras = true};
constexpr Rules kWindowsAndExtras{.units = 2, .windows = true, .extras = true};
constexpr Rules kPeaks{.units = 2, .windows = true, .extras = true, .peaks = true};
constexpr Rules kTrips{.units = 2, .windows = true, .extras = true, .peaks = true, .trips = true};
constexpr Rules kAllRules{kMostUnits, true, true, true, true};

// A member that takes no room unless its rule is in use.
template <class Member>
struct Absent {};
template <bool kUsed, class Member>
using OnlyIf = std::conditional_t<kUsed, Member, Absent<Member>>;

}  // namespace tourwright::fleet
