#pragma once

#include "core/deadline.h"
#include "fleet/search/inserter.h"

namespace tourwright::fleet {

// Puts each unplaced request where it is cheapest, for good.
template <Rules R>
class Construction {
public:
    explicit Construction(Workspace<R>& workspace)
        : work_(workspace),
          solution_(workspace.solution),
          inserter_(workspace),
          best_(inserter_.best) {}

    void complete(const Deadline& deadline) {
        const Problem& problem = work_.problem;
        std::vector<Node> waiting;
        for (int request : solution_.part().requests) {
            const Node visit = solution_.visit_for(request);
            if (problem.request(request).is_delivery()) continue;
            if (solution_.route_of(visit) == kUnplaced) waiting.push_back(visit);
        }
        work_.random.shuffle(waiting);
        if (problem.is_longest_route()) {
            seed_idle_routes(waiting);
        } else {
            // Routes that begin far out fill up on their way home.
            std::ranges::stable_sort(waiting, std::greater{}, [&](Node visit) {
                return work_.neighbourhood.round_trip(visit);
            });
        }
        std::ranges::stable_sort(waiting, {}, [&](Node visit) {
            const int request = solution_.request_of(visit);
            // Penalties that outweigh any detour set the order, and others do not.
            const Cost penalty = problem.request(request).penalty;
            const bool is_vast = static_cast<double>(penalty) > work_.neighbourhood.dearest_stop();
            return std::pair(is_vast || penalty == kNoLimit ? -penalty : 0,
                             problem.types_for(request).size());
        });
        Node latest = kNoNode;
        for (Node first : waiting) {
            const int request = solution_.request_of(first);
            if (solution_.route_of(solution_.visit_for(request)) != kUnplaced) continue;
            // On routes that pass their limits, few places for a shipment can be ruled out quickly.
            if (inserter_.is_pair(request) && solution_.breaches() > 0 && deadline.expired())
                continue;
            search(request, latest, deadline);
            has_left_out_ |= !best_.is_found();
            if (!best_.is_found()) continue;
            best_.insert();
            solution_.commit();
            latest = best_.get().visit;
        }
    }

    // The vehicle and route with which an unplaced request comes closest to fitting.
    std::pair<int, std::vector<Node>> nearest_miss(int request) {
        search(request, kNoNode, Deadline(0));
        std::vector<Node> nodes;
        if (!best_.is_found()) return {kUnplaced, nodes};
        best_.list(best_.get(), nodes);
        return {solution_.route_of(best_.get().after), nodes};
    }

private:
    static constexpr int kFewestPlacedNeighbours = 3;  // for a visit not to search other routes
    static constexpr int kLongestScanned = 72;         // stops on a neighbour's route
    static constexpr int kMostRoutesScanned = 300;
    static constexpr std::size_t kSeedCandidates = 4;  // for each vehicle
    static constexpr std::size_t kMostSeeded = 500;    // vehicles

    void search(int request, Node latest, const Deadline& deadline) {
        Insertion<R>& insertion = inserter_.visits;
        best_.begin(work_.costs.highest_price);
        if (inserter_.is_pair(request)) {
            // Past the deadline, this is worth its time only while every request may still fit.
            if (has_left_out_ && deadline.expired())
                return inserter_.pairs.try_idle_vehicles(request);
            return inserter_.pairs.search(request, {}, kMostRoutesScanned);
        }
        for (Node visit : solution_.visits_of(request)) {
            insertion.choose(visit);
            const auto neighbours = work_.neighbourhood.of(visit);
            insertion.show_neighbours(0, 32);
            if (latest != kNoNode) insertion.show_after(latest);
            int placed = 0;
            for (const auto& near : neighbours) {
                const int route = solution_.route_of(near.node);
                if (route < 0) continue;
                if (solution_.stops(route) <= kLongestScanned) insertion.show_route(route);
                if (++placed == kFewestPlacedNeighbours) break;
            }
            insertion.try_shown();
            const bool is_remote = placed < kFewestPlacedNeighbours || !best_.is_found();
            if (is_remote && !deadline.expired()) insertion.try_some_routes(kMostRoutesScanned);
            insertion.try_idle_vehicles();
            // Past the deadline, this is worth its time only while every request may still fit.
            if (!best_.is_found() && !(has_left_out_ && deadline.expired())) {
                insertion.try_some_routes();
            }
        }
    }

    // Greed alone would keep some vehicles close to home, from where no small step leads far out.
    // So each is first sent to a stop that is far from the depots and from the others' first stops.
    void seed_idle_routes(std::span<const Node> visits) {
        const std::size_t vehicles = solution_.part().vehicles.size();
        if (!solution_.used().empty() || vehicles > kMostSeeded) return;
        std::vector<std::pair<Cost, Node>> distances;
        // A sample will do, and makes each start different.
        for (Node visit : visits.first(std::min(visits.size(), kSeedCandidates * vehicles))) {
            distances.emplace_back(work_.neighbourhood.round_trip(visit) / 2, visit);
        }
        while (solution_.used().size() < vehicles && !distances.empty()) {
            const auto farthest = std::ranges::max_element(distances);
            const Node seed = farthest->second;
            distances.erase(farthest);
            if (!inserter_.open_a_route(solution_.request_of(seed))) continue;
            solution_.commit();
            for (auto& [distance, visit] : distances) {
                distance = std::min(distance, work_.problem.cost(seed, visit));
            }
        }
    }

    Workspace<R>& work_;
    Solution<R>& solution_;
    Inserter<R> inserter_;
    BestPlace<R>& best_;
    bool has_left_out_ = false;
};

}  // namespace tourwright::fleet
