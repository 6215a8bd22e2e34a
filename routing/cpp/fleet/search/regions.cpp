#include "fleet/search/regions.h"

namespace tourwright::fleet {
namespace {

constexpr int kIdlePerType = 8;  // in each part

struct Located {
    int route;
    Node member;  // a visit of the route
    int size;
    Cost side = 0;
};

// Sorts by which of two random members is nearer, which needs no coordinates, and cuts where each
// side has its share of the stops.
void halve(const Problem& problem, std::span<Located> routes, int count, Random& random,
           std::vector<std::span<Located>>& groups) {
    if (count == 1) return groups.push_back(routes);
    const Node first = random.any_of(routes).member;
    const Node second = random.any_of(routes).member;
    const Node pole = second != first ? second : routes[routes[0].member == first].member;
    std::int64_t stops = 0;
    for (Located& route : routes) {
        route.side = problem.cost(first, route.member) - problem.cost(pole, route.member);
        stops += route.size;
    }
    std::ranges::stable_sort(routes, {}, &Located::side);
    const int half = count / 2;
    int cut = 0;
    for (std::int64_t left = stops * half / count; 2 * left > routes[cut].size; ++cut) {
        left -= routes[cut].size;
    }
    cut = std::clamp(cut, half, static_cast<int>(routes.size()) - (count - half));
    halve(problem, routes.first(cut), half, random, groups);
    halve(problem, routes.subspan(cut), count - half, random, groups);
}

}  // namespace

std::vector<Part> split_into_regions(const Problem& problem, const Routes& routes, int count,
                                     int most_routes, Random& random) {
    std::vector<Located> used;
    for (int route = 0; route < std::ssize(routes); ++route) {
        if (routes[route].empty()) continue;
        const Node member = random.any_of(routes[route]);
        used.push_back({route, problem.is_visit(member) ? member : routes[route][0],
                        static_cast<int>(routes[route].size())});
    }
    if (used.empty()) return {};
    std::vector<std::span<Located>> groups;
    halve(problem, used, std::min<int>(count, used.size()), random, groups);

    std::vector<Part> parts(groups.size());
    std::vector<bool> is_served(problem.request_count());
    for (std::size_t part = 0; part < parts.size(); ++part) {
        for (const Located& located : groups[part]) {
            parts[part].vehicles.push_back(located.route);
            for (Node node : routes[located.route]) {
                if (!problem.is_visit(node)) continue;
                parts[part].requests.push_back(problem.visit(node).request);
                is_served[problem.visit(node).request] = true;
            }
        }
    }
    for (int request = 0; request < problem.request_count(); ++request) {
        if (is_served[request]) continue;
        const Node visit = problem.visits_of(problem.leader(request)).front();
        const auto nearest = std::ranges::min_element(groups, {}, [&](std::span<Located> group) {
            return problem.cost(visit, group[group.size() / 2].member);
        });
        parts[nearest - groups.begin()].requests.push_back(request);
    }
    int spare = most_routes - static_cast<int>(used.size());
    std::size_t turn = random.below(static_cast<int>(parts.size()));
    for (int type = 0; type < problem.type_count(); ++type) {
        int left = kIdlePerType * static_cast<int>(parts.size());
        for (int route : problem.vehicles_of(type)) {
            // An idle vehicle that must be used is a breach, which some part has to count.
            if ((left <= 0 || spare <= 0) && !problem.type(route).required) break;
            if (!routes[route].empty()) continue;
            parts[turn++ % parts.size()].vehicles.push_back(route);
            --left;
            --spare;
        }
    }
    return parts;
}

}  // namespace tourwright::fleet
