#include <nanobind/stl/pair.h>
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/unique_ptr.h>
#include <nanobind/stl/vector.h>

#include <cmath>

#include "bindings/arrays.h"
#include "branch_and_cut/cuts/contracted_round.h"
#include "branch_and_cut/cuts/pool.h"
#include "branch_and_cut/cuts/separators.h"

namespace tourwright::bindings {
namespace {

using namespace nb::literals;
using namespace cuts;
using WeightedSets = std::vector<std::pair<NodeSet, int>>;

void require(bool holds, const char* message) {
    if (!holds) throw std::invalid_argument(message);
}

std::vector<Edge> edges_within(Node size, const EdgeInput& ends) {
    std::vector<Edge> edges = to_edges(ends);
    for (auto [a, b] : edges) {
        require(a != b && std::min(a, b) >= 0 && std::max(a, b) < size,
                "an edge must join two nodes");
    }
    return edges;
}

Graph to_graph(Node size, const EdgeInput& ends, const Input<double>& values) {
    require(size >= 3 && values.size() == ends.shape(0),
            "a support needs 3 nodes, and a value for each edge");
    const std::vector<Edge> edges = edges_within(size, ends);
    for (double value : view(values)) require(value >= 0 && value < 1e6, "a value is out of range");
    std::vector<NodeSet> singles(size);
    for (Node node = 0; node < size; ++node) singles[node] = {node};
    // Contracting nothing merges parallel edges.
    return contract({size, edges, {values.data(), values.data() + values.size()}}, singles).graph;
}

Cut to_cut(WeightedSets sets, int rhs, Node size, bool holds_for_walks) {
    constexpr int kLargest = 1 << 24;
    Cut cut{{}, rhs, holds_for_walks};
    double total = 0;
    for (auto& [nodes, weight] : sets) {
        std::ranges::sort(nodes);
        require(!nodes.empty() && nodes.front() >= 0 && nodes.back() < size &&
                    std::ranges::adjacent_find(nodes) == nodes.end(),
                "a set of a cut needs nodes of the problem, each once");
        require(weight > 0 || !holds_for_walks, "a known cut needs positive weights");
        total += std::abs(1.0 * weight) * static_cast<double>(nodes.size());
        cut.sets.push_back({std::move(nodes), weight});
    }
    require(total < kLargest && std::abs(1.0 * rhs) < kLargest,
            "the numbers of a cut are too large");
    normalise(cut, size);
    return cut;
}

void make_round(Round* self, Node size, const EdgeInput& edges, const Input<double>& values,
                std::vector<std::pair<WeightedSets, int>> known, std::uint64_t seed) {
    Graph support = to_graph(size, edges, values);
    std::vector<SharedCut> shared;
    for (auto& [sets, rhs] : known) {
        shared.push_back(std::make_shared<const Cut>(to_cut(std::move(sets), rhs, size, true)));
    }
    new (self) Round(std::move(support), std::move(shared), seed, std::make_shared<Deadline>());
}

auto describe_found(const Round& round) {
    std::vector<std::pair<std::vector<std::tuple<NodeSet, int, NodeSet>>, int>> described;
    for (const ViolatedCut& each : round.found()) {
        auto& [sets, rhs] = described.emplace_back();
        for (const CutSet& set : each.cut->sets) sets.emplace_back(set.nodes, set.weight, set.half);
        rhs = each.cut->rhs;
    }
    return described;
}

const Round& other_of(const Round& round, const Round& other) {
    require(&other != &round && other.size() == round.size(),
            "that is no other round of this problem");
    return other;
}

double total_violation(const Round& round) {
    double total = 0;
    for (const ViolatedCut& each : round.found()) total += each.violation;
    return total;
}

}  // namespace

void bind_cuts(nb::module_& module) {
    nb::class_<Round>(module, "CutRound")
        .def("__init__", make_round, "size"_a, "edges"_a, "values"_a, "known"_a, "seed"_a)
        .def("__len__", [](const Round& self) { return self.found().size(); })
        .def_prop_ro("size", &Round::size)
        .def_prop_ro("total_violation", total_violation)
        .def("fork", &Round::fork, WithoutGil())
        .def(
            "take_found",
            [](Round& self, const Round& fork) { self.take_found(other_of(self, fork)); }, "fork"_a,
            WithoutGil())
        .def(
            "take_violated",
            [](Round& self, const Round& earlier) { self.take_violated(other_of(self, earlier)); },
            "earlier"_a, WithoutGil())
        .def("found", describe_found)
        .def("edges", [](const Round& self) { return to_numpy(self.support().edges()); })
        .def("values", [](const Round& self) { return to_numpy(self.support().values()); })
        .def(
            "offer",
            [](Round& self, WeightedSets sets, int rhs) {
                return self.offer(to_cut(std::move(sets), rhs, self.size(), false));
            },
            "sets"_a, "rhs"_a);

    nb::class_<ContractedRound>(module, "ContractedRound")
        .def(
            "__init__",
            [](ContractedRound* self, Round& whole, const EdgeInput& joined) {
                new (self) ContractedRound(whole, edges_within(whole.size(), joined));
            },
            "whole"_a, "joined"_a, nb::keep_alive<1, 2>())
        .def("inner", &ContractedRound::inner, nb::rv_policy::reference_internal)
        .def("hand_back", &ContractedRound::hand_back, WithoutGil());

    nb::class_<Pool>(module, "CutPool")
        .def(nb::init<Node, std::size_t>(), "size"_a, "capacity"_a)
        .def("__len__", &Pool::size)
        .def("separate", &Pool::separate, "round"_a, "tightened"_a, WithoutGil());

    const auto bind = [&](const char* name, void (*separator)(Round&)) {
        module.def(name, separator, "round"_a, WithoutGil());
    };
    bind("separate_subtours", separate_subtours);
    bind("separate_blossoms", separate_blossoms);
    bind("separate_shrunk_blossoms", separate_shrunk_blossoms);
    bind("separate_block_combs", separate_block_combs);
    bind("separate_domino_parity", separate_domino_parity);
    bind("separate_by_tightening", separate_by_tightening);
    bind("separate_by_teething", separate_by_teething);
    bind("separate_paths", separate_paths);
    bind("separate_clique_trees", separate_clique_trees);
}

}  // namespace tourwright::bindings
