#include <nanobind/stl/optional.h>
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/unique_ptr.h>
#include <nanobind/stl/vector.h>

#include "bindings/arrays.h"
#include "branch_and_cut/relaxation/core_lp.h"
#include "branch_and_cut/relaxation/pricing.h"

namespace tourwright::bindings {
namespace {

using namespace nb::literals;
using namespace lp;

void require(bool holds, const char* message) {
    if (!holds) throw std::invalid_argument(message);
}

void make_snapshot(Snapshot* self, std::shared_ptr<const Instance> instance, const EdgeInput& edges,
                   const Input<int>& degrees) {
    const Node size = instance->size();
    require(std::cmp_equal(degrees.size(), size), "each node needs a degree");
    double total = 0;
    for (int degree : view(degrees)) {
        require(degree >= 2 && degree % 2 == 0, "a degree must be even and positive");
        total += degree;
    }
    require(total <= 8.0 * size, "the depots are visited too often");
    new (self) Snapshot(
        Relaxation(instance, to_edges(edges, *instance), {degrees.data(), degrees.data() + size}));
}

// The costs, the columns' ranges, the rows' ranges, and the entries as (row, column, value).
nb::tuple describe_model(const CoreLp& self) {
    const Model model = self.model();
    const auto to_table = [](const std::vector<Range>& ranges) {
        std::vector<double> ends;
        for (auto [lower, upper] : ranges) ends.insert(ends.end(), {lower, upper});
        return to_numpy(std::move(ends), 2);
    };
    std::vector<int> entries;
    for (int row = 0; row < model.by_row.size(); ++row) {
        model.by_row.for_each(row, [&](int column, float value) {
            entries.insert(entries.end(), {row, column, static_cast<int>(value)});
        });
    }
    return nb::make_tuple(to_numpy(model.costs), to_table(model.columns), to_table(model.rows),
                          to_numpy(std::move(entries), 3));
}

const Split& checked(const Split& split, const Relaxation& relaxation) {
    require(split.column < relaxation.column_count() &&
                std::ranges::all_of(
                    split.sets,
                    [&](const cuts::CutSet& set) { return set.nodes.back() < relaxation.size(); }),
            "the split belongs to another relaxation");
    return split;
}

void make_prober(Prober* self, const CoreLp& lp, std::vector<Split> splits) {
    for (const Split& split : splits) checked(split, lp.relaxation());
    new (self) Prober(lp, std::move(splits));
}

void bind_core_lp(nb::module_& module) {
    nb::enum_<Status>(module, "LpStatus")
        .value("OPTIMAL", Status::kOptimal)
        .value("INFEASIBLE", Status::kInfeasible)
        .value("STOPPED", Status::kStopped)
        .value("FAILED", Status::kFailed);

    nb::class_<Snapshot>(module, "LpSnapshot")
        .def("__init__", make_snapshot, "instance"_a, "edges"_a, "degrees"_a);

    nb::class_<CoreLp>(module, "CoreLp")
        .def(nb::init<Snapshot>(), "snapshot"_a, WithoutGil())
        .def("snapshot", &CoreLp::snapshot, nb::rv_policy::copy)
        .def("model", describe_model)
        .def_prop_ro("scale",
                     [](const CoreLp& self) { return self.relaxation().formulation().scale(); })
        .def_prop_ro(
            "offset",
            [](const CoreLp& self) { return self.relaxation().formulation().total_offset(); })
        .def("edges", [](const CoreLp& self) { return to_numpy(self.relaxation().core().edges()); })
        .def(
            "cost_below",
            [](const CoreLp& self, Cost cost) { return self.relaxation().lattice().below(cost); },
            "cost"_a)
        .def(
            "favour",
            [](CoreLp& self, const EdgeInput& edges) {
                self.favour(to_edges(edges, self.relaxation().formulation().instance()));
            },
            "edges"_a)
        .def("solve", &CoreLp::solve, "deadline"_a, WithoutGil())
        .def_prop_rw("discount", &CoreLp::discount, &CoreLp::set_discount)
        .def_prop_ro("value", &CoreLp::value)
        .def_prop_ro("pivots", &CoreLp::pivots)
        .def_prop_ro("is_integral", &CoreLp::is_integral)
        .def_prop_ro("is_within_bounds", &CoreLp::is_within_bounds)
        .def("costs", [](const CoreLp& self) { return to_numpy(self.model().costs); })
        .def("x", [](const CoreLp& self) { return to_numpy(self.x()); })
        .def("reduced_costs", [](const CoreLp& self) { return to_numpy(self.reduced_costs()); })
        .def(
            "add_columns",
            [](CoreLp& self, const EdgeInput& edges) {
                return self.add_columns(
                    to_edges(edges, self.relaxation().formulation().instance()));
            },
            "edges"_a, WithoutGil())
        .def(
            "add_cuts",
            [](CoreLp& self, const cuts::Round& round, int limit) {
                require(round.size() == self.relaxation().size() && limit >= 0,
                        "the round is of another problem");
                self.add_cuts(round, limit);
            },
            "round"_a, "limit"_a, WithoutGil())
        .def(
            "age",
            [](CoreLp& self, cuts::Pool& pool) {
                require(pool.node_count() == self.relaxation().size(),
                        "the pool is of another problem");
                self.age(pool);
            },
            "pool"_a, WithoutGil())
        .def(
            "purge",
            [](CoreLp& self, int row_age, int column_age, int spared) {
                self.purge(row_age, column_age, std::max(spared, 0));
            },
            "row_age"_a, "column_age"_a, "spared"_a, WithoutGil())
        .def(
            "start_round",
            [](const CoreLp& self, std::uint64_t seed, std::shared_ptr<const Deadline> deadline) {
                const Relaxation& relaxation = self.relaxation();
                return std::make_unique<cuts::Round>(relaxation.support(self.x()),
                                                     relaxation.global_cuts(), seed,
                                                     std::move(deadline));
            },
            "seed"_a, "deadline"_a)
        .def("edge_splits",
             [](const CoreLp& self) { return edge_splits(self.relaxation(), self.x()); })
        .def(
            "set_splits",
            [](const CoreLp& self, int count) {
                return set_splits(self.relaxation(), self.x(), self.duals(), std::max(count, 0));
            },
            "count"_a, WithoutGil())
        .def(
            "bundle_splits",
            [](const CoreLp& self, int count) {
                return bundle_splits(self.relaxation(), self.x(), std::clamp(count, 0, 1 << 20));
            },
            "count"_a, WithoutGil())
        .def(
            "branch",
            [](CoreLp& self, const Split& split, bool up) {
                self.branch(checked(split, self.relaxation()), up);
            },
            "split"_a, "up"_a);

    nb::class_<Prober>(module, "Prober")
        .def("__init__", make_prober, "lp"_a, "splits"_a, WithoutGil())
        .def(
            "gain",
            [](const Prober& self, int split, bool up, int pivots, double most,
               const Deadline& deadline) {
                require(split >= 0 && split < self.size(), "there is no such split");
                return self.gain(split, up, pivots, most, deadline);
            },
            "split"_a, "up"_a, "pivots"_a, "most"_a, "deadline"_a, WithoutGil());

    nb::class_<Split>(module, "Split")
        .def_ro("column", &Split::column)
        .def_ro("key", &Split::key)
        .def_ro("fraction", &Split::fraction);
}

void check_same_instance(const Pricer& pricer, const CoreLp& lp) {
    require(&pricer.instance() == &lp.relaxation().formulation().instance(),
            "the pricer is of another problem");
}

void bind_pricing(nb::module_& module) {
    nb::class_<Prices>(module, "Prices")
        .def_ro("bound", &Prices::bound)
        .def_ro("shortfall", &Prices::shortfall)
        .def("entering", [](const Prices& self) { return to_numpy(self.entering); });

    nb::class_<Pricer>(module, "Pricer")
        .def(nb::init<const Instance&>(), "instance"_a, nb::keep_alive<1, 2>(), WithoutGil())
        .def(
            "price",
            [](Pricer& self, CoreLp& lp, std::optional<Cost> ceiling, const Deadline& deadline) {
                check_same_instance(self, lp);
                if (ceiling) ceiling = std::clamp(*ceiling, -4 * kMaxTotal - 1, 4 * kMaxTotal);
                return self.price(lp.relaxation(), lp.duals(), ceiling, deadline);
            },
            "lp"_a, "ceiling"_a.none(), "deadline"_a, WithoutGil())
        .def(
            "repair",
            [](Pricer& self, const CoreLp& lp, const Deadline& deadline) {
                check_same_instance(self, lp);
                return self.repair(lp.relaxation(), lp.duals(), deadline);
            },
            "lp"_a, "deadline"_a, WithoutGil());
}

}  // namespace

void bind_lp(nb::module_& module) {
    bind_core_lp(module);
    bind_pricing(module);
}

}  // namespace tourwright::bindings
