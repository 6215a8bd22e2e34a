#pragma once

#include <map>
#include <optional>

#include "core/deadline.h"
#include "fleet/columns/ng_sets.h"
#include "fleet/columns/rows.h"
#include "fleet/problem_data.h"

// The legs that one kind of vehicle may drive, and what they cost and use up. All amounts are
// rounded down and all limits up, so no real route is lost and none grows dearer.

namespace tourwright::fleet::columns {

constexpr int kMostResources = 3;  // that a label keeps count of
using Amount = std::int32_t;
using Amounts = std::array<Amount, kMostResources>;
constexpr Amount kMostAmount = Amount{1} << 28;  // of a limit; an amount may be twice that
constexpr Cost kMostPriced = Cost{1} << 46;      // of a leg, a stop or a dual

inline bool is_within(const Amounts& used, const Amounts& room) {
    return (used[0] <= room[0]) & (used[1] <= room[1]) & (used[2] <= room[2]);
}

struct Term {
    const Travel* travel;
    double factor;  // steps for each of its units
    double doubt;   // the steps by which that product may be too high
};

// Something that adds up along a route. kNoLink stands for a missing link, or a barred stop.
struct Measure {
    std::vector<Term> terms;  // of a leg between stops
    std::vector<Cost> at_stops;
    std::vector<Cost> out;
    std::vector<Cost> back;

    Cost leg(Node from, Node to, Cost ceiling) const;
};

// A load, a length or a time, which is 0 at the start and at most `limit` at the end.
struct Resource {
    Measure use;
    Amount limit;
    std::vector<std::vector<Window>> windows;  // on arriving at each stop; or empty for none
};

struct NetworkData {
    Cost fixed_cost;
    Measure cost;
    // The first orders the labels. Those after the `tracked` ones only rule out single legs.
    std::vector<Resource> resources;
    int tracked;
};

struct Arc {
    Node to;
    Amounts use;
    Cost cost;
    Cost reduced;  // without the stop that it leads to
    Memory kept;
};

// A stop, as a label that runs in one direction meets it.
struct Stage {
    Amounts work{};
    Amounts opens{};
    Amounts closes{};
    bool has_gaps = false;
    Cost reduced = 0;
    Memory bit = 0;
    Cost worth = 0;  // about, of each step of the first resource to a route that comes here
};

// What Travel::nearest gave for some arguments, as many kinds ask the same.
using NearestStops = std::map<std::tuple<const Travel*, std::vector<Node>, int>, std::vector<Node>>;

// Backwards, every leg is turned round and every resource is counted from its limit.
enum Direction { kForward, kBackward };

// Node `stops` is the depot. Only some arcs between stops are listed: the short ones, and those
// that have been of use. The others are far, and are worked out when they are needed.
class Network {
public:
    // The table of bounds on far arcs has at most about `cells`, for each direction.
    Network(NetworkData data, const NgSets& ng_sets, std::int64_t cells);
    // Lists `count` arcs from each stop and to it.
    void list_nearest(int count, NearestStops& nearest);

    Node depot() const { return depot_; }
    const Amounts& limits() const { return limits_; }
    int tracked() const { return data_.tracked; }
    // Whether the two directions are the same in everything.
    bool is_symmetric() const { return is_symmetric_; }
    bool has_far_arcs() const { return has_far_arcs_; }
    // Whether the first resource grows on legs or by waiting, and not only by the work at stops.
    bool has_legs_that_use() const {
        const Resource& first = data_.resources[0];
        return !first.use.terms.empty() || !first.windows.empty();
    }

    const Stage& stage(Direction way, Node stop) const { return stages_[way][stop]; }
    std::span<const Arc> arcs(Direction way, Node from) const { return arcs_[side(way)][from]; }
    const std::optional<Arc>& home(Node from) const { return homes_[from]; }
    // If there is one whose reduced cost is below the ceiling.
    std::optional<Arc> far_arc(Direction way, Node from, Node to, Cost ceiling) const;

    // The resources on leaving the end of an arc, or false if a window or a limit is missed.
    bool extend(Direction way, const Amounts& from, const Arc& arc, Amounts& to) const {
        const Stage& stage = stages_[way][arc.to];
        bool fits = true;
        for (int resource = 0; resource < kMostResources; ++resource) {
            to[resource] = std::max(from[resource] + arc.use[resource], stage.opens[resource]);
            fits &= to[resource] <= stage.closes[resource];
        }
        if (!fits) return false;
        if (stage.has_gaps) [[unlikely]]
            skip_gaps(way, arc.to, to);
        for (int resource = 0; resource < kMostResources; ++resource) {
            to[resource] += stage.work[resource];
        }
        return true;
    }

    Amounts room_after(const Amounts& used, const Arc& arc) const {
        Amounts room = limits_;
        for (int resource = 0; resource < kMostResources; ++resource) {
            room[resource] -= used[resource] + arc.use[resource];
        }
        return room;
    }

    // What a route costs, if the network has all its legs.
    std::optional<Cost> cost_of(std::span<const Node> stops) const;
    // Whether such a route keeps to the tracked resources.
    bool is_within_limits(std::span<const Node> stops) const;

    // `duals` must outlive the pricing.
    void set_duals(const Duals& duals);
    const Duals& duals() const { return *duals_; }
    // The reduced cost of a route is that of its arcs and stops, plus this.
    Cost reduced_fixed_cost() const { return data_.fixed_cost - duals_->of_route(); }
    void follow_ng_sets();
    void list(Node from, Node to);
    // Forgets all other arcs for good.
    void keep_only(std::span<const Edge> legs);

    // Stops are taken in blocks, with a bound on the reduced cost of the far arcs into each.
    void bound_far_arcs(const Deadline& deadline);
    int block_size() const { return block_size_; }
    int block_count() const { return (depot_ + block_size_ - 1) / block_size_; }
    const Cost* far_bounds(Direction way, Node from) const {
        return &far_bounds_[side(way)][static_cast<std::size_t>(from) * block_count()];
    }

private:
    Direction side(Direction way) const { return is_symmetric_ ? kForward : way; }
    void check() const;
    void lay_out_stages();
    void list_one_way(Node from, Node to);
    std::optional<Arc> make_arc(Node from, Node to) const;
    void skip_gaps(Direction way, Node stop, Amounts& arrival) const;

    NetworkData data_;
    const NgSets& ng_sets_;
    const Duals* duals_ = nullptr;
    Node depot_;
    Amounts limits_{};
    bool is_symmetric_ = true;
    bool has_far_arcs_ = true;
    std::array<std::vector<Stage>, 2> stages_;
    std::array<std::vector<std::vector<Arc>>, 2> arcs_;
    std::vector<std::optional<Arc>> homes_;  // forwards, from each stop to the depot
    int block_size_;
    std::array<std::vector<Cost>, 2> far_bounds_;
    bool are_far_bounds_plain_ = false;  // of tolls, and so good for any duals without them
};

}  // namespace tourwright::fleet::columns
