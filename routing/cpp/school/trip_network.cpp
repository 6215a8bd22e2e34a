#include "school/trip_network.h"

namespace tourwright::school {

TripNetwork::TripNetwork(const MetricClosure& costs, const MetricClosure& times, int school,
                         std::vector<Origin> origins, Arrivals arrivals, Time horizon)
    : costs(costs),
      times(times),
      school(school),
      origins(std::move(origins)),
      arrivals(std::move(arrivals)),
      horizon(horizon) {
    if (costs.size() != times.size() || this->origins.empty() || this->arrivals.slots.empty()) {
        throw std::invalid_argument("trips need tables of one size, an origin and a slot");
    }
    check_node(school);
    for (Origin origin : this->origins) {
        check_node(origin.node);
        if (!is_in_range(origin.ready) || !is_in_range(horizon)) {
            throw std::invalid_argument("a time is out of range");
        }
    }
}

void TripNetwork::check_node(int node) const {
    if (node < 0 || node >= costs.size()) throw std::invalid_argument("no such node");
}

void TripNetwork::add_zone(Zone zone) {
    if (std::ssize(zones_) == kMostZones) throw std::invalid_argument("too many zones");
    if (zone.stops.empty() || zone.halt < 0 || !is_in_range(zone.halt) || !Load{}.fits(zone.load) ||
        !zone.load.fits({kMostHeads, kMostHeads})) {
        throw std::invalid_argument("the zone has no stop, or its halt or load is out of range");
    }
    for (int stop : zone.stops) check_node(stop);
    zones_.push_back(std::move(zone));
    entries_.emplace_back(costs.size());
}

const TripNetwork::Entries& TripNetwork::entries(int zone, int next) {
    Entries& found = entries_[zone][next];
    if (!found.stops.empty()) return found;
    std::vector<int> stops = zones_[zone].stops;
    std::ranges::sort(stops, {}, [&](int stop) {
        return std::tuple(costs(stop, next) + times(stop, next), stop != next, stop);
    });
    for (int stop : stops) {
        const auto is_on_the_way = [&](int other) {
            return costs(stop, other) + costs(other, next) <= costs(stop, next) &&
                   times(stop, other) + times(other, next) <= times(stop, next);
        };
        if (std::ranges::any_of(found.stops, is_on_the_way)) continue;
        found.stops.push_back(stop);
        found.least_time = std::min(found.least_time, times(stop, next));
    }
    return found;
}

int TripNetwork::slot_at(Time arrival) const {
    if (arrival > arrivals.latest) return kNone;
    int slot = 0;
    while (slot + 1 < std::ssize(arrivals.slots) && arrivals.slots[slot + 1] <= arrival) ++slot;
    return slot;
}

}  // namespace tourwright::school
