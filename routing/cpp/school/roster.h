#pragma once

#include <span>

#include "school/bus.h"

namespace tourwright::school {

// A set of small numbers that can be listed.
class Subset {
public:
    explicit Subset(std::size_t size) : places_(size, kNone) {}

    std::span<const int> items() const { return items_; }
    int size() const { return static_cast<int>(items_.size()); }
    bool contains(int item) const { return places_[item] != kNone; }

    void insert(int item) {
        if (contains(item)) return;
        places_[item] = size();
        items_.push_back(item);
    }

    void erase(int item) {
        const int place = places_[item];
        places_[items_[place] = items_.back()] = place;
        places_[item] = kNone;
        items_.pop_back();
    }

    void clear() {
        while (size() > 0) erase(items_.back());
    }

private:
    std::vector<int> items_;
    std::vector<int> places_;
};

// All the buses with their riders, and who is left waiting. Changes are tried out: `keep` or
// `undo` ends a trial.
class Roster {
public:
    explicit Roster(const District& district);

    const District& district() const { return district_; }
    const std::vector<Bus>& buses() const { return buses_; }
    const Bus& bus(int bus) const { return buses_[bus]; }
    std::span<const int> used() const { return used_.items(); }
    // An idle bus of this type, or kNone.
    int idle(int type) const { return idle_[type].empty() ? kNone : idle_[type].back(); }
    // A bus is listed once for each call that it makes at a site, and once for a school.
    std::span<const int> buses_at_site(int site) const { return at_site_[site]; }
    std::span<const int> buses_at_school(int school) const { return at_school_[school]; }
    const Subset& waiting() const { return waiting_; }
    // How many of the waiting pupils could walk to a site.
    int waiting_near(int site) const { return waiting_near_[site]; }
    Cost distance() const { return distance_; }
    Cost yard_distance() const { return yard_distance_; }

    // Takes the riders off a run of calls.
    void clear_calls(int bus, int first, int count);
    // Takes one rider off. The call stays, even if nobody is left to board, until `tidy`.
    void unseat(int bus, int rider);
    void tidy(int bus);
    void seat(int bus, int position, int rider);
    // Adds a call at a site and, unless `school_position` is kNone, one at its school.
    void add_call(int bus, int position, int site, int school_position, int rider);
    // Swaps what two buses do from these positions on.
    void swap_tails(int one, int one_position, int other, int other_position);
    // Starts again from the buses of another roster for the same district.
    void assign(const std::vector<Bus>& buses);

    // The buses changed in this trial, and the riders who were taken off or seated.
    std::span<const int> changed() const { return changed_.items(); }
    std::span<const int> moved() const { return moved_.items(); }
    bool was_waiting(int rider) const { return was_waiting_[rider]; }
    bool is_valid() const;
    void keep();
    void undo();

private:
    Bus& open(int bus);
    void close(int bus);
    Bus& save(int bus);
    void enter(int bus);
    void withdraw(int bus);
    void set_waiting(int rider, bool waits);
    void move(int rider, bool waits);

    const District& district_;
    std::vector<Bus> buses_;
    std::vector<Bus> saved_;
    Subset used_;
    std::vector<std::vector<int>> idle_;
    std::vector<std::vector<int>> at_site_;
    std::vector<std::vector<int>> at_school_;
    Subset waiting_;
    std::vector<int> waiting_near_;
    Subset changed_;
    Subset moved_;
    std::vector<char> was_waiting_;
    Cost distance_ = 0;
    Cost yard_distance_ = 0;
    Tag last_tag_ = 0;
};

std::vector<Bus> idle_buses(const District& district);

// Puts a rider's call, and perhaps one at the school, among a bus's calls.
void insert_calls(std::vector<Call>& calls, const District& district, int position, int site,
                  int school_position, int rider);

}  // namespace tourwright::school
