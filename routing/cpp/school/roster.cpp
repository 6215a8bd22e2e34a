#include "school/roster.h"

namespace tourwright::school {
namespace {

void erase_one(std::vector<int>& items, int item) {
    *std::find(items.rbegin(), items.rend(), item) = items.back();
    items.pop_back();
}

template <class Visit>
void for_each_school(const Bus& bus, Visit visit) {
    const auto school_of = [&](const Trip& trip) { return bus.calls[trip.last].school; };
    for (auto trip = bus.trips.begin(); trip != bus.trips.end(); ++trip) {
        const int school = school_of(*trip);
        if (std::ranges::find(bus.trips.begin(), trip, school, school_of) == trip) visit(school);
    }
}

// Moves the riders who board at the calls from `first` on out of a bus.
std::vector<Seat> take_seats(Bus& bus, int first) {
    std::vector<Seat> taken;
    std::erase_if(bus.seats, [&](Seat seat) {
        const bool goes = bus.position_of(seat.call) >= first;
        if (goes) taken.push_back(seat);
        return goes;
    });
    return taken;
}

}  // namespace

std::vector<Bus> idle_buses(const District& district) {
    std::vector<Bus> buses;
    for (int type = 0; type < std::ssize(district.types); ++type) {
        for (int copy = 0; copy < district.types[type].count; ++copy) {
            buses.emplace_back().type = type;
        }
    }
    return buses;
}

void insert_calls(std::vector<Call>& calls, const District& district, int position, int site,
                  int school_position, int rider) {
    const Rider& who = district.riders[rider];
    if (school_position != kNone) {
        calls.insert(calls.begin() + school_position,
                     {.node = district.schools[who.school].node, .school = who.school});
    }
    calls.insert(calls.begin() + position, {.node = district.sites[site].node,
                                            .school = who.school,
                                            .site = site,
                                            .load = who.load,
                                            .max_ride = who.max_ride});
}

Roster::Roster(const District& district)
    : district_(district),
      buses_(idle_buses(district)),
      saved_(buses_.size()),
      used_(buses_.size()),
      idle_(district.types.size()),
      at_site_(district.sites.size()),
      at_school_(district.schools.size()),
      waiting_(district.riders.size()),
      waiting_near_(district.sites.size()),
      changed_(buses_.size()),
      moved_(district.riders.size()),
      was_waiting_(district.riders.size()) {
    for (int bus = static_cast<int>(buses_.size()) - 1; bus >= 0; --bus) enter(bus);
    for (int rider = 0; rider < std::ssize(district.riders); ++rider) set_waiting(rider, true);
}

void Roster::clear_calls(int bus, int first, int count) {
    Bus& changed = open(bus);
    const auto cleared = std::span(changed.calls).subspan(first, count);
    std::erase_if(changed.seats, [&](Seat seat) {
        const bool goes = std::ranges::find(cleared, seat.call, &Call::tag) != cleared.end();
        if (goes) move(seat.rider, true);
        return goes;
    });
    for (Call& call : cleared) call.load = {};
    changed.drop_needless_calls();
    close(bus);
}

void Roster::unseat(int bus, int rider) {
    Bus& changed = save(bus);
    const auto seat = std::ranges::find(changed.seats, rider, &Seat::rider);
    Call& call = changed.calls[changed.position_of(seat->call)];
    changed.seats.erase(seat);
    call.load = call.load - district_.riders[rider].load;
    call.max_ride = kNever;
    for (Seat other : changed.seats) {
        if (other.call != call.tag) continue;
        call.max_ride = std::min(call.max_ride, district_.riders[other.rider].max_ride);
    }
    move(rider, true);
    changed.refresh(district_);
}

void Roster::tidy(int bus) {
    open(bus).drop_needless_calls();
    close(bus);
}

void Roster::seat(int bus, int position, int rider) {
    Bus& changed = save(bus);
    Call& call = changed.calls[position];
    call.load = call.load + district_.riders[rider].load;
    call.max_ride = std::min(call.max_ride, district_.riders[rider].max_ride);
    changed.seats.push_back({rider, call.tag});
    move(rider, false);
    changed.refresh(district_);
}

void Roster::add_call(int bus, int position, int site, int school_position, int rider) {
    Bus& changed = open(bus);
    insert_calls(changed.calls, district_, position, site, school_position, rider);
    changed.calls[position].tag = ++last_tag_;
    changed.seats.push_back({rider, last_tag_});
    move(rider, false);
    if (changed.is_mixed) changed.drop_needless_calls();  // riders may now alight sooner
    close(bus);
}

void Roster::swap_tails(int one, int one_position, int other, int other_position) {
    Bus& first = open(one);
    Bus& second = open(other);
    const std::vector<Seat> first_seats = take_seats(first, one_position);
    const std::vector<Seat> second_seats = take_seats(second, other_position);
    first.seats.insert(first.seats.end(), second_seats.begin(), second_seats.end());
    second.seats.insert(second.seats.end(), first_seats.begin(), first_seats.end());
    const std::vector<Call> tail(first.calls.begin() + one_position, first.calls.end());
    first.calls.erase(first.calls.begin() + one_position, first.calls.end());
    first.calls.insert(first.calls.end(), second.calls.begin() + other_position,
                       second.calls.end());
    second.calls.erase(second.calls.begin() + other_position, second.calls.end());
    second.calls.insert(second.calls.end(), tail.begin(), tail.end());
    close(one);
    close(other);
}

void Roster::assign(const std::vector<Bus>& buses) {
    for (int rider = 0; rider < std::ssize(district_.riders); ++rider) set_waiting(rider, true);
    for (int bus = 0; bus < std::ssize(buses_); ++bus) {
        open(bus) = buses[bus];
        close(bus);
        for (Seat seat : buses[bus].seats) {
            set_waiting(seat.rider, false);
            last_tag_ = std::max(last_tag_, seat.call);
        }
    }
}

bool Roster::is_valid() const {
    return std::ranges::all_of(changed(), [&](int bus) { return buses_[bus].is_valid; });
}

void Roster::keep() {
    changed_.clear();
    moved_.clear();
}

void Roster::undo() {
    for (int bus : changed()) {
        withdraw(bus);
        std::swap(buses_[bus], saved_[bus]);
        enter(bus);
    }
    for (int rider : moved()) set_waiting(rider, was_waiting_[rider]);
    keep();
}

Bus& Roster::open(int bus) {
    withdraw(bus);
    return save(bus);
}

void Roster::close(int bus) {
    buses_[bus].refresh(district_);
    enter(bus);
}

Bus& Roster::save(int bus) {
    if (!changed_.contains(bus)) saved_[bus] = buses_[bus];
    changed_.insert(bus);
    return buses_[bus];
}

void Roster::enter(int bus) {
    const Bus& entered = buses_[bus];
    if (entered.is_idle()) return idle_[entered.type].push_back(bus);
    used_.insert(bus);
    for (const Call& call : entered.calls) {
        if (!call.at_school()) at_site_[call.site].push_back(bus);
    }
    for_each_school(entered, [&](int school) { at_school_[school].push_back(bus); });
    distance_ += entered.distance;
    yard_distance_ += entered.yard_distance;
}

void Roster::withdraw(int bus) {
    const Bus& withdrawn = buses_[bus];
    if (withdrawn.is_idle()) return erase_one(idle_[withdrawn.type], bus);
    used_.erase(bus);
    for (const Call& call : withdrawn.calls) {
        if (!call.at_school()) erase_one(at_site_[call.site], bus);
    }
    for_each_school(withdrawn, [&](int school) { erase_one(at_school_[school], bus); });
    distance_ -= withdrawn.distance;
    yard_distance_ -= withdrawn.yard_distance;
}

void Roster::set_waiting(int rider, bool waits) {
    if (waiting_.contains(rider) == waits) return;
    waits ? waiting_.insert(rider) : waiting_.erase(rider);
    const Rider& who = district_.riders[rider];
    const int change = waits ? who.load.heads() : -who.load.heads();
    for (int site : who.sites) waiting_near_[site] += change;
}

void Roster::move(int rider, bool waits) {
    if (!moved_.contains(rider)) was_waiting_[rider] = waiting_.contains(rider);
    moved_.insert(rider);
    set_waiting(rider, waits);
}

}  // namespace tourwright::school
