#include "school/search.h"

#include <functional>

#include "school/chaining.h"

namespace tourwright::school {
namespace {

constexpr double kSwapAloneChance = 0.15;
constexpr double kSwapInRuinChance = 0.1;
constexpr double kFocusChance = 0.8;
constexpr int kMostRetried = 20;
// In mean distances from a stop to its school.
constexpr double kFirstCharge = 3.0;
constexpr double kChargeGrowth = 0.3;
constexpr double kRetirementNoise = 2;
constexpr double kProhibitive = 1e4;

}  // namespace

Search::Search(const District& district, bool fewest_buses, std::uint64_t seed)
    : district_(district),
      fewest_buses_(fewest_buses),
      random_(seed),
      roster_(district),
      seating_(roster_, random_),
      inserter_(roster_, stage_, random_),
      ruiner_(roster_, stage_, random_),
      failures_(district.riders.size()),
      best_(roster_.buses()),
      best_score_(score()),
      unrecorded_(best_.size()) {
    double total = 0;
    for (const Rider& rider : district.riders) {
        const Node stop = district.sites[rider.sites[0]].node;
        from_school_.push_back(district.travel(stop, district.schools[rider.school].node).distance);
        total += static_cast<double>(from_school_.back());
    }
    const auto riders = static_cast<double>(district.riders.size());
    trip_length_ = std::max(total / riders, 1.0);
    mean_heads_ = best_score_.waiting / riders;
    queue_everyone();
}

// Riders are taken from the back.
void Search::queue_everyone() {
    queue_.assign(roster_.waiting().items().begin(), roster_.waiting().items().end());
    // Wheelchair places are scarce, and early trips decide where a bus can be later.
    std::ranges::sort(queue_, std::greater(), [&](int index) {
        const Rider& rider = district_.riders[index];
        const Time bell = district_.schools[rider.school].latest;
        return std::tuple(bell, rider.load.wheelchairs == 0, -from_school_[index], index);
    });
}

void Search::start_from(const std::vector<Bus>& buses) {
    best_ = buses;
    resume_from(*this);
    best_score_ = score();
    queue_everyone();
}

bool Search::construct(int riders) {
    for (; riders > 0 && !queue_.empty(); --riders) {
        const int rider = queue_.back();
        queue_.pop_back();
        if (!roster_.waiting().contains(rider)) continue;
        inserter_.vary();
        place(rider);
        for (int bus : roster_.changed()) unrecorded_.insert(bus);
        roster_.is_valid() ? roster_.keep() : roster_.undo();
    }
    record_best();
    return queue_.empty();
}

bool Search::save_buses(int steps, double temperature, int enough, const Deadline& deadline) {
    stage_.spares_buses = true;
    stage_.counts_yard_legs = false;
    for (; steps > 0 && !deadline.expired(); --steps) {
        if (roster_.waiting().size() == 0) {
            if (std::ssize(roster_.used()) <= enough) return true;
            retire_bus();
        }
        step(temperature);
    }
    return false;
}

void Search::shorten_routes(int steps, double temperature, const Deadline& deadline) {
    stage_.spares_buses = fewest_buses_;
    stage_.counts_yard_legs = true;
    for (; steps > 0 && !deadline.expired(); --steps) step(temperature);
}

void Search::shorten_walks() {
    resume_from(*this);
    seating_.shorten_walks();
    best_ = roster_.buses();
    best_score_ = score();
}

void Search::resume_from(const Search& other) {
    best_ = other.best_;
    best_score_ = other.best_score_;
    roster_.assign(best_);
    roster_.keep();
    unrecorded_.clear();
    stage_.most_buses = Stage().most_buses;
    std::ranges::fill(failures_, 0);
}

void Search::retire_bus() {
    const int used = static_cast<int>(roster_.used().size());
    // A light bus, but not always the same one: it may be the only one of its kind.
    int lightest = kNone;
    double least = std::numeric_limits<double>::infinity();
    for (int bus : roster_.used()) {
        int heads = 0;
        for (const Call& call : roster_.bus(bus).calls) heads += call.load.heads();
        const double weight = heads * (1 + kRetirementNoise * random_.fraction());
        if (weight < least) std::tie(least, lightest) = std::pair(weight, bus);
    }
    stage_.most_buses = used - 1;
    roster_.clear_calls(lightest, 0, static_cast<int>(roster_.bus(lightest).calls.size()));
    keep();
}

void Search::step(double temperature) {
    double limit = travel_cost() - temperature * std::log(1 - random_.fraction());
    retried_.clear();
    bool succeeded = false;
    if (!roster_.used().empty() && random_.fraction() < kSwapAloneChance) {
        const int bus = roster_.used()[random_.below(std::ssize(roster_.used()))];
        succeeded = swap_later_trips(roster_, stage_, bus, random_) && travel_cost() <= limit;
    } else {
        ruin();
        queue_riders();
        for (int rider : retried_) limit += charge(rider);
        succeeded = roster_.is_valid() && recreate(limit);
    }
    succeeded&& roster_.is_valid() ? keep() : roster_.undo();
    for (int rider : retried_) failures_[rider] += roster_.waiting().contains(rider);
}

// Also lists the riders from before who get another try: those of the schools that are disturbed.
void Search::ruin() {
    const auto waiting = roster_.waiting().items();
    const int count = static_cast<int>(waiting.size());
    const int focus =
        count > 0 && random_.fraction() < kFocusChance ? waiting[random_.below(count)] : kNone;
    const int start = random_.below(count);
    for (int turn = 0; turn < std::min(count, 10 * kMostRetried); ++turn) {
        retried_.push_back(waiting[(start + turn) % count]);
    }
    focus == kNone ? ruiner_.ruin_anywhere() : ruiner_.ruin_for(focus);
    if (!roster_.changed().empty() && random_.fraction() < kSwapInRuinChance) {
        const int bus = roster_.changed()[random_.below(std::ssize(roster_.changed()))];
        swap_later_trips(roster_, stage_, bus, random_);
    }
    const auto school_of = [&](int rider) { return district_.riders[rider].school; };
    const auto moved = roster_.moved();
    std::erase_if(retried_, [&](int rider) {
        const int school = school_of(rider);
        if (focus != kNone && school == school_of(focus)) return rider == focus;
        return moved.empty() ||
               (school != school_of(moved.front()) && school != school_of(moved.back()));
    });
    if (std::ssize(retried_) > kMostRetried) retried_.resize(kMostRetried);
    if (focus != kNone) retried_.insert(retried_.begin(), focus);
}

void Search::queue_riders() {
    queue_.assign(roster_.moved().begin(), roster_.moved().end());
    queue_.insert(queue_.end(), retried_.begin(), retried_.end());
    random_.shuffle(queue_);
    const auto order_by = [&](auto key) { std::ranges::stable_sort(queue_, {}, key); };
    const int order = random_.below(10);
    if (order < 3) {
        order_by([&](int index) {
            const Rider& rider = district_.riders[index];
            return std::tuple(-rider.load.wheelchairs, -rider.load.seats, rider.sites.size());
        });
    } else if (order < 6) {
        order_by([&](int rider) { return -from_school_[rider]; });
    } else if (order < 7) {
        order_by([&](int rider) { return from_school_[rider]; });
    }
    if (!retried_.empty() && random_.below(2) == 0) {
        order_by([&](int rider) { return -failures_[rider]; });
    }
}

// Places the queue, and gives up as soon as the cost is over the limit.
bool Search::recreate(double limit) {
    inserter_.vary();
    seating_.forget_full_buses();
    if (random_.below(2) == 0) {
        for (int rider : queue_) seating_.join(rider);
    }
    double charges = 0;
    for (int rider : queue_) {
        if (!roster_.waiting().contains(rider)) continue;
        place(rider);
        if (roster_.waiting().contains(rider)) charges += charge(rider);
        if (travel_cost() + charges > limit) return false;
    }
    return travel_cost() + charges <= limit;
}

void Search::place(int rider) {
    if (seating_.join(rider) || seating_.make_room(rider)) return;
    const Inserter::Offer offer = inserter_.best_offer(rider);
    if (offer.bus == kNone) return;
    roster_.add_call(offer.bus, offer.position, offer.site, offer.school_position, rider);
    seating_.gather(offer.bus, offer.site);
    seating_.forget_full_buses();
}

void Search::keep() {
    for (int bus : roster_.changed()) unrecorded_.insert(bus);
    roster_.keep();
    record_best();
}

void Search::record_best() {
    if (best_score_.waiting == 0 && roster_.waiting().size() > 0) return;
    const Score now = score();
    if (!is_better(now, best_score_)) return;
    for (int bus : unrecorded_.items()) best_[bus] = roster_.bus(bus);
    unrecorded_.clear();
    best_score_ = now;
}

double Search::travel_cost() const {
    const auto distance = static_cast<double>(roster_.distance());
    if (!stage_.counts_yard_legs) return distance - static_cast<double>(roster_.yard_distance());
    const double bus_cost = fewest_buses_ ? kProhibitive * trip_length_ : 0;
    return distance + bus_cost * static_cast<double>(roster_.used().size());
}

double Search::charge(int rider) const {
    const double heads = district_.riders[rider].load.heads();
    if (stage_.counts_yard_legs) return kProhibitive * kProhibitive * trip_length_ * heads;
    const double size = (1 + heads / mean_heads_) / 2;
    return trip_length_ * size * (kFirstCharge + kChargeGrowth * failures_[rider]);
}

Score Search::score() const {
    int waiting = 0;
    for (int rider : roster_.waiting().items()) waiting += district_.riders[rider].load.heads();
    return {waiting, static_cast<int>(roster_.used().size()), roster_.distance()};
}

bool Search::is_better(Score one, Score other) const {
    const auto rank = [&](Score score) {
        return std::tuple(score.waiting, fewest_buses_ ? score.buses : 0, score.distance,
                          score.buses);
    };
    return rank(one) < rank(other);
}

}  // namespace tourwright::school
