#pragma once

#include <ranges>
#include <span>

#include "fleet/problem_data.h"
#include "fleet/rules.h"

namespace tourwright::fleet {

// A fleet's data, with its nodes laid out. Nodes are the visits, then a start and an end for each
// vehicle (the terminals), and then each vehicle's reloads. Route k is vehicle k's, and vehicles
// are numbered type by type. It never changes, so threads may share it.
class Problem {
public:
    struct Mark {
        Node to;
        int quota;
    };

    explicit Problem(ProblemData data);

    Node visit_count() const { return visit_count_; }
    Node node_count() const { return static_cast<Node>(locations_.size()); }
    int request_count() const { return static_cast<int>(data_.requests.size()); }
    int vehicle_count() const { return static_cast<int>(type_numbers_.size()); }
    int type_count() const { return static_cast<int>(data_.vehicle_types.size()); }
    int units() const { return data_.units; }
    bool is_longest_route() const { return data_.longest_route; }
    const Rounding& rounding() const { return data_.rounding; }

    const Visit& visit(Node node) const { return data_.visits[node]; }
    const Request& request(int number) const { return data_.requests[number]; }
    auto visits_of(int request) const {
        return std::views::iota(first_visits_[request], first_visits_[request + 1]);
    }
    // The request that stands for a whole shipment, or else the request itself.
    int leader(int number) const {
        return request(number).is_delivery() ? request(number).partner : number;
    }
    // A visit's window, or with `all` those of the visits that differ from it in nothing else.
    std::span<const Window> windows_of(Node visit, bool all) const {
        Node first = visit;
        while (all && data_.visits[first].is_later_window) --first;
        return {&windows_[first], &windows_[all ? last_window_of(visit) : visit] + 1};
    }
    Node last_window_of(Node visit) const {
        while (visit + 1 < visit_count_ && data_.visits[visit + 1].is_later_window) ++visit;
        return visit;
    }
    Work work(int profile, Node visit) const {
        const std::vector<Work>& own = data_.profiles[profile].work;
        return own.empty() ? data_.visits[visit].work : own[visit];
    }
    int type_number(int route) const { return type_numbers_[route]; }
    const VehicleType& type(int route) const { return data_.vehicle_types[type_number(route)]; }
    auto vehicles_of(int type) const {
        return std::views::iota(first_vehicles_[type], first_vehicles_[type + 1]);
    }
    // The vehicle types that have the request's skill.
    std::span<const int> types_for(int request) const {
        return skilled_types_[data_.requests[request].skill];
    }
    int profile_count() const { return static_cast<int>(data_.profiles.size()); }
    const Profile& profile(int number) const { return data_.profiles[number]; }
    std::span<const Quota> quotas() const { return data_.quotas; }

    bool is_visit(Node node) const { return node < visit_count_; }
    bool is_reload(Node node) const { return node >= first_reloads_[0]; }
    bool is_terminal(Node node) const { return !is_visit(node) && !is_reload(node); }
    Node start(int route) const { return visit_count_ + 2 * route; }
    Node end(int route) const { return start(route) + 1; }
    auto reloads(int route) const {
        return std::views::iota(first_reloads_[route], first_reloads_[route + 1]);
    }
    Node location(Node node) const { return locations_[node]; }

    bool may_visit(int route, Node node) const {
        if (!is_visit(node)) {
            return first_reloads_[route] <= node && node < first_reloads_[route + 1];
        }
        return !has_skills_ || type(route).has_skill(request(visit(node).request).skill);
    }
    // On the first profile, which stands for all in choosing the moves to try.
    Cost cost(Node from, Node to) const {
        return profile(0).costs->at(location(from), location(to));
    }
    // The quotas that count a leg.
    std::span<const Mark> marks(Node from, Node to) const;

    // The least that an evaluator must be able to price.
    const Rules& rules() const { return rules_; }
    bool is_directed() const { return is_directed_; }
    bool is_timed() const { return profile(0).times != nullptr; }
    bool has_quotas() const { return has_quotas_; }
    bool has_marks() const { return !marks_.empty(); }
    bool has_rates() const { return has_rates_; }  // or late costs
    bool has_time_rates() const { return has_time_rates_; }
    double least_distance_rate() const { return least_distance_rate_; }
    // Whether some differ in their size or their price.
    bool has_unlike_vehicles() const { return has_unlike_vehicles_; }
    bool has_setups() const { return has_setups_; }
    bool has_releases() const { return has_releases_; }
    bool has_reloads() const { return first_reloads_[0] < node_count(); }
    bool has_pairs() const { return has_pairs_; }
    bool has_later_windows() const { return has_later_windows_; }
    // Whether segments only bound the times of a route, even of one without breaks.
    bool needs_schedules() const { return needs_schedules_; }

    // Numbers the reloads of routes from outside, checking all, and back.
    Routes numbered(Routes routes) const;
    std::vector<Node> numbered(int route, std::vector<Node> nodes) const;
    std::vector<Node> unnumbered(std::vector<Node> nodes) const;

private:
    void check() const;
    void check_pairs(std::span<const Node> nodes) const;
    void lay_out_nodes();
    void list_skills();
    void mark_legs();
    void find_rules();
    void find_rules_of_visits(Duration first_shift);

    ProblemData data_;
    Node visit_count_;
    std::vector<Node> locations_;
    std::vector<Window> windows_;
    std::vector<Node> first_visits_;
    std::vector<int> first_vehicles_;
    std::vector<Node> first_reloads_;
    std::vector<int> type_numbers_;
    std::vector<std::vector<int>> skilled_types_;
    std::vector<std::vector<Mark>> marks_;  // by the location that a leg leaves
    Rules rules_;
    bool is_directed_ = false;
    bool has_skills_ = false;
    bool has_quotas_ = false;
    bool has_rates_ = false;
    bool has_time_rates_ = false;
    double least_distance_rate_ = kInfinity;
    bool has_unlike_vehicles_ = false;
    bool has_setups_ = false;
    bool has_releases_ = false;
    bool has_pairs_ = false;
    bool has_later_windows_ = false;
    bool needs_schedules_ = false;
};

}  // namespace tourwright::fleet
