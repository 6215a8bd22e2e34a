#include <nanobind/stl/array.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "bindings/arrays.h"
#include "school/given_plan.h"
#include "school/search.h"
#include "school/trip_pricing.h"

namespace tourwright::bindings {
namespace {

using namespace nb::literals;
using namespace school;

template <int Columns>
using Rows = Input<std::int64_t, nb::shape<-1, Columns>>;
using Table = Input<double, nb::ndim<2>>;

int small(std::int64_t value) { return static_cast<int>(value); }

template <int Columns, class Read>
auto read_rows(const Rows<Columns>& rows, Read read) {
    std::vector<decltype(read(rows.data()))> records;
    for (std::size_t row = 0; row < rows.shape(0); ++row) {
        records.push_back(read(rows.data() + row * Columns));
    }
    return records;
}

Travel travel_between_points(const Input<double, nb::shape<-1, 3>>& rows, Metric metric,
                             double scale, double pace) {
    std::vector<Point> points(rows.shape(0));
    for (std::size_t row = 0; row < points.size(); ++row) {
        points[row] = {rows(row, 0), rows(row, 1), rows(row, 2)};
    }
    return {Geometry(std::move(points), metric, scale), pace};
}

Travel travel_by_tables(const Table& distances, double distance_scale, const Table& times,
                        double time_scale) {
    const std::size_t size = distances.shape(0);
    if (size == 0 || distances.size() != size * size || times.size() != size * size) {
        throw std::invalid_argument("the tables must be square and of one size");
    }
    return {static_cast<Node>(size), view(distances), distance_scale, view(times), time_scale};
}

void make_district(District* self, const Travel& travel, const Rows<3>& schools,
                   const Rows<2>& sites, const Rows<4>& riders, const Rows<2>& choices,
                   const Rows<4>& types, std::array<Time, 3> dwell, bool split_stops) {
    using Row = const std::int64_t*;
    auto listed = read_rows<4>(riders, [](Row row) {
        return Rider{small(row[0]), {small(row[1]), small(row[2])}, row[3], {}};
    });
    for (std::size_t row = 0; row < choices.shape(0); ++row) {
        listed.at(choices(row, 0)).sites.push_back(small(choices(row, 1)));
    }
    const auto school = [](Row row) { return School{small(row[0]), row[1], row[2]}; };
    const auto site = [](Row row) { return Site{small(row[0]), small(row[1])}; };
    const auto type = [](Row row) {
        return BusType{small(row[0]), {small(row[1]), small(row[2])}, small(row[3])};
    };
    new (self) District(travel, read_rows<3>(schools, school), read_rows<2>(sites, site),
                        std::move(listed), read_rows<4>(types, type),
                        {dwell[0], dwell[1], dwell[2]}, split_stops);
}

// Rows of (bus, node, school, rider) in the order of travel; at a school the rider is -1.
Output<int> best_calls(const Search& search) {
    std::vector<int> rows;
    for (int index = 0; index < std::ssize(search.best()); ++index) {
        const Bus& bus = search.best()[index];
        for (const Call& call : bus.calls) {
            if (call.at_school()) rows.insert(rows.end(), {index, call.node, call.school, kNone});
            for (Seat seat : bus.seats) {
                if (seat.call != call.tag) continue;
                rows.insert(rows.end(), {index, call.node, call.school, seat.rider});
            }
        }
    }
    return to_numpy(std::move(rows), 4);
}

// From rows as best_calls gives them.
void start_from(Search& search, const Rows<4>& calls) {
    const auto visits = read_rows<4>(calls, [](const std::int64_t* row) {
        return Visit{small(row[0]), small(row[1]), small(row[2]), small(row[3])};
    });
    search.start_from(buses_of_plan(search.district(), visits));
}

void make_closure(MetricClosure* self, const Input<std::int32_t, nb::ndim<2>>& legs, int first_via,
                  const Deadline& deadline) {
    nb::gil_scoped_release release;
    new (self) MetricClosure({legs.data(), legs.data() + legs.size()}, small(legs.shape(0)),
                             first_via, deadline);
}

void make_network(TripNetwork* self, const MetricClosure& costs, const MetricClosure& times,
                  int school, const Rows<2>& origins, std::vector<Time> slots, Time latest,
                  Time horizon) {
    using Row = const std::int64_t*;
    const auto origin = [](Row row) { return Origin{small(row[0]), row[1]}; };
    new (self) TripNetwork(costs, times, school, read_rows<2>(origins, origin),
                           {std::move(slots), latest}, horizon);
}

void bind_trips(nb::module_& module) {
    nb::class_<MetricClosure>(module, "SchoolClosure")
        .def("__init__", make_closure, "legs"_a, "first_via"_a, "deadline"_a)
        .def("table",
             [](const MetricClosure& self) { return to_numpy(self.table(), self.size()); });

    nb::class_<PricedTrip>(module, "SchoolTrip")
        .def_ro("reduced_cost", &PricedTrip::reduced_cost)
        .def_ro("cost", &PricedTrip::cost)
        .def_ro("origin", &PricedTrip::origin)
        .def_ro("slot", &PricedTrip::slot)
        .def_ro("zones", &PricedTrip::zones)
        .def_ro("stops", &PricedTrip::stops);

    nb::class_<TripNetwork>(module, "SchoolTripNetwork")
        .def("__init__", make_network, "costs"_a, "times"_a, "school"_a, "origins"_a, "slots"_a,
             "latest"_a, "horizon"_a, nb::keep_alive<1, 2>(), nb::keep_alive<1, 3>())
        .def_ro_static("MOST_ZONES", &kMostZones)
        .def(
            "add_zone",
            [](TripNetwork& self, std::vector<int> stops, int seats, int wheelchairs, Time halt,
               Time max_ride) {
                self.add_zone({std::move(stops), {seats, wheelchairs}, halt, max_ride});
            },
            "stops"_a, "seats"_a, "wheelchairs"_a, "halt"_a, "max_ride"_a)
        .def(
            "price",
            [](TripNetwork& self, const Input<Cost>& prizes, const Input<Cost>& charges,
               const Input<Cost>& rewards, bool counts_cost, std::array<int, 2> room,
               double caution, int most_stops, int most_work, int most_trips,
               const Deadline& deadline) {
                const TripDuals duals{view(prizes), view(charges), view(rewards), counts_cost};
                auto priced = without_gil([&] {
                    return price_trips(self, {room[0], room[1]}, duals,
                                       {caution, most_stops, most_work, most_trips}, deadline);
                });
                return std::tuple(std::move(priced.trips), priced.least, priced.work);
            },
            "prizes"_a, "charges"_a, "rewards"_a, "counts_cost"_a, "room"_a, "caution"_a,
            "most_stops"_a, "most_work"_a, "most_trips"_a, "deadline"_a);
}

}  // namespace

void bind_school(nb::module_& module) {
    bind_trips(module);

    nb::class_<Travel>(module, "SchoolTravel")
        .def_static("between_points", travel_between_points, "points"_a, "metric"_a, "scale"_a,
                    "pace"_a)
        .def_static("by_tables", travel_by_tables, "distances"_a.noconvert(), "distance_scale"_a,
                    "times"_a.noconvert(), "time_scale"_a, nb::keep_alive<0, 1>(),
                    nb::keep_alive<0, 3>());

    nb::class_<District>(module, "SchoolDistrict")
        .def("__init__", make_district, "travel"_a, "schools"_a, "sites"_a, "riders"_a, "choices"_a,
             "types"_a, "dwell"_a, "split_stops"_a, nb::keep_alive<1, 2>());

    nb::class_<Search>(module, "SchoolSearch")
        .def(nb::init<const District&, bool, std::uint64_t>(), "district"_a, "fewest_buses"_a,
             "seed"_a, nb::keep_alive<1, 2>())
        .def("allow_mixed_loads", &Search::allow_mixed_loads)
        .def("start_from", start_from, "calls"_a)
        .def("construct", &Search::construct, "riders"_a, WithoutGil())
        .def("save_buses", &Search::save_buses, "steps"_a, "temperature"_a, "enough"_a,
             "deadline"_a, WithoutGil())
        .def("shorten_routes", &Search::shorten_routes, "steps"_a, "temperature"_a, "deadline"_a,
             WithoutGil())
        .def("shorten_walks", &Search::shorten_walks, WithoutGil())
        .def(
            "resume_from",
            [](Search& self, const Search& other) {
                if (&self.district() != &other.district()) {
                    throw std::invalid_argument("another district");
                }
                self.resume_from(other);
            },
            "other"_a)
        .def_prop_ro("score",
                     [](const Search& self) {
                         const Score score = self.best_score();
                         return std::tuple(score.waiting, score.buses, score.distance);
                     })
        .def("calls", best_calls);
}

}  // namespace tourwright::bindings
