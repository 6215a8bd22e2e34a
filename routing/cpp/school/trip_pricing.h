#pragma once

#include <optional>

#include "school/trip_network.h"

namespace tourwright::school {

// A trip's reduced cost is its cost, if that counts, plus its origin's charge, less the reward of
// its slot and the prizes of its zones.
struct TripDuals {
    std::span<const Cost> prizes;
    std::span<const Cost> charges;
    // No slot's may be above that of an earlier one.
    std::span<const Cost> rewards;
    bool counts_cost;
};

struct PricingEffort {
    // The share of a prize that a label is thought to lose by having taken it already.
    // Only 1 is exact, and less is faster.
    double caution;
    // How many of a zone's stops are tried, the nearest first.
    int most_stops;
    // In labels, with their comparisons counted in.
    int most_work;
    int most_trips;
};

struct PricedTrip {
    Cost reduced_cost;
    Cost cost;
    int origin;
    int slot;
    // In the order of travel, with the stop for each zone.
    std::vector<int> zones;
    std::vector<int> stops;
};

struct PricedTrips {
    // Those with negative reduced costs, the least first.
    std::vector<PricedTrip> trips;
    // No trip's reduced cost is less. Known only if the pricing was exact and came to its end.
    std::optional<Cost> least;
    std::int64_t work;
};

// An elementary shortest path problem with a ride limit and loads, labelled back from the school.
PricedTrips price_trips(TripNetwork& network, Load room, const TripDuals& duals,
                        PricingEffort effort, const Deadline& deadline);

}  // namespace tourwright::school
