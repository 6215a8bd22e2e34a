#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/unique_ptr.h>
#include <nanobind/stl/vector.h>

#include "bindings/arrays.h"
#include "fleet/assessment.h"
#include "fleet/enumeration.h"
#include "fleet/grown_sets.h"
#include "fleet/search/search.h"

namespace tourwright::bindings {
namespace {

using namespace fleet;
using Table = Input<double, nb::ndim<2>>;

// A problem with what its searches and proofs share.
struct Engine {
    explicit Engine(ProblemData data)
        : problem(std::move(data)), neighbourhood(problem), evaluator(problem, Effort::kExact) {}

    Problem problem;
    Neighbourhood neighbourhood;
    Evaluator<kAllRules> evaluator;
};

Routes unnumbered(const Problem& problem, Routes routes) {
    for (auto& nodes : routes) nodes = problem.unnumbered(std::move(nodes));
    return routes;
}

Routes in_best_windows(const Problem& problem, Routes routes) {
    if (!problem.has_later_windows() || !problem.is_timed()) return routes;
    for (int route = 0; route < std::ssize(routes); ++route) {
        const std::vector<Node> given = routes[route];
        if (!given.empty()) best_schedule(problem, route, given, Effort::kExact, &routes[route]);
    }
    return routes;
}

auto grow_fleet_sets(const EdgeInput& edges, const Input<double>& values, const Table& to_bases,
                     const Table& demands, std::uint64_t seed, bool wants_large_sets) {
    if (values.size() != edges.shape(0) || demands.shape(0) != to_bases.shape(0)) {
        throw std::invalid_argument("the arrays do not match");
    }
    const auto count = [](std::size_t size) { return static_cast<int>(size); };
    auto [capacity_cuts, crossing_cuts] = grow_sets(
        {count(to_bases.shape(0)), to_edges(edges), view(values), count(to_bases.shape(1)),
         view(to_bases), count(demands.shape(1)), view(demands), wants_large_sets},
        seed);
    std::vector<std::pair<std::vector<Node>, int>> needs;
    std::vector<std::tuple<std::vector<Node>, Node, Node>> crossings;
    for (auto& cut : capacity_cuts) needs.emplace_back(std::move(cut.stops), cut.routes);
    for (auto& cut : crossing_cuts)
        crossings.emplace_back(std::move(cut.stops), cut.first, cut.last);
    return std::pair(std::move(needs), std::move(crossings));
}

void bind_engine(nb::module_& module) {
    using namespace nb::literals;
    nb::class_<Assessment>(module, "FleetAssessment")
        .def_ro("breaches", &Assessment::breaches)
        .def_ro("may_be_valid", &Assessment::may_be_valid)
        .def_ro("lengths", &Assessment::lengths)
        .def_ro("costs", &Assessment::costs);

    nb::class_<Engine>(module, "FleetEngine")
        .def(nb::init<ProblemData>(), nb::keep_alive<1, 2>(), WithoutGil())
        .def_prop_ro("has_windows", [](const Engine& self) { return self.problem.rules().windows; })
        .def_prop_ro("has_unlike_vehicles",
                     [](const Engine& self) { return self.problem.has_unlike_vehicles(); })
        .def_prop_ro("typical_leg",
                     [](const Engine& self) { return self.neighbourhood.typical_leg(); })
        .def(
            "assess",
            [](const Engine& self, Routes routes) {
                return assess(self.evaluator, self.problem.numbered(std::move(routes)));
            },
            WithoutGil())
        .def("assess_route",
             [](const Engine& self, int route, std::vector<Node> nodes) {
                 return assess(self.evaluator, route,
                               self.problem.numbered(route, std::move(nodes)));
             })
        .def(
            "enumerate",
            [](const Engine& self, const Deadline& deadline) {
                const auto routes = enumerate(self.evaluator, deadline);
                return routes ? std::optional(unnumbered(self.problem, *routes)) : std::nullopt;
            },
            WithoutGil())
        .def(
            "search",
            [](const Engine& self, Routes routes, std::uint64_t seed) {
                routes = in_best_windows(self.problem, self.problem.numbered(std::move(routes)));
                return Search::make(self.problem, self.neighbourhood, routes, seed);
            },
            "routes"_a, "seed"_a, nb::keep_alive<0, 1>(), WithoutGil());
}

void bind_search_of_fleets(nb::module_& module) {
    using namespace nb::literals;
    nb::class_<Heat>(module, "FleetHeat")
        .def(nb::init<double, double, double, double>(), nb::kw_only(), "temperature"_a,
             "penalty_growth"_a, "tolerance"_a, "slack_price"_a);

    nb::class_<Score>(module, "FleetScore")
        .def_ro("breaches", &Score::breaches)
        .def_ro("missing", &Score::missing)
        .def_ro("longest", &Score::longest)
        .def_ro("total", &Score::total);

    nb::class_<Search>(module, "FleetSearch")
        .def("start_from_savings", &Search::start_from_savings, WithoutGil())
        .def("complete", &Search::complete, "strict"_a, "deadline"_a, WithoutGil())
        .def("anneal", &Search::anneal, "steps"_a, "heat"_a, "threads"_a, "repeatable"_a,
             "deadline"_a, WithoutGil())
        .def("soften", &Search::soften, "share"_a)
        .def("mend", &Search::mend, "heat"_a, "for_good"_a, "deadline"_a, WithoutGil())
        .def("pack", &Search::pack, WithoutGil())
        .def("excuse_absences", &Search::excuse_absences)
        .def("retire_a_route", &Search::retire_a_route)
        .def("nearest_miss",
             [](Search& self, int request) {
                 auto [vehicle, nodes] = self.nearest_miss(request);
                 return std::pair(vehicle, self.problem().unnumbered(std::move(nodes)));
             })
        .def_prop_ro("route_count", &Search::route_count)
        .def_prop_ro("score", &Search::score)
        .def_prop_ro("best_score", &Search::best_score)
        .def("routes", [](const Search& self) { return unnumbered(self.problem(), self.routes()); })
        .def("best_routes",
             [](const Search& self) { return unnumbered(self.problem(), self.best_routes()); });
}

}  // namespace

void bind_fleet(nb::module_& module) {
    module.attr("MOST_ENUMERATED_STOPS") = kMostEnumerated;
    module.def("grow_fleet_sets", grow_fleet_sets, WithoutGil());
    bind_engine(module);
    bind_search_of_fleets(module);
}

}  // namespace tourwright::bindings
