#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "bindings/arrays.h"
#include "salesmen/solver.h"
#include "tsp/bounds/assignment.h"
#include "tsp/bounds/connectivity.h"
#include "tsp/reductions/side_roads.h"

namespace tourwright::bindings {
namespace {

using namespace nb::literals;
using gavish_srikanth::Solver;

using CostAndTour = std::pair<Cost, std::vector<Node>>;

auto side_roads(const Input<double, nb::ndim<2>>& table, double tolerance,
                const Deadline& deadline) {
    const auto is_finite = [](double cost) { return std::abs(cost) < 1e300; };
    if (table.shape(0) != table.shape(1) || !std::ranges::all_of(view(table), is_finite)) {
        throw std::invalid_argument("the table must be square, with a finite cost in each cell");
    }
    return find_side_roads(view(table), static_cast<Node>(table.shape(0)), tolerance, deadline);
}

std::optional<CostAndTour> assign_and_patch(const Instance& instance, const Deadline& deadline) {
    auto assignment = least_assignment(instance, deadline);
    if (!assignment) return std::nullopt;
    return CostAndTour(assignment->cost,
                       patch(instance, std::move(assignment->successors), deadline));
}

std::optional<std::tuple<Cost, std::vector<Node>, std::vector<Cost>>> assign(
    const Instance& instance, const Deadline& deadline) {
    const auto found = least_assignment(instance, deadline);
    if (!found) return std::nullopt;
    return std::tuple(found->cost, found->successors, found->potentials);
}

void bind_gavish_srikanth(nb::module_& module) {
    nb::class_<Solver>(module, "GavishSrikanth")
        .def(
            "__init__",
            [](Solver* self, const Instance& instance, int least_routes, int most_routes,
               int min_stops, int max_stops, int max_one_stop_routes, std::vector<int> stops,
               std::vector<int> pins) {
                new (self) Solver(instance, {least_routes, most_routes, min_stops, max_stops,
                                             max_one_stop_routes, stops, pins});
            },
            "instance"_a, "least_routes"_a, "most_routes"_a, "min_stops"_a, "max_stops"_a,
            "max_one_stop_routes"_a, "stops"_a, "pins"_a, nb::keep_alive<1, 2>(), WithoutGil())
        .def("certify", &Solver::certify, "deadline"_a, WithoutGil())
        .def("widen", &Solver::widen, "per_node"_a, "deadline"_a, WithoutGil())
        .def(
            "ascend",
            [](Solver& self, double factor, int patience, std::int64_t steps,
               const Deadline& deadline) {
                if (!(factor > 0 && factor <= 100)) throw std::invalid_argument("a bad factor");
                self.ascend({factor, factor, patience, std::max<std::int64_t>(steps, 1)}, deadline);
            },
            "factor"_a, "patience"_a, "steps"_a, "deadline"_a, WithoutGil())
        .def(
            "offer",
            [](Solver& self, const EdgeInput& edges) {
                self.offer(to_edges(edges, self.model().instance()));
            },
            "edges"_a)
        .def("begin_search", &Solver::begin_search, "ceiling"_a, "most_links"_a, "deadline"_a,
             WithoutGil())
        .def("search", &Solver::search, "steps"_a, "deadline"_a, WithoutGil())
        .def_prop_ro("best_cost",
                     [](const Solver& self) {
                         return self.best() ? std::optional(self.best()->cost) : std::nullopt;
                     })
        .def("best_paths",
             [](const Solver& self) {
                 return self.best().value_or(gavish_srikanth::Routes{}).paths;
             })
        .def_prop_ro("dearest_total",
                     [](const Solver& self) { return self.model().dearest_total(); })
        .def_prop_ro("steps", &Solver::steps)
        .def_prop_ro("subproblems", &Solver::subproblems);
}

}  // namespace

void bind_reductions(nb::module_& module) {
    module.def("connectivity", connectivity, "instance"_a, "deadline"_a, WithoutGil());
    module.def("least_assignment", assign, "instance"_a, "deadline"_a, WithoutGil());
    module.def("assign_and_patch", assign_and_patch, "instance"_a, "deadline"_a, WithoutGil());
    module.def("find_side_roads", side_roads, "table"_a, "tolerance"_a, "deadline"_a, WithoutGil());
    bind_gavish_srikanth(module);
}

}  // namespace tourwright::bindings
