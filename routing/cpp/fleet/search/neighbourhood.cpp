#include "fleet/search/neighbourhood.h"

#include <numeric>
#include <set>

namespace tourwright::fleet {
namespace {

constexpr int kNeighbours = 48;
constexpr int kCandidatesWithWindows = 120;   // the nearest, of which those that suit in time stay
constexpr std::size_t kMostCandidates = 600;  // visits, at those
// What a unit of waiting counts for beside one of travel, as in Vidal and others (2013).
constexpr double kWaitWeight = 0.2;
constexpr std::size_t kTypicalRank = 4;  // the neighbour whose distance counts as typical
constexpr double kOutlier = 1000;  // times the usual, such as a huge cost that stands for no link

// Of the values above 0, without outliers.
double robust_mean(std::vector<double> values, double fallback) {
    std::erase(values, 0.0);
    if (values.empty()) return fallback;
    std::ranges::sort(values);
    const auto end = std::ranges::upper_bound(values, kOutlier * values[(values.size() - 1) / 2]);
    return std::accumulate(values.begin(), end, 0.0) / static_cast<double>(end - values.begin());
}

Duration travel_time(const Problem& problem, Node from, Node to) {
    return problem.profile(0).times->at(problem.location(from), problem.location(to));
}

// The leg to a near neighbour: the first one that costs anything, unless the next few are like it.
Edge typical_leg_at(const Problem& problem, Node visit, std::span<const Node> nearest) {
    Edge typical{visit, visit};
    double least = 0;
    std::size_t rank = 0;
    for (Node other : nearest) {
        if (problem.visit(other).is_later_window) continue;
        const bool is_outward = problem.cost(visit, other) <= problem.cost(other, visit);
        const Edge leg = is_outward ? Edge{visit, other} : Edge{other, visit};
        const Cost cost = std::abs(problem.cost(leg.a, leg.b));
        if (cost == problem.profile(0).costs->missing() || (++rank > kTypicalRank && least > 0))
            break;
        if (least == 0) least = static_cast<double>(cost);
        if (static_cast<double>(cost) <= kOutlier * least) typical = leg;
    }
    return typical;
}

}  // namespace

// The visits that may become a visit's neighbours. They are found by location, as a stop with many
// windows has many visits in one place.
class Neighbourhood::Candidates {
public:
    explicit Candidates(const Problem& problem) : place_of_(problem.visit_count()) {
        std::vector<Node> locations;
        for (Node visit = 0; visit < problem.visit_count(); ++visit) {
            if (!problem.visit(visit).is_later_window) {
                locations.push_back(problem.location(visit));
                first_visits_.push_back(visit);
            }
            place_of_[visit] = static_cast<Node>(locations.size()) - 1;
        }
        first_visits_.push_back(problem.visit_count());
        each_ = std::min<std::size_t>(
            problem.rules().windows ? kCandidatesWithWindows : kNeighbours, locations.size() - 1);
        nearest_ = problem.profile(0).costs->nearest(locations, static_cast<int>(each_));
    }

    // Nearest first, and its own other windows last.
    std::span<const Node> of(Node visit) {
        visits_.clear();
        const auto add = [&](Node place) {
            for (Node other = first_visits_[place]; other < first_visits_[place + 1]; ++other) {
                if (other != visit && visits_.size() < kMostCandidates) visits_.push_back(other);
            }
        };
        for (Node place : std::span(nearest_).subspan(place_of_[visit] * each_, each_)) add(place);
        add(place_of_[visit]);
        return visits_;
    }

private:
    std::vector<Node> place_of_;
    std::vector<Node> first_visits_;
    std::size_t each_;
    std::vector<Node> nearest_;
    std::vector<Node> visits_;
};

Neighbourhood::Neighbourhood(const Problem& problem)
    : count_(std::min(kNeighbours, problem.visit_count() - 1)) {
    Candidates candidates(problem);
    find_round_trips(problem);
    measure(problem, candidates);
    lists_.reserve(count_ * problem.visit_count());
    for (Node visit = 0; visit < problem.visit_count(); ++visit) {
        list(problem, visit, candidates.of(visit));
    }
}

void Neighbourhood::find_round_trips(const Problem& problem) {
    round_trips_.assign(problem.visit_count(), kNoLimit);
    std::set<std::array<int, 3>> seen;
    for (int number = 0; number < problem.type_count(); ++number) {
        const VehicleType& type = problem.type(problem.vehicles_of(number).front());
        if (!seen.insert({type.profile, type.start, type.end}).second) continue;
        const Travel& costs = *problem.profile(type.profile).costs;
        for (Node visit = 0; visit < problem.visit_count(); ++visit) {
            const Node at = problem.location(visit);
            round_trips_[visit] =
                std::min(round_trips_[visit], costs.at(type.start, at) + costs.at(at, type.end));
        }
    }
}

void Neighbourhood::measure(const Problem& problem, Candidates& candidates) {
    std::vector<double> legs;
    std::vector<double> travel_times;
    std::vector<double> busy_times;
    std::vector<double> ways_out;
    for (Node visit = 0; visit < problem.visit_count(); ++visit) {
        const Edge leg = typical_leg_at(problem, visit, candidates.of(visit));
        legs.push_back(static_cast<double>(std::abs(problem.cost(leg.a, leg.b))));
        ways_out.push_back(static_cast<double>(std::abs(round_trips_[visit])) / 2);
        if (!problem.is_timed()) continue;
        travel_times.push_back(static_cast<double>(travel_time(problem, leg.a, leg.b)));
        busy_times.push_back(travel_times.back() +
                             static_cast<double>(problem.visit(visit).work.service));
    }
    // Where stops lie on top of each other, the way to them sets the scale.
    const double stops = problem.visit_count();
    typical_leg_ = robust_mean(legs, robust_mean(ways_out, stops) / stops);
    typical_time_ = robust_mean(busy_times, 1);
    cost_per_time_ = typical_leg_ / robust_mean(travel_times, typical_time_);

    Duration longest_stay = 0;  // with the wait for it
    Duration first_start = kNoLimit;
    double late_rate = 0;
    for (Node node = 0; node < problem.visit_count(); ++node) {
        const auto& visit = problem.visit(node);
        const Duration start = std::max(visit.earliest, visit.release);
        longest_stay = std::max(longest_stay, start + visit.work.service + visit.work.setup);
        first_start = std::min(first_start, start);
        late_rate = std::max(late_rate, visit.late_rate);
    }
    longest_stay -= first_start;
    double dearest = 0;
    for (int type = 0; type < problem.type_count(); ++type) {
        const VehicleType& vehicle = problem.type(problem.vehicles_of(type).front());
        const Profile& profile = problem.profile(vehicle.profile);
        const Rates& rates = vehicle.rates;
        const auto longest_leg = static_cast<double>(profile.costs->missing());
        const auto slowest_leg = static_cast<double>(profile.times ? profile.times->missing() : 0);
        const double time = 2 * slowest_leg + static_cast<double>(longest_stay);
        const double per_time = rates.per_duration + rates.per_driving + rates.per_work + late_rate;
        dearest = std::max(dearest, 2 * rates.per_distance * longest_leg + per_time * time +
                                        static_cast<double>(vehicle.fixed_cost));
    }
    dearest_stop_ = std::max(dearest, typical_leg_);
}

void Neighbourhood::list(const Problem& problem, Node visit, std::span<const Node> nearest) {
    // The cost of a leg with the least wait on it, or infinity if it always comes too late.
    const auto proximity = [&](Node from, Node to) {
        const Visit& first = problem.visit(from);
        const Visit& second = problem.visit(to);
        if (first.request == second.request) return kInfinity;
        const auto cost = static_cast<double>(problem.cost(from, to));
        if (!problem.rules().windows) return cost;
        const Duration between = first.work.service + travel_time(problem, from, to);
        if (first.earliest + between > second.latest) return kInfinity;
        const Duration wait = std::max<Duration>(second.earliest - between - first.latest, 0);
        return cost + kWaitWeight * cost_per_time_ * static_cast<double>(wait);
    };
    std::vector<std::pair<double, Near>> ranked;
    for (Node other : nearest) {
        const double from_it = proximity(other, visit);
        const double to_it = proximity(visit, other);
        const Cost cost = std::min(problem.cost(other, visit), problem.cost(visit, other));
        // The leg's other end is no nearer than this neighbour, unless it is a depot.
        const Cost reach = cost + std::min(cost, round_trips_[visit] / 2);
        ranked.push_back(
            {std::min(from_it, to_it), {reach, other, from_it < kInfinity, to_it < kInfinity}});
    }
    std::ranges::stable_sort(ranked, {}, &std::pair<double, Near>::first);
    for (std::size_t rank = 0; rank < count_; ++rank) lists_.push_back(ranked[rank].second);
}

}  // namespace tourwright::fleet
