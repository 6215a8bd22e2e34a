// Column generation for fleets: the routes, the master's rows and the pricing.

#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <unordered_set>

#include "bindings/arrays.h"
#include "fleet/columns/pricer.h"
#include "fleet/columns/proximal.h"
#include "fleet/columns/subset_rows.h"

namespace tourwright::bindings {
namespace {

using namespace fleet::columns;
using namespace nb::literals;
using Integers = Input<std::int64_t>;
using Stops = std::vector<Node>;

constexpr int kMostBuckets = 4096;

void require(bool holds, const char* complaint) {
    if (!holds) throw std::invalid_argument(complaint);
}

void check_routes(const RouteList& routes, Node stops, int kinds) {
    require(routes.fits(stops, kinds), "the routes are of another problem");
}

std::span<const Cost> checked(const Rows& rows, const Integers& duals) {
    const auto is_small = [](Cost dual) { return -kMostPriced <= dual && dual <= kMostPriced; };
    require(std::cmp_equal(duals.size(), rows.size()) && std::ranges::all_of(view(duals), is_small),
            "each row needs a dual within the limit");
    return view(duals);
}

std::span<const Cost> duals_for(const Pricer& pricer, const Rows& rows, const Integers& duals) {
    require(rows.stop_count() == pricer.stop_count() && rows.kind_count() == pricer.kind_count(),
            "the rows are of another problem");
    return checked(rows, duals);
}

template <class Value, class Each>
Output<Value> for_each_route(const RouteList& routes, Each each) {
    std::vector<Value> values;
    for (int route = 0; route < routes.size(); ++route) each(route, values);
    return to_numpy(std::move(values));
}

void bind_routes(nb::module_& module) {
    nb::class_<RouteList>(module, "RouteList")
        .def(nb::init<>())
        .def("__len__", &RouteList::size)
        .def_prop_ro(
            "kinds",
            [](const RouteList& self) {
                return for_each_route<int>(
                    self, [&](int route, auto& all) { all.push_back(self.kind(route)); });
            },
            nb::rv_policy::move)
        .def_prop_ro(
            "costs",
            [](const RouteList& self) {
                return for_each_route<Cost>(
                    self, [&](int route, auto& all) { all.push_back(self.cost(route)); });
            },
            nb::rv_policy::move)
        .def_prop_ro(
            "sizes",
            [](const RouteList& self) {
                return for_each_route<int>(self, [&](int route, auto& all) {
                    all.push_back(static_cast<int>(self.stops(route).size()));
                });
            },
            nb::rv_policy::move)
        .def_prop_ro(
            "stops",
            [](const RouteList& self) {
                return for_each_route<Node>(self, [&](int route, auto& all) {
                    all.insert(all.end(), self.stops(route).begin(), self.stops(route).end());
                });
            },
            nb::rv_policy::move)
        .def(
            "select",
            [](const RouteList& self, const Integers& numbers) {
                RouteList chosen;
                for (std::int64_t route : view(numbers)) {
                    require(0 <= route && route < self.size(), "there is no such route");
                    chosen.add(self, static_cast<int>(route));
                }
                return chosen;
            },
            WithoutGil())
        .def(
            "extend",
            [](RouteList& self, RouteList others) {
                std::unordered_set<std::uint64_t> known;
                for (int route = 0; route < self.size(); ++route) known.insert(self.hash(route));
                for (int route = 0; route < others.size(); ++route) {
                    if (known.insert(others.hash(route)).second) self.add(others, route);
                }
            },
            WithoutGil());
}

void bind_rows(nb::module_& module) {
    nb::class_<Rows>(module, "MasterRows")
        .def(
            "__init__",
            [](Rows* self, Node stops, int kinds,
               std::vector<std::tuple<Stops, Stops, std::vector<int>>> given) {
                require(0 < stops && stops < kMostAmount && 0 < kinds && kinds < kMostAmount,
                        "there must be stops and kinds");
                std::vector<Cut> cuts;
                for (auto& [set, memory, weights] : given) {
                    cuts.push_back({std::move(set), std::move(memory), std::move(weights)});
                }
                new (self) Rows(stops, kinds, std::move(cuts));
            },
            "stops"_a, "kinds"_a, "cuts"_a)
        .def("coefficients",
             [](const Rows& self, const RouteList& routes) {
                 check_routes(routes, self.stop_count(), self.kind_count());
                 auto [starts, rows, values] =
                     without_gil([&] { return coefficients(self, routes); });
                 return nb::make_tuple(to_numpy(std::move(values)), to_numpy(std::move(rows)),
                                       to_numpy(std::move(starts)));
             })
        .def("reduced_costs",
             [](const Rows& self, const RouteList& routes, const Integers& duals) {
                 check_routes(routes, self.stop_count(), self.kind_count());
                 return to_numpy(without_gil(
                     [&] { return reduced_costs(self, routes, checked(self, duals)); }));
             })
        .def(
            "proximal_duals",
            [](const Rows& self, const RouteList& routes, const Input<double>& x, int sweeps,
               const Input<double>& lower, const Input<double>& upper, const Input<double>& dearest,
               const Input<double>& centre, const Input<double>& step) {
                check_routes(routes, self.stop_count(), self.kind_count());
                bool do_match = std::cmp_equal(x.size(), routes.size());
                for (const auto* each : {&lower, &upper, &dearest, &centre, &step}) {
                    do_match &= std::cmp_equal(each->size(), self.size());
                }
                require(do_match, "the arrays do not match");
                std::vector<ProximalRow> limits;
                for (int row = 0; row < self.size(); ++row) {
                    limits.push_back(
                        {lower(row), upper(row), dearest(row), centre(row), step(row)});
                }
                std::vector<double> values(x.data(), x.data() + x.size());
                auto duals = without_gil(
                    [&] { return proximal_duals(self, limits, routes, sweeps, values); });
                return std::pair(to_numpy(std::move(duals)), to_numpy(std::move(values)));
            },
            "routes"_a, "x"_a, nb::kw_only(), "sweeps"_a, "lower"_a, "upper"_a, "dearest"_a,
            "centre"_a, "step"_a)
        .def(
            "separate_subset_rows",
            [](const Rows& self, const RouteList& routes, const Input<double>& x, int most,
               int most_at_a_stop) {
                check_routes(routes, self.stop_count(), self.kind_count());
                const auto is_value = [](double value) {
                    return 0 <= value && value < kMostAmount;
                };
                require(std::cmp_equal(x.size(), routes.size()) &&
                            std::ranges::all_of(view(x), is_value),
                        "each route needs a value");
                std::vector<std::pair<Stops, Stops>> pairs;
                for (Cut& cut : separate_subset_rows(self.stop_count(), routes, view(x), most,
                                                     most_at_a_stop)) {
                    pairs.emplace_back(std::move(cut.stops), std::move(cut.memory));
                }
                return pairs;
            },
            "routes"_a, "x"_a, nb::kw_only(), "most"_a, "most_at_a_stop"_a, WithoutGil());
}

void bind_networks(nb::module_& module) {
    const auto copied = [](const Integers& array) {
        return std::vector<Cost>(array.data(), array.data() + array.size());
    };
    nb::class_<Measure>(module, "RouteMeasure")
        .def(
            "__init__",
            [=](Measure* self, const Integers& at_stops, const Integers& out,
                const Integers& back) {
                new (self) Measure{{}, copied(at_stops), copied(out), copied(back)};
            },
            nb::kw_only(), "at_stops"_a, "out"_a, "back"_a)
        .def(
            "add_term",
            [](Measure& self, const fleet::Travel& travel, double factor, double doubt) {
                require(std::isfinite(factor) && std::isfinite(doubt), "a term must be finite");
                self.terms.push_back({&travel, factor, doubt});
            },
            "travel"_a, nb::kw_only(), "factor"_a, "doubt"_a, nb::keep_alive<1, 2>());
    nb::class_<NetworkData>(module, "RouteNetwork")
        .def(
            "__init__",
            [](NetworkData* self, const Measure& cost, Cost fixed_cost, int tracked) {
                new (self) NetworkData{fixed_cost, cost, {}, tracked};
            },
            "cost"_a, nb::kw_only(), "fixed_cost"_a, "tracked"_a, nb::keep_alive<1, 2>())
        .def(
            "add_resource",
            [](NetworkData& self, const Measure& use, Amount limit,
               const Input<std::int64_t, nb::shape<-1, 3>>& spans) {
                std::vector<std::vector<fleet::Window>> windows(spans.shape(0) ? use.out.size()
                                                                               : 0);
                for (std::size_t row = 0; row < spans.shape(0); ++row) {
                    const auto within = [](Cost time) {
                        return std::clamp<Cost>(time, -1, 2 * kMostAmount);
                    };
                    windows.at(spans(row, 0))
                        .push_back({within(spans(row, 1)), within(spans(row, 2))});
                }
                self.resources.push_back({use, limit, std::move(windows)});
            },
            "use"_a, nb::kw_only(), "limit"_a, "windows"_a, nb::keep_alive<1, 2>());
}

void bind_pricer(nb::module_& module) {
    nb::class_<Effort>(module, "PricingEffort")
        .def(
            "__init__",
            [](Effort* self, int buckets, int width, int values, bool takes_far_arcs,
               int most_labels) {
                require(0 < buckets && buckets <= kMostBuckets && width >= 0 && values >= 0,
                        "no such effort");
                new (self) Effort{buckets, width, values, takes_far_arcs, most_labels};
            },
            nb::kw_only(), "buckets"_a, "width"_a, "values"_a, "takes_far_arcs"_a, "most_labels"_a);
    nb::class_<Priced>(module, "Priced")
        .def_ro("routes", &Priced::routes)
        .def_prop_ro(
            "least", [](const Priced& self) { return to_numpy(self.least); }, nb::rv_policy::move)
        .def_ro("is_complete", &Priced::is_complete)
        .def_ro("labels", &Priced::labels);
    nb::class_<Pricer>(module, "RoutePricer")
        .def(
            "__init__",
            [](Pricer* self, Node stops, const fleet::Travel& travel, int remembered) {
                require(0 < stops && stops < travel.location_count(), "a stop has no location");
                new (self) Pricer(stops, travel, remembered);
            },
            "stops"_a, "travel"_a, nb::kw_only(), "remembered"_a, WithoutGil())
        .def("add_kind", &Pricer::add_kind, "network"_a, nb::kw_only(), "listed"_a, "far_cells"_a,
             nb::keep_alive<1, 2>(), WithoutGil())
        .def(
            "price",
            [](Pricer& self, const Rows& rows, const Integers& duals, Effort effort,
               const Deadline& deadline) {
                return self.price(rows, duals_for(self, rows, duals), effort, deadline);
            },
            WithoutGil())
        .def(
            "narrow",
            [](Pricer& self, const Rows& rows, const Integers& duals, Cost gap, Effort effort,
               int most_paths, const Deadline& deadline) {
                require(0 <= gap && gap <= kMaxCost, "the gap is out of range");
                return self.narrow(rows, duals_for(self, rows, duals), gap, effort, most_paths,
                                   deadline);
            },
            WithoutGil())
        .def(
            "adopt",
            [](Pricer& self, const std::vector<std::pair<int, Stops>>& given) {
                RouteList routes;
                for (const auto& [kind, stops] : given) {
                    const auto is_stop = [&](Node stop) {
                        return 0 <= stop && stop < self.stop_count();
                    };
                    require(0 <= kind && kind < self.kind_count() &&
                                std::ranges::all_of(stops, is_stop),
                            "a route names no kind, or no stop");
                    self.adopt(kind, stops, routes);
                }
                return routes;
            },
            WithoutGil())
        .def("has",
             [](const Pricer& self, const RouteList& routes) {
                 check_routes(routes, self.stop_count(), self.kind_count());
                 return for_each_route<std::uint8_t>(routes, [&](int route, auto& all) {
                     all.push_back(self.has(routes.kind(route), routes.stops(route)));
                 });
             })
        .def("are_within_limits",
             [](const Pricer& self, const RouteList& routes) {
                 check_routes(routes, self.stop_count(), self.kind_count());
                 return for_each_route<std::uint8_t>(routes, [&](int route, auto& all) {
                     all.push_back(self.is_within_limits(routes.kind(route), routes.stops(route)));
                 });
             })
        .def(
            "forbid_cycles",
            [](Pricer& self, const RouteList& routes, int longest, int most_remembered) {
                check_routes(routes, self.stop_count(), self.kind_count());
                return self.forbid_cycles(routes, std::clamp(longest, 0, self.stop_count()),
                                          most_remembered);
            },
            "routes"_a, nb::kw_only(), "longest"_a, "most_remembered"_a, WithoutGil());
}

}  // namespace

void bind_columns(nb::module_& module) {
    module.attr("MOST_TRACKED_RESOURCES") = kMostResources;
    module.attr("MOST_BUCKETS") = kMostBuckets;
    module.attr("MOST_RESOURCE") = kMostAmount;
    module.attr("MOST_PRICED") = kMostPriced;
    module.attr("HEAVIEST_CUT_WEIGHT") = kHeaviestWeight;
    module.attr("MOST_PRICED_SUBSETS") = kMostPricedSubsets;
    bind_routes(module);
    bind_rows(module);
    bind_networks(module);
    bind_pricer(module);
}

}  // namespace tourwright::bindings
