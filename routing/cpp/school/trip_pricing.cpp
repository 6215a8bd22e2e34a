// A label is the end of a trip, from one stop to the school. Legs keep the triangle inequality, so
// a zone can always be skipped. Hence a label dominates another at its stop if it is no longer, no
// fuller, and cheaper by at least the prizes that it has taken and the other could still take.

#include "school/trip_pricing.h"

#include <array>
#include <bit>
#include <queue>
#include <ranges>
#include <set>
#include <unordered_map>

namespace tourwright::school {
namespace {

constexpr Cost kNoTrip = Cost{1} << 60;
constexpr int kTriesALabel = 8;
constexpr int kComparisonsALabel = 100;
constexpr int kLabelsBetweenChecks = 64;

struct ZoneSet {
    std::array<std::uint64_t, kMostZones / 64> words = {};

    bool has(int zone) const { return words[zone / 64] >> (zone % 64) & 1; }
    void add(int zone) { words[zone / 64] |= std::uint64_t{1} << (zone % 64); }
    auto operator<=>(const ZoneSet&) const = default;
};

struct ZoneSetHash {
    std::size_t operator()(const ZoneSet& set) const {
        std::uint64_t hash = 0;
        for (std::uint64_t word : set.words) hash = hash * 0x9e3779b97f4a7c15 + word;
        return hash;
    }
};

struct TripLabel {
    Cost cost;
    Time time;
    Load load;
    ZoneSet taken;
    int stop;
    int zone;
    int parent;
};

// What is worked out once for each stop that a label reaches.
struct StopState {
    // Origins with the cost of coming from each, the cheapest first.
    std::vector<std::pair<Cost, int>> origins;
    // Zones with the least cost of coming by way of each, the cheapest first.
    struct Via {
        Cost cost;
        Time time;
        int zone;
    };
    std::vector<Via> vias;
    // The labels that were extended, the cheapest first.
    struct Settled {
        Cost cost;
        Load load;
        ZoneSet taken;
    };
    std::vector<Settled> settled;
};

std::vector<int> prized_zones(const TripNetwork& network, Load room, std::span<const Cost> prizes) {
    std::vector<int> zones;
    for (int zone = 0; zone < std::ssize(prizes); ++zone) {
        if (prizes[zone] > 0 && network.zones()[zone].load.fits(room)) zones.push_back(zone);
    }
    return zones;
}

class TripLabelling {
public:
    TripLabelling(TripNetwork& network, Load room, const TripDuals& duals, PricingEffort effort)
        : network_(network),
          room_(room),
          duals_(duals),
          effort_(effort),
          prized_(prized_zones(network, room, duals.prizes)),
          states_(network.costs.size()) {
        for (Cost prize : duals.prizes) {
            penalties_.push_back(effort.caution >= 1 ? prize : Cost(effort.caution * prize));
        }
        Load total;
        for (int zone : prized_) total = total + network.zones()[zone].load;
        counts_loads_ = !total.fits(room);
    }

    PricedTrips run(const Deadline& deadline) {
        push({0, 0, {}, {}, network_.school, kNone, kNone});
        for (int done = 0; !queue_.empty(); ++done) {
            if (work() > effort_.most_work) break;
            if (done % kLabelsBetweenChecks == 0 && deadline.expired()) break;
            const int number = std::get<2>(queue_.top());
            queue_.pop();
            settle(number);
        }
        PricedTrips priced{best_trips(), std::nullopt, work()};
        if (queue_.empty() && effort_.caution >= 1 && !has_skipped_) priced.least = least_;
        return priced;
    }

private:
    struct Ending {
        Cost reduced_cost;
        int label;
        int origin;
        int slot;
        auto operator<=>(const Ending&) const = default;
    };

    Cost leg(int from, int to) const { return duals_.counts_cost ? network_.costs(from, to) : 0; }

    std::int64_t work() const {
        return std::ssize(labels_) + tries_ / kTriesALabel + comparisons_ / kComparisonsALabel;
    }

    void push(const TripLabel& label) {
        queue_.emplace(label.time, label.cost, static_cast<int>(labels_.size()));
        labels_.push_back(label);
    }

    const std::vector<std::pair<Cost, int>>& origins_of(int stop) {
        auto& origins = states_[stop].origins;
        if (!origins.empty()) return origins;
        for (int origin = 0; origin < std::ssize(network_.origins); ++origin) {
            const auto [node, ready] = network_.origins[origin];
            const int slot = network_.slot_at(ready + network_.times(node, stop));
            const Cost cost = duals_.charges[origin] + leg(node, stop);
            origins.emplace_back(slot == kNone ? kNoTrip : cost, origin);
        }
        std::ranges::sort(origins);
        return origins;
    }

    // No way to begin a trip at this stop costs less, with the best reward.
    Cost least_start(int stop) { return origins_of(stop).front().first - duals_.rewards.front(); }

    const std::vector<StopState::Via>& vias_of(int stop) {
        auto& vias = states_[stop].vias;
        if (!vias.empty()) return vias;
        for (int zone : prized_) {
            const auto& entries = network_.entries(zone, stop);
            Cost least = kNoTrip;
            for (int entry : entries.stops) {
                least = std::min(least, least_start(entry) + leg(entry, stop));
            }
            vias.push_back({least, entries.least_time, zone});
        }
        std::ranges::stable_sort(vias, {}, &StopState::Via::cost);
        return vias;
    }

    // What could still come before a label.
    struct Prospect {
        ZoneSet open;
        // No more than this can be won in prizes.
        Cost prizes;
        // Nor can the rest of the trip have a lower reduced cost.
        Cost completion;
    };

    Prospect prospect_of(const TripLabel& label) {
        // Whichever zones come before, the trip costs at least the way by the dearest of them.
        Prospect prospect{{}, 0, least_start(label.stop)};
        for (const auto& via : vias_of(label.stop)) {
            const Zone& zone = network_.zones()[via.zone];
            if (label.taken.has(via.zone) || label.time + via.time > zone.max_ride) continue;
            if (counts_loads_ && !(label.load + zone.load).fits(room_)) continue;
            prospect.open.add(via.zone);
            prospect.prizes += duals_.prizes[via.zone];
            prospect.completion = std::min(prospect.completion, via.cost - prospect.prizes);
        }
        return prospect;
    }

    void settle(int number) {
        const TripLabel label = labels_[number];
        const auto [open, prizes, completion] = prospect_of(label);
        if (label.cost + completion >= least_ || is_dominated(label, open)) return;
        by_zones_[label.taken].push_back(number);
        if (const int zone = free_zone(label, open); zone != kNone) {
            push(extended(label, number, zone, label.stop));
            return;
        }
        auto& settled = states_[label.stop].settled;
        settled.insert(std::ranges::upper_bound(settled, label.cost, {}, &StopState::Settled::cost),
                       {label.cost, label.load, label.taken});
        end_trip(label, number);
        extend(label, number, open, prizes);
    }

    // One that can be taken here at no cost in time or room, so that nothing else need be tried.
    int free_zone(const TripLabel& label, const ZoneSet& open) {
        for (int number : prized_) {
            const Zone& zone = network_.zones()[number];
            if (!open.has(number) || zone.halt > 0 || (counts_loads_ && zone.load.heads()))
                continue;
            if (network_.entries(number, label.stop).stops.front() == label.stop) return number;
        }
        return kNone;
    }

    TripLabel extended(const TripLabel& label, int number, int zone, int stop) const {
        const Zone& taken = network_.zones()[zone];
        const Time time = label.time + network_.times(stop, label.stop) + taken.halt;
        TripLabel next{label.cost + leg(stop, label.stop) - duals_.prizes[zone],
                       std::min(time, network_.horizon),
                       counts_loads_ ? label.load + taken.load : Load{},
                       label.taken,
                       stop,
                       zone,
                       number};
        next.taken.add(zone);
        return next;
    }

    void extend(const TripLabel& label, int number, const ZoneSet& open, Cost prizes) {
        for (int zone : prized_) {
            if (!open.has(zone)) continue;
            const Time max_ride = network_.zones()[zone].max_ride;
            const auto& stops = network_.entries(zone, label.stop).stops;
            has_skipped_ |= std::ssize(stops) > effort_.most_stops;
            for (int stop : stops | std::views::take(std::max(effort_.most_stops, 0))) {
                if (label.time + network_.times(stop, label.stop) > max_ride) continue;
                const Cost hope = label.cost + leg(stop, label.stop) - prizes + least_start(stop);
                if (hope >= least_) continue;
                ++tries_;
                const TripLabel next = extended(label, number, zone, stop);
                const Prospect prospect = prospect_of(next);
                if (next.cost + prospect.completion >= least_) continue;
                if (!is_dominated(next, prospect.open)) push(next);
            }
        }
    }

    bool is_dominated(const TripLabel& label, const ZoneSet& open) {
        return is_dominated_from_afar(label) || is_dominated_at_stop(label, open);
    }

    // By a label with the same zones, even after the drive between their stops. On streets this
    // rules out most orders, as a zone that is passed twice is taken at the first pass.
    bool is_dominated_from_afar(const TripLabel& label) {
        const auto alike = by_zones_.find(label.taken);
        if (alike == by_zones_.end()) return false;
        return std::ranges::any_of(alike->second, [&](int number) {
            const TripLabel& other = labels_[number];
            const Time time = other.time + network_.times(label.stop, other.stop);
            return other.cost + leg(label.stop, other.stop) <= label.cost &&
                   std::min(time, network_.horizon) <= label.time;
        });
    }

    // Labels are settled in the order of their times, so those need no comparing.
    bool is_dominated_at_stop(const TripLabel& label, const ZoneSet& open) {
        for (const auto& other : states_[label.stop].settled) {
            ++comparisons_;
            Cost lead = label.cost - other.cost;
            if (lead < 0) break;
            if (!other.load.fits(label.load)) continue;
            for (int word = 0; word < std::ssize(open.words); ++word) {
                auto lost = other.taken.words[word] & open.words[word] & ~label.taken.words[word];
                for (; lost && lead >= 0; lost &= lost - 1) {
                    lead -= penalties_[64 * word + std::countr_zero(lost)];
                }
            }
            if (lead >= 0) return true;
        }
        return false;
    }

    void end_trip(const TripLabel& label, int number) {
        Ending best{0, number, kNone, kNone};
        for (const auto& [cost, origin] : origins_of(label.stop)) {
            if (label.cost + cost - duals_.rewards.front() >= best.reduced_cost) break;
            const auto [node, ready] = network_.origins[origin];
            const int slot =
                network_.slot_at(ready + network_.times(node, label.stop) + label.time);
            if (slot == kNone) continue;
            best = std::min(best, {label.cost + cost - duals_.rewards[slot], number, origin, slot});
        }
        if (best.reduced_cost >= 0) return;
        endings_.push_back(best);
        least_ = std::min(least_, best.reduced_cost);
    }

    std::vector<PricedTrip> best_trips() {
        std::ranges::sort(endings_);
        std::set<ZoneSet> seen;
        std::vector<PricedTrip> trips;
        for (const Ending& ending : endings_) {
            if (std::ssize(trips) >= effort_.most_trips) break;
            if (seen.insert(labels_[ending.label].taken).second) trips.push_back(trip_of(ending));
        }
        return trips;
    }

    PricedTrip trip_of(const Ending& ending) const {
        PricedTrip trip{ending.reduced_cost, 0, ending.origin, ending.slot, {}, {}};
        int last = network_.origins[ending.origin].node;
        for (int number = ending.label; number != kNone; number = labels_[number].parent) {
            const TripLabel& label = labels_[number];
            trip.cost += network_.costs(last, label.stop);
            last = label.stop;
            if (label.zone == kNone) continue;
            trip.zones.push_back(label.zone);
            trip.stops.push_back(label.stop);
        }
        return trip;
    }

    using Queued = std::tuple<Time, Cost, int>;

    TripNetwork& network_;
    Load room_;
    const TripDuals& duals_;
    PricingEffort effort_;
    std::vector<int> prized_;
    std::vector<Cost> penalties_;
    bool counts_loads_;
    bool has_skipped_ = false;
    std::vector<StopState> states_;
    std::vector<TripLabel> labels_;
    std::unordered_map<ZoneSet, std::vector<int>, ZoneSetHash> by_zones_;
    std::priority_queue<Queued, std::vector<Queued>, std::greater<>> queue_;
    std::vector<Ending> endings_;
    Cost least_ = 0;
    std::int64_t tries_ = 0;
    std::int64_t comparisons_ = 0;
};

}  // namespace

PricedTrips price_trips(TripNetwork& network, Load room, const TripDuals& duals,
                        PricingEffort effort, const Deadline& deadline) {
    const auto are_in_range = [](std::span<const Cost> values) {
        return std::ranges::all_of(values, TripNetwork::is_in_range);
    };
    if (!are_in_range(duals.prizes) || !are_in_range(duals.charges) ||
        !are_in_range(duals.rewards) || !(effort.caution >= 0)) {
        throw std::invalid_argument("a dual or the caution is out of range");
    }
    if (duals.prizes.size() != network.zones().size() ||
        duals.charges.size() != network.origins.size() ||
        duals.rewards.size() != network.arrivals.slots.size() ||
        !std::ranges::is_sorted(duals.rewards, std::greater<>())) {
        throw std::invalid_argument("the duals do not suit the network");
    }
    return TripLabelling(network, room, duals, effort).run(deadline);
}

}  // namespace tourwright::school
