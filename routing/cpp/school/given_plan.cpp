#include "school/given_plan.h"

#include <stdexcept>

namespace tourwright::school {
namespace {

int site_at(const District& district, int rider, Node node) {
    for (int site : district.riders.at(rider).sites) {
        if (district.sites[site].node == node) return site;
    }
    throw std::invalid_argument("a rider cannot walk to the stop");
}

void add_visit(Bus& bus, const District& district, Visit visit, Tag& last_tag) {
    if (visit.rider == kNone) {
        bus.calls.push_back({district.schools.at(visit.school).node, visit.school});
        return;
    }
    const int site = site_at(district, visit.rider, visit.node);
    const Rider& rider = district.riders[visit.rider];
    if (bus.calls.empty() || bus.calls.back().site != site) {
        bus.calls.push_back({visit.node, rider.school, site, ++last_tag});
    }
    Call& call = bus.calls.back();
    call.load = call.load + rider.load;
    call.max_ride = std::min(call.max_ride, rider.max_ride);
    bus.seats.push_back({visit.rider, call.tag});
}

bool ends_empty(const Bus& bus, const District& district) {
    Subset aboard(district.schools.size());
    for (const Call& call : bus.calls) {
        if (!call.at_school()) {
            aboard.insert(call.school);
        } else if (aboard.contains(call.school)) {
            aboard.erase(call.school);
        }
    }
    return aboard.size() == 0;
}

}  // namespace

std::vector<Bus> buses_of_plan(const District& district, std::span<const Visit> visits) {
    std::vector<Bus> buses = idle_buses(district);
    std::vector<char> is_seated(district.riders.size());
    Tag last_tag = 0;
    for (Visit visit : visits) {
        if (visit.rider != kNone && is_seated.at(visit.rider)++) {
            throw std::invalid_argument("a rider boards twice");
        }
        add_visit(buses.at(visit.bus), district, visit, last_tag);
    }
    for (Bus& bus : buses) {
        if (!ends_empty(bus, district)) throw std::invalid_argument("a rider never alights");
        bus.drop_needless_calls();
        bus.refresh(district);
        if (bus.is_valid) continue;
        bus.calls.clear();
        bus.seats.clear();
        bus.refresh(district);
    }
    return buses;
}

}  // namespace tourwright::school
