#pragma once

#include <algorithm>

#include "fleet/rules.h"

// A segment holds all that the rules need to know about some nodes in a row, and two segments are
// concatenated in constant time. See Vidal, Crainic, Gendreau and Prins, "A Unified Solution
// Framework for Multi-Attribute Vehicle Routing Problems" (2014).

namespace tourwright::fleet {

// A ride lasts from a visit to the end of the route. It is shortest if the route ends as early as
// it can and all else is put off, so each ride limit comes down to a limit on the busy time after
// the visit and, for each window from there on, a deadline for the end of the route.
struct RideSegment {
    Duration busy = 0;            // without any waiting
    Duration excess = -kNoLimit;  // the most by which a busy ride up to here passes its limit
    Duration deadline = kNoLimit;
    // To start. It has no time warp, which would make the deadline depend on the order of joining.
    Duration latest = kNoLimit;

    RideSegment then(Duration travel, const RideSegment& next) const {
        return {busy + travel + next.busy, std::max(excess + travel + next.busy, next.excess),
                std::min({deadline, next.deadline, next.latest - excess - travel}),
                std::min(latest, next.latest - busy - travel)};
    }
};

// Lateness is paid for as a warp back in time.
template <bool kRides>
struct DurationSegment {
    Duration duration = 0;  // with the waiting that cannot be avoided
    Duration time_warp = 0;
    Duration earliest = 0;  // the range of starts that give this duration and time warp
    Duration latest = kNoLimit;
    [[no_unique_address]] OnlyIf<kRides, RideSegment> ride{};

    static DurationSegment of(Duration service, Duration earliest, Duration latest,
                              [[maybe_unused]] Duration max_ride = kNoLimit) {
        DurationSegment visit{service, 0, earliest, latest};
        if constexpr (kRides)
            visit.ride = {service, -max_ride, latest + service + max_ride, latest};
        return visit;
    }

    DurationSegment then(Duration travel, const DurationSegment& next) const {
        const Duration offset = duration - time_warp + travel;
        const Duration wait = std::max<Duration>(next.earliest - offset - latest, 0);
        const Duration late = std::max<Duration>(earliest + offset - next.latest, 0);
        DurationSegment both{duration + travel + wait + next.duration,
                             time_warp + late + next.time_warp,
                             std::max(next.earliest - offset, earliest) - wait,
                             std::min(next.latest - offset, latest) + late};
        if constexpr (kRides) both.ride = ride.then(travel, next.ride);
        return both;
    }

    // The soonest.
    Duration finish() const { return earliest + duration - time_warp; }

    // Of a whole route.
    Duration excess(Duration max_duration) const {
        Duration excess = time_warp + std::max<Duration>(duration - max_duration, 0);
        if constexpr (kRides)
            excess += std::max<Duration>({0, ride.excess, finish() - ride.deadline});
        return excess;
    }
};

// One unit of load, on the trip that is still open.
struct LoadSegment {
    Load delivery = 0;
    Load pickup = 0;  // with the shipments that are aboard at the end
    Load peak = 0;

    LoadSegment then(const LoadSegment& next) const {
        return {delivery + next.delivery, pickup + next.pickup,
                std::max(peak + next.delivery, pickup + next.peak)};
    }
};

template <int kUnits>
struct PeakSegment {
    std::array<LoadSegment, kUnits> loads{};
    int shipments = 0;  // picked up, less those delivered

    PeakSegment then(const PeakSegment& next) const {
        PeakSegment both{.shipments = shipments + next.shipments};
        for (int unit = 0; unit < kUnits; ++unit) {
            both.loads[unit] = loads[unit].then(next.loads[unit]);
        }
        return both;
    }
};

template <int kUnits>
struct TripSegment {
    std::array<Load, kUnits> overload{};  // on the trips that are closed
    std::array<Load, kUnits> shipped{};   // what shipments add, on all trips
    double distance = 0;                  // on the open trip
    double whole_distance = 0;
    double exposure = 0;
    int reloads = 0;
    Duration release = 0;  // of the open trip
    // With releases, a head keeps its times up to its last departure apart: the open trip's stops
    // can still put that departure off.
    DurationSegment<true> before_departure{};

    // `own` and `others` are the two segments' loads in the first unit.
    void add(double leg, const TripSegment& next, const LoadSegment& own,
             const LoadSegment& others) {
        exposure += next.exposure + static_cast<double>(others.delivery) * (distance + leg) +
                    static_cast<double>(own.pickup - shipped[0]) * (leg + next.distance) +
                    static_cast<double>(shipped[0]) * (leg + next.whole_distance);
        for (int unit = 0; unit < kUnits; ++unit) {
            overload[unit] += next.overload[unit];
            shipped[unit] += next.shipped[unit];
        }
        distance += leg + next.distance;
        whole_distance += leg + next.whole_distance;
        reloads += next.reloads;
        release = std::max(release, next.release);
    }
};

// What only adds up, so that a visit or a leg can be taken out again.
struct Sums {
    Duration busy = 0;
    Duration driving = 0;
    int faults = 0;  // missing links, empty trips, and visits that the vehicle may not make
};

struct LegExtras {
    Duration setup = 0;
    int faults = 0;
    bool is_capped = false;  // its true cost is too large for the integers
};

template <Rules R>
struct Leg {
    Cost cost = 0;
    [[no_unique_address]] OnlyIf<R.windows || R.extras, Duration> time{};
    [[no_unique_address]] OnlyIf<R.extras, LegExtras> extras{};

    // Segments count a set-up as part of the leg before it.
    Duration busy() const {
        Duration busy = time;
        if constexpr (R.extras) busy += extras.setup;
        return busy;
    }
};

template <Rules R>
struct Segment {
    Cost distance = 0;
    int stops = 0;
    std::array<Load, R.units> load{};  // all that is delivered or picked up
    [[no_unique_address]] OnlyIf<R.windows, DurationSegment<R.trips>> time{};
    [[no_unique_address]] OnlyIf<R.extras, Sums> sums{};
    [[no_unique_address]] OnlyIf<R.peaks, PeakSegment<R.units>> aboard{};
    [[no_unique_address]] OnlyIf<R.trips, TripSegment<R.units>> trip{};

    // With `sign` -1 these take out. They leave alone whatever depends on order.
    void add(const Leg<R>& leg, int sign = 1) {
        distance += sign * leg.cost;
        if constexpr (R.extras) {
            sums.busy += sign * leg.busy();
            sums.driving += sign * leg.time;
            sums.faults += sign * leg.extras.faults;
        }
    }
    void add(const Segment& other, int sign = 1) {
        distance += sign * other.distance;
        stops += sign * other.stops;
        for (int unit = 0; unit < R.units; ++unit) load[unit] += sign * other.load[unit];
        if constexpr (R.extras) {
            sums.busy += sign * other.sums.busy;
            sums.driving += sign * other.sums.driving;
            sums.faults += sign * other.sums.faults;
        }
    }

    Segment then(const Leg<R>& leg, const Segment& next) const {
        Segment both = *this;
        both.add(leg);
        both.add(next);
        if constexpr (R.windows) both.time = time.then(leg.busy(), next.time);
        if constexpr (R.peaks) both.aboard = aboard.then(next.aboard);
        if constexpr (R.trips) {
            constexpr double kBeyondAnyExposure = 1e200;
            const auto cost = static_cast<double>(leg.cost);
            both.trip.add(leg.extras.is_capped ? kBeyondAnyExposure : cost, next.trip,
                          aboard.loads[0], next.aboard.loads[0]);
        }
        return both;
    }
};

}  // namespace tourwright::fleet
