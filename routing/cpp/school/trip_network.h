#pragma once

#include <span>
#include <vector>

#include "school/district.h"
#include "school/metric_closure.h"

namespace tourwright::school {

constexpr int kMostZones = 128;

// Stops at any one of which a trip may collect the zone's prize, once.
struct Zone {
    std::vector<int> stops;
    Load load;
    Time halt;
    // From the stop to the school, without the zone's own halt.
    Time max_ride;
};

// Where a bus can be before a trip, and from when.
struct Origin {
    int node;
    Time ready;
};

// When buses may reach the school. An arrival counts in the last slot that has begun.
struct Arrivals {
    std::vector<Time> slots;
    Time latest;
};

// What one school's relaxed trips are made of. routing/school/bounds/trips says why they are valid.
class TripNetwork {
public:
    // Keep sums from overflowing: the first for times and duals, the second for a zone's load.
    static constexpr std::int64_t kLargest = std::int64_t{1} << 48;
    static constexpr int kMostHeads = 1 << 20;

    static bool is_in_range(std::int64_t value) { return -kLargest <= value && value <= kLargest; }

    // The ways to call in a zone just before a given node.
    struct Entries {
        std::vector<int> stops;
        Time least_time = kNever;
    };

    // Times of `horizon` or more are all alike. Throws std::invalid_argument for wrong data.
    TripNetwork(const MetricClosure& costs, const MetricClosure& times, int school,
                std::vector<Origin> origins, Arrivals arrivals, Time horizon);

    void add_zone(Zone zone);
    const std::vector<Zone>& zones() const { return zones_; }

    // Leaves out a stop if the way from it to `next` passes another of the zone's stops.
    const Entries& entries(int zone, int next);

    // kNone if that is too late.
    int slot_at(Time arrival) const;

    const MetricClosure& costs;
    const MetricClosure& times;
    const int school;
    const std::vector<Origin> origins;
    const Arrivals arrivals;
    const Time horizon;

private:
    void check_node(int node) const;

    std::vector<Zone> zones_;
    // By zone and next node, worked out when first needed.
    std::vector<std::vector<Entries>> entries_;
};

}  // namespace tourwright::school
