#pragma once

#include "fleet/columns/network.h"

// The paths from the depot in one direction that no other path dominates, found bucket by bucket of
// the first resource. See Sadykov, Uchoa and Pessoa, "A Bucket Graph-Based Labeling Algorithm with
// Application to Vehicle Routing" (2021).

namespace tourwright::fleet::columns {

constexpr int kNone = -1;

struct Label {
    Cost cost;  // reduced
    Memory memory;
    Odd odd;
    Amounts used;  // on leaving
    Node node;
    int parent;
    int next;  // of those that wait in its slot
};

// The labels that were settled together at a node, cheapest first.
struct Group {
    int begin;
    int end;
    Node node;
    int bucket;
    int previous;   // at that node
    bool is_alike;  // its labels differ only in their cost and their memory
    Cost least;     // of this group and all previous ones
};

struct Effort {
    int buckets;
    int width;   // the most labels that wait in a node's bucket; 0 for all, which loses no path
    int values;  // that an amount is rounded down to: fewer labels, and more paths; 0 for no
                 // rounding
    bool takes_far_arcs;
    int most_labels;
};

class Labelling {
public:
    // Labels that have used more than `halfway` are kept only with `keeps_one_beyond`. They are
    // extended only with `completions`, and then only if those can bring them below `ceiling`.
    struct Reach {
        Amount halfway;
        bool keeps_one_beyond;
        const Labelling* completions = nullptr;
        Cost ceiling = 0;
    };

    // False if it gave up, for too many labels or a cycle that uses nothing up.
    bool run(const Network& network, Direction way, Effort effort, Reach reach,
             const Deadline& deadline);

    std::span<const Label> labels() const { return labels_; }
    std::span<const Label> labels(const Group& group) const {
        return {&labels_[group.begin], labels_.data() + group.end};
    }
    std::span<const Group> groups() const { return groups_; }  // by bucket
    Amount floor_of(int bucket) const { return bucket << shift_; }
    // Adds the stops from a label's own back to the first.
    void trace(int label, std::vector<Node>& stops) const;

    // A completion bound: no label at the stop that has used at most `room` costs less.
    Cost least(Node stop, Amount room) const {
        const int group = room < 0 ? kNone : slot(bucket_of(room), stop).group;
        return group == kNone ? kNoLimit : groups_[group].least;
    }

    // Calls found(label, cost) for each label with which `from`, of the other direction, and an arc
    // make a route that costs less than `ceiling`. The call may lower that.
    template <class Found>
    void complete(const Label& from, const Arc& arc, const Cost& ceiling, Found found) const {
        const Amounts room = network_->room_after(from.used, arc);
        if (room[0] < 0) return;
        const Cost base = from.cost + arc.reduced;
        const Memory memory = from.memory & arc.kept;
        int number = slot(bucket_of(room[0]), arc.to).group;
        for (; number != kNone; number = groups_[number].previous) {
            const Group& group = groups_[number];
            if (base + group.least >= ceiling) return;
            for (int index = group.begin; index < group.end; ++index) {
                const Label& label = labels_[index];
                if (base + label.cost >= ceiling) break;
                if (label.memory & memory || !is_within(label.used, room)) continue;
                const Cost cost = base + label.cost + network_->duals().pairs(from.odd, label.odd);
                if (cost < ceiling) found(index, cost);
            }
        }
    }

private:
    // A node's bucket.
    struct Slot {
        Cost ceiling = kNoLimit;  // a label is of no use if it costs this much,
        Amount ceiling_from = 0;  // and has used this much
        int waiting = kNone;
        int group = kNone;  // the node's last one up to this bucket
    };

    // A settled label, where only the first resource and the memory tell labels apart.
    struct Leader {
        Cost cost;
        Memory memory;
        Amount used;
    };

    int bucket_of(Amount used) const { return used >> shift_; }
    Slot& slot(int bucket, Node node) { return slots_[bucket * stride_ + node]; }
    const Slot& slot(int bucket, Node node) const { return slots_[bucket * stride_ + node]; }

    void start();
    bool sweep(int bucket, const Deadline& deadline);
    void extend(const Group& group, const Arc& arc);
    void extend_alike(const Group& group, const Arc& arc);
    bool is_in_reach(const Label& from, const Arc& arc, Amounts& used) const;
    void extend_far(int bucket, std::size_t first_group, const Deadline& deadline);
    void offer(Slot& slot, const Label& label);
    void settle(int bucket, Node node);
    bool dominates(const Label& one, const Label& other) const;
    bool is_dominated(const Label& label) const;
    bool joins_front(const Label& label);
    Cost handicap(Node node, const Amounts& used) const;
    Cost ceiling_set_by(const Label& label) const;

    const Network* network_ = nullptr;
    Direction way_ = kForward;
    Effort effort_{};
    Reach reach_{};
    int shift_ = 0;
    Amounts kept_bits_{};  // of each resource, when it is rounded down
    std::size_t stride_ = 0;
    bool has_subsets_ = false;
    bool has_overflown_ = false;
    std::vector<Label> labels_;
    std::vector<Group> groups_;
    std::vector<Slot> slots_;
    std::vector<int> last_groups_;
    // By node and by cost: those that no later label has matched. Scanning these spares the cache.
    std::vector<std::vector<Leader>> fronts_;
    std::vector<Cost> ceilings_;                    // that each node's finished buckets set
    std::vector<std::vector<Node>> waiting_nodes_;  // by bucket
    std::vector<Label> waiting_;
    int unused_ = kNone;  // a list of the free places in `waiting_`
};

// Finds the far arcs on which a label may stay below the ceiling of the stop that they lead to.
class FarArcs {
public:
    // ceiling(stop) is on the label's cost plus the arc's.
    template <class Ceiling>
    FarArcs(const Network& network, Direction way, Ceiling ceiling)
        : network_(network), way_(way), of_blocks_(network.block_count(), -kNoLimit) {
        for (Node stop = 0; stop < network.depot(); ++stop) {
            Cost& of_block = of_blocks_[stop / network.block_size()];
            of_block = std::max(of_block, of_stops_.emplace_back(ceiling(stop)));
        }
    }

    template <class Visit>
    void from(Node from, Cost cost, Visit visit) const {
        if (from == network_.depot()) return;
        const Cost* const bounds = network_.far_bounds(way_, from);
        const int size = network_.block_size();
        for (int block = 0; block < std::ssize(of_blocks_); ++block) {
            const Cost least = cost + bounds[block];
            if (least >= of_blocks_[block] || bounds[block] == kNoLimit) [[likely]]
                continue;
            for (Node to = block * size; to < std::min((block + 1) * size, network_.depot());
                 ++to) {
                if (least >= of_stops_[to]) continue;
                const auto arc = network_.far_arc(way_, from, to, of_stops_[to] - cost);
                if (arc) visit(*arc);
            }
        }
    }

private:
    const Network& network_;
    Direction way_;
    std::vector<Cost> of_stops_;
    std::vector<Cost> of_blocks_;
};

}  // namespace tourwright::fleet::columns
