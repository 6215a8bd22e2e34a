// A fleet's data crosses into C++ here, each field by its name.

#include <nanobind/stl/array.h>
#include <nanobind/stl/vector.h>

#include <numeric>

#include "bindings/arrays.h"
#include "fleet/problem_data.h"

namespace tourwright::bindings {
namespace {

using namespace fleet;
using namespace nb::literals;
using Column = Input<std::int64_t>;
using LoadColumn = Input<std::int64_t, nb::shape<-1, kMostUnits>>;

// The locations are the first nodes of an instance made from points.
Travel between_points(const Instance& instance, Node locations, double unit, Scale scale,
                      bool tabulated) {
    if (!instance.geometry() || locations > instance.first_hub()) {
        throw std::invalid_argument("the instance has no point for each location");
    }
    std::vector<Node> nodes(locations);
    std::iota(nodes.begin(), nodes.end(), 0);
    return {instance.geometry()->subset(nodes), unit,
            unit * static_cast<double>(instance.largest_cost()), scale, tabulated};
}

Travel from_table(const Input<double, nb::ndim<2>>& table, std::vector<Node> rows, Scale scale,
                  bool tabulated) {
    if (table.shape(0) != table.shape(1)) throw std::invalid_argument("the table is not square");
    return {view(table), static_cast<Node>(table.shape(0)), std::move(rows), scale, tabulated};
}

template <class First, class... Others>
std::size_t common_length(const First& first, const Others&... others) {
    if (((others.shape(0) != first.shape(0)) || ...)) {
        throw std::invalid_argument("the columns differ in length");
    }
    return first.shape(0);
}

std::vector<Work> work_of(const Column& service, const Column& setup) {
    std::vector<Work> work(common_length(service, setup));
    for (std::size_t row = 0; row < work.size(); ++row) work[row] = {service(row), setup(row)};
    return work;
}

void set_visits(ProblemData& data, const Column& location, const Column& request,
                const Column& is_later_window, const Column& service, const Column& setup,
                const Column& earliest, const Column& latest, const Column& due,
                const Input<double>& late_rate, const Column& release, const Column& max_ride,
                const LoadColumn& delivery, const LoadColumn& pickup, const LoadColumn& shipped) {
    data.visits.resize(common_length(location, request, is_later_window, service, setup, earliest,
                                     latest, due, late_rate, release, max_ride, delivery, pickup,
                                     shipped));
    for (std::size_t row = 0; row < data.visits.size(); ++row) {
        Visit& visit = data.visits[row];
        visit = {.location = static_cast<Node>(location(row)),
                 .request = static_cast<int>(request(row)),
                 .is_later_window = is_later_window(row) != 0,
                 .work = {service(row), setup(row)},
                 .earliest = earliest(row),
                 .latest = latest(row),
                 .due = due(row),
                 .late_rate = late_rate(row),
                 .release = release(row),
                 .max_ride = max_ride(row)};
        std::copy_n(&delivery(row, 0), kMostUnits, visit.delivery.begin());
        std::copy_n(&pickup(row, 0), kMostUnits, visit.pickup.begin());
        std::copy_n(&shipped(row, 0), kMostUnits, visit.shipped.begin());
    }
}

void set_requests(ProblemData& data, const Column& penalty, const Column& skill,
                  const Column& partner, const Column& is_pickup, const Column& max_ride) {
    data.requests.resize(common_length(penalty, skill, partner, is_pickup, max_ride));
    for (std::size_t row = 0; row < data.requests.size(); ++row) {
        data.requests[row] = {.penalty = penalty(row),
                              .skill = static_cast<int>(skill(row)),
                              .partner = static_cast<int>(partner(row)),
                              .is_pickup = is_pickup(row) != 0,
                              .max_ride = max_ride(row)};
    }
}

void bind_travel(nb::module_& module) {
    nb::class_<Scale>(module, "FleetScale")
        .def(nb::init<double, Cost, double>(), nb::kw_only(), "step"_a, "ceiling"_a, "noise"_a);
    nb::class_<Travel>(module, "FleetTravel")
        .def_static("between_points", between_points, WithoutGil())
        .def_static("from_table", from_table, "table"_a.noconvert(), "rows"_a, "scale"_a,
                    "tabulated"_a, nb::keep_alive<0, 1>(), WithoutGil());
}

void bind_vehicle_types(nb::module_& module) {
    nb::class_<Window>(module, "FleetWindow")
        .def(nb::init<Duration, Duration>(), nb::kw_only(), "earliest"_a, "latest"_a);
    nb::class_<Break>(module, "FleetBreak")
        .def(nb::init<Duration, std::vector<Window>>(), nb::kw_only(), "duration"_a, "windows"_a);
    nb::class_<Rates>(module, "FleetRates")
        .def(nb::init<double, double, double, double>(), nb::kw_only(), "per_distance"_a,
             "per_duration"_a, "per_driving"_a, "per_work"_a);
    nb::class_<VehicleType>(module, "FleetVehicleType")
        .def(nb::init<int, int, Node, Node, Cost, Rates, bool, Loads, Duration, Duration, Duration,
                      Duration, Cost, double, int, int, int, Node, Duration, std::vector<Break>,
                      std::vector<std::uint64_t>>(),
             nb::kw_only(), "count"_a, "profile"_a, "start"_a, "end"_a, "fixed_cost"_a, "rates"_a,
             "required"_a, "capacity"_a, "shift_start"_a, "shift_end"_a, "max_duration"_a,
             "max_driving"_a, "max_distance"_a, "max_exposure"_a, "min_stops"_a, "max_stops"_a,
             "reloads"_a, "reload_at"_a, "reload_time"_a, "breaks"_a, "skills"_a);
}

}  // namespace

void bind_fleet_data(nb::module_& module) {
    module.attr("FLEET_UNITS") = kMostUnits;
    module.attr("FLEET_MOST_SUMMED") = kMostSummed;
    module.attr("FLEET_NO_LIMIT") = kNoLimit;
    bind_travel(module);
    bind_vehicle_types(module);
    nb::class_<Rounding>(module, "FleetRounding")
        .def(nb::init<Cost, Duration, Loads>(), nb::kw_only(), "cost"_a, "time"_a, "load"_a);
    nb::class_<ProblemData>(module, "FleetData")
        .def(
            "__init__",
            [](ProblemData* self, std::vector<VehicleType> vehicle_types, int units,
               bool longest_route, Rounding rounding) {
                new (self) ProblemData{
                    {}, {}, {}, std::move(vehicle_types), {}, units, longest_route, rounding};
            },
            nb::kw_only(), "vehicle_types"_a, "units"_a, "longest_route"_a, "rounding"_a)
        .def("set_visits", set_visits, nb::kw_only(), "location"_a, "request"_a,
             "is_later_window"_a, "service"_a, "setup"_a, "earliest"_a, "latest"_a, "due"_a,
             "late_rate"_a, "release"_a, "max_ride"_a, "delivery"_a, "pickup"_a, "shipped"_a)
        .def("set_requests", set_requests, nb::kw_only(), "penalty"_a, "skill"_a, "partner"_a,
             "is_pickup"_a, "max_ride"_a)
        .def(
            "add_profile",
            [](ProblemData& self, const Travel& costs, const Travel* times, const Column& service,
               const Column& setup) {
                self.profiles.push_back({&costs, times, work_of(service, setup)});
            },
            nb::kw_only(), "costs"_a, "times"_a.none(), "service"_a, "setup"_a,
            nb::keep_alive<1, 2>(), nb::keep_alive<1, 3>())
        .def(
            "add_quota",
            [](ProblemData& self, int least, int most, const EdgeInput& legs) {
                self.quotas.push_back({least, most, to_edges(legs)});
            },
            nb::kw_only(), "least"_a, "most"_a, "legs"_a);
}

}  // namespace tourwright::bindings
