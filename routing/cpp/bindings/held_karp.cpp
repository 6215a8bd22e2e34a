#include <nanobind/stl/optional.h>

#include "bindings/arrays.h"
#include "bindings/counts.h"
#include "core/geometry/near_edges.h"
#include "tsp/bounds/alpha.h"
#include "tsp/heuristics/lin_kernighan/greedy.h"
#include "tsp/heuristics/lin_kernighan/neighbourhood.h"

namespace tourwright::bindings {

using namespace nb::literals;

void bind_held_karp(nb::module_& module) {
    nb::class_<HeldKarp>(module, "HeldKarp")
        .def(
            "__init__",
            [](HeldKarp* self, const Instance& instance, int threads, const Deadline& deadline) {
                new (self) HeldKarp(instance, thread_count(threads), deadline);
            },
            "instance"_a, "threads"_a, "deadline"_a, nb::keep_alive<1, 2>(), WithoutGil())
        .def("certify", &HeldKarp::certify, "deadline"_a, WithoutGil())
        .def("ascend", &HeldKarp::ascend, "steps"_a, "first"_a, "last"_a, "seconds"_a, "deadline"_a,
             WithoutGil())
        .def(
            "widen",
            [](HeldKarp& self, int count, const Deadline& deadline) {
                self.widen(per_node(count), deadline);
            },
            "per_node"_a, "deadline"_a, WithoutGil())
        .def(
            "add_tour",
            [](HeldKarp& self, const Input<Node>& tour) {
                without_gil([&] { self.add_tour(to_order(tour, self.instance())); });
            },
            "tour"_a)
        .def("start_from_assignment", &HeldKarp::start_from_assignment, "deadline"_a, WithoutGil())
        .def("quadrant_arcs",
             [](const HeldKarp& self) {
                 return to_numpy(without_gil(
                     [&] { return quadrant_arcs(self.instance(), self.graph(), self.threads()); }));
             })
        .def("graph", [](const HeldKarp& self) { return to_numpy(self.graph()); })
        .def("penalties", [](const HeldKarp& self) { return to_numpy(self.penalties()); })
        .def_prop_ro("scale", &HeldKarp::scale)
        .def(
            "alpha_nearest",
            [](const HeldKarp& self, int count, int threads, const Deadline& deadline) {
                return to_numpy(without_gil([&] {
                    return alpha_nearest(self, per_node(count), thread_count(threads), deadline);
                }));
            },
            "per_node"_a, "threads"_a, "deadline"_a)
        .def(
            "greedy_tour",
            [](const HeldKarp& self, const Deadline& deadline) {
                return to_numpy(without_gil([&] {
                    deadline.check();
                    const auto edges = lightest_first(self.index(), self.graph(), self.threads());
                    return greedy_tour(self.index(), edges, deadline, self.threads());
                }));
            },
            "deadline"_a)
        .def(
            "neighbourhood",
            [](const HeldKarp& self, const EdgeInput& arcs, int threads, const Deadline& deadline) {
                nb::gil_scoped_release release;
                deadline.check();
                return Neighbourhood(self.instance(), to_edges(arcs, self.instance()),
                                     self.penalties(), self.scale(), thread_count(threads));
            },
            "arcs"_a, "threads"_a, "deadline"_a, nb::keep_alive<0, 1>());
}

}  // namespace tourwright::bindings
