#include "fleet/problem.h"

#include <set>
#include <stdexcept>

namespace tourwright::fleet {
namespace {

void require(bool holds, const char* message) {
    if (!holds) throw std::invalid_argument(message);
}

}  // namespace

Problem::Problem(ProblemData data)
    : data_(std::move(data)), visit_count_(static_cast<Node>(data_.visits.size())) {
    check();
    lay_out_nodes();
    list_skills();
    mark_legs();
    find_rules();
}

void Problem::check() const {
    require(visit_count_ > 0 && type_count() > 0 && !data_.profiles.empty(), "nothing to route");
    require(1 <= units() && units() <= kMostUnits, "there are too many units of load");
    require(!data_.quotas.empty(), "the quota of lone routes is missing");
    const Node locations = profile(0).costs->location_count();
    const auto is_location = [&](Node location) { return 0 <= location && location < locations; };
    for (const auto& [costs, times, work] : data_.profiles) {
        require(work.empty() || work.size() == data_.visits.size(), "a profile lacks some work");
        require((times != nullptr) == is_timed(), "only some profiles have times");
        require(costs->location_count() == locations &&
                    (!times || times->location_count() == locations),
                "travel tables differ in size");
    }
    int last = -1;
    for (const Visit& visit : data_.visits) {
        require(is_location(visit.location) && visit.location < locations - 1, "no such location");
        require(visit.request == last + 1 || (visit.request == last && last >= 0),
                "visits must be in the order of their requests");
        require(!visit.is_later_window || visit.request == last, "a first window is missing");
        last = visit.request;
    }
    require(last + 1 == request_count(), "each request needs a visit");
    for (int number = 0; number < request_count(); ++number) {
        const auto& [penalty, skill, partner, is_pickup, max_ride] = request(number);
        require(partner == kNoPartner ? !is_pickup
                                      : 0 <= partner && partner < request_count() &&
                                            request(partner).partner == number &&
                                            request(partner).is_pickup != is_pickup,
                "a shipment needs one pickup and one delivery");
    }
    const auto [least, most] = std::ranges::minmax(data_.requests, {}, &Request::skill);
    for (const VehicleType& type : data_.vehicle_types) {
        require(type.count > 0 && type.reloads >= 0, "a count is too low");
        require(0 <= type.profile && type.profile < std::ssize(data_.profiles), "no such profile");
        for (const Break& rest : type.breaks) {
            require(is_timed() && !rest.windows.empty(), "a break needs travel times and a window");
        }
        require(is_location(type.start) && is_location(type.end) && is_location(type.reload_at),
                "a depot is no location");
        require(0 <= least.skill && most.skill / 64 < std::ssize(type.skills), "no such skill");
    }
    for (const Quota& quota : data_.quotas) {
        for (Edge leg : quota.legs)
            require(is_location(leg.a) && is_location(leg.b), "no such leg");
    }
}

void Problem::lay_out_nodes() {
    for (const Visit& visit : data_.visits) {
        if (visit.request == std::ssize(first_visits_)) first_visits_.push_back(node_count());
        locations_.push_back(visit.location);
        windows_.push_back({visit.earliest, visit.latest});
    }
    first_visits_.push_back(visit_count_);
    for (int type = 0; type < type_count(); ++type) {
        first_vehicles_.push_back(vehicle_count());
        type_numbers_.insert(type_numbers_.end(), data_.vehicle_types[type].count, type);
    }
    first_vehicles_.push_back(vehicle_count());
    for (int route = 0; route < vehicle_count(); ++route) {
        locations_.insert(locations_.end(), {type(route).start, type(route).end});
    }
    for (int route = 0; route < vehicle_count(); ++route) {
        first_reloads_.push_back(node_count());
        locations_.insert(locations_.end(), type(route).reloads, type(route).reload_at);
    }
    first_reloads_.push_back(node_count());
}

void Problem::list_skills() {
    skilled_types_.resize(std::ranges::max(data_.requests, {}, &Request::skill).skill + 1);
    for (int skill = 0; skill < std::ssize(skilled_types_); ++skill) {
        for (int type = 0; type < type_count(); ++type) {
            if (data_.vehicle_types[type].has_skill(skill)) skilled_types_[skill].push_back(type);
        }
        has_skills_ |= std::ssize(skilled_types_[skill]) < type_count();
    }
}

void Problem::mark_legs() {
    for (int quota = 0; quota < std::ssize(data_.quotas); ++quota) {
        for (Edge leg : data_.quotas[quota].legs) {
            marks_.resize(profile(0).costs->location_count());
            marks_[leg.a].push_back({leg.b, quota});
        }
    }
    for (auto& marks : marks_) std::ranges::stable_sort(marks, {}, &Mark::to);
    has_quotas_ = data_.quotas.size() > 1 || data_.quotas[kLoneRoutes].most < vehicle_count();
}

std::span<const Problem::Mark> Problem::marks(Node from, Node to) const {
    if (!is_visit(from) && !is_visit(to)) return {};
    return std::ranges::equal_range(marks_[location(from)], location(to), {}, &Mark::to);
}

void Problem::find_rules() {
    auto& [units, windows, extras, peaks, trips] = rules_;
    units = data_.units;
    extras = has_skills_ || has_quotas_ || is_longest_route() || data_.profiles.size() > 1 ||
             visit_count_ > request_count();
    for (const auto& [costs, times, work] : data_.profiles) {
        extras |= !work.empty();
        is_directed_ |= !costs->is_symmetric();
        extras |= !costs->is_complete() || (times && !times->is_complete());
    }
    Duration first_shift = kNoLimit;
    for (const VehicleType& type : data_.vehicle_types) {
        first_shift = std::min(first_shift, type.shift_start);
        windows |= !type.breaks.empty();
        has_rates_ |= type.rates != Rates{};
        const VehicleType& first = data_.vehicle_types[0];
        has_unlike_vehicles_ |= type.capacity != first.capacity || type.rates != first.rates ||
                                type.fixed_cost != first.fixed_cost;
        has_time_rates_ |= type.rates.are_on_time();
        least_distance_rate_ = std::min(least_distance_rate_, type.rates.per_distance);
        extras |= type.has_extras(request_count());
        trips |= type.reloads > 0 || type.max_exposure < kInfinity;
    }
    find_rules_of_visits(first_shift);
    for (const Request& each : data_.requests) {
        has_pairs_ |= each.is_pickup;
        needs_schedules_ |= each.max_ride < kNoLimit;
    }
    needs_schedules_ &= is_timed();
    windows |= needs_schedules_;
    peaks |= has_pairs_;
    trips |= has_releases_;
    extras |= has_setups_ || needs_schedules_ || (is_timed() && !windows);
}

void Problem::find_rules_of_visits(Duration first_shift) {
    Loads most_delivered{};
    Loads most_picked_up{};
    for (Node node = 0; node < visit_count_; ++node) {
        const Visit& each = visit(node);
        const bool has_window =
            is_timed() && (each.earliest > first_shift || each.latest < kNoLimit);
        bool has_setup = false;
        for (int number = 0; number < profile_count(); ++number) {
            has_setup |= is_timed() && work(number, node).setup > 0;
        }
        rules_.windows |= has_window;
        rules_.trips |= each.max_ride < kNoLimit;
        has_setups_ |= has_setup;
        has_releases_ |= is_timed() && each.release > first_shift;
        has_later_windows_ |= each.is_later_window;
        has_rates_ |= each.late_rate > 0;
        needs_schedules_ |= each.late_rate > 0 || (has_setup && has_window);
        for (int unit = 0; unit < units(); ++unit) {
            most_delivered[unit] = std::max(most_delivered[unit], each.delivery[unit]);
            most_picked_up[unit] = std::max(most_picked_up[unit], each.pickup[unit]);
            rules_.peaks |= most_delivered[unit] > 0 && most_picked_up[unit] > 0;
        }
    }
}

Routes Problem::numbered(Routes routes) const {
    require(std::ssize(routes) == vehicle_count(), "each vehicle needs a route");
    std::vector<bool> served(request_count());
    for (int route = 0; route < vehicle_count(); ++route) {
        routes[route] = numbered(route, std::move(routes[route]));
        if (has_pairs_) check_pairs(routes[route]);
        for (Node node : routes[route]) {
            if (!is_visit(node)) continue;
            require(!served[visit(node).request], "a request is served twice");
            served[visit(node).request] = true;
        }
    }
    return routes;
}

void Problem::check_pairs(std::span<const Node> nodes) const {
    std::set<int> awaited;
    for (Node node : nodes) {
        if (!is_visit(node)) continue;
        const Request& end = request(visit(node).request);
        if (end.is_pickup) awaited.insert(end.partner);
        require(!end.is_delivery() || awaited.erase(visit(node).request), "a pickup is missing");
    }
    require(awaited.empty(), "a delivery is missing");
}

std::vector<Node> Problem::numbered(int route, std::vector<Node> nodes) const {
    require(0 <= route && route < vehicle_count(), "there is no such vehicle");
    Node reload = first_reloads_[route];
    for (Node& node : nodes) {
        require(kReload <= node && node < visit_count_, "there is no such visit");
        if (node == kReload) node = reload++;
    }
    require(reload <= first_reloads_[route + 1], "a route has too many reloads");
    return nodes;
}

std::vector<Node> Problem::unnumbered(std::vector<Node> nodes) const {
    std::ranges::replace_if(nodes, [&](Node node) { return is_reload(node); }, kReload);
    return nodes;
}

}  // namespace tourwright::fleet
