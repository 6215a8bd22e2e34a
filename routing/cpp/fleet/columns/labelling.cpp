#include "fleet/columns/labelling.h"

#include <utility>

namespace tourwright::fleet::columns {
namespace {

// A wave extends the labels of one bucket, and some of them may stay in it.
constexpr int kMostWaves = 300;
constexpr int kMostQuickWaves = 12;
constexpr Cost kFarthestCost = Cost{1} << 59;  // from 0, so that no sum overflows
constexpr int kGroupsBetweenChecks = 64;

int shift_for(Amount limit, int most_values) {
    int shift = 0;
    while (limit >> shift >= most_values) ++shift;
    return shift;
}

}  // namespace

bool Labelling::run(const Network& network, Direction way, Effort effort, Reach reach,
                    const Deadline& deadline) {
    network_ = &network;
    way_ = way;
    effort_ = effort;
    reach_ = reach;
    start();
    bool is_complete = true;
    for (int bucket = 0; bucket < std::ssize(waiting_nodes_); ++bucket) {
        is_complete &= sweep(bucket, deadline);
        for (Node node = 0; node < network.depot(); ++node) {
            slot(bucket, node).group = last_groups_[node];
        }
    }
    return is_complete && !has_overflown_;
}

void Labelling::start() {
    const Amount limit = network_->limits()[0];
    shift_ = shift_for(limit, effort_.buckets);
    for (int resource = 0; resource < kMostResources; ++resource) {
        const Amount most = network_->limits()[resource];
        kept_bits_[resource] = -(1 << (effort_.values ? shift_for(most, effort_.values) : 0));
    }
    stride_ = network_->depot();
    has_subsets_ = network_->duals().has_subsets();
    has_overflown_ = false;
    waiting_nodes_.assign(bucket_of(limit) + 1, {});
    slots_.assign(waiting_nodes_.size() * stride_, {});
    last_groups_.assign(stride_, kNone);
    fronts_.resize(stride_);
    for (std::vector<Leader>& front : fronts_) front.clear();
    ceilings_.assign(stride_, kNoLimit);
    waiting_.clear();
    unused_ = kNone;
    const Node depot = network_->depot();
    labels_ = {Label{0, 0, {}, {}, depot, kNone, kNone}};
    groups_ = {Group{0, 1, depot, 0, kNone, false, 0}};
    for (const Arc& arc : network_->arcs(way_, depot)) extend(groups_[0], arc);
}

bool Labelling::sweep(int bucket, const Deadline& deadline) {
    const int most_waves = effort_.width ? kMostQuickWaves : kMostWaves;
    const bool is_extended = floor_of(bucket) <= reach_.halfway || reach_.completions;
    for (int wave = 0; !waiting_nodes_[bucket].empty(); ++wave) {
        if (wave == most_waves || has_overflown_) return false;
        const std::size_t first_group = groups_.size();
        std::vector<Node> nodes = std::exchange(waiting_nodes_[bucket], {});
        std::ranges::sort(nodes);
        for (std::size_t place = 0; place < nodes.size(); ++place) {
            if (place % kGroupsBetweenChecks == 0) deadline.check();
            settle(bucket, nodes[place]);
        }
        if (!is_extended) break;
        for (std::size_t number = first_group; number < groups_.size(); ++number) {
            if (number % kGroupsBetweenChecks == 0) deadline.check();
            const Group& group = groups_[number];
            for (const Arc& arc : network_->arcs(way_, group.node)) extend(group, arc);
        }
        if (effort_.takes_far_arcs && network_->has_far_arcs()) {
            extend_far(bucket, first_group, deadline);
        }
    }
    for (Node node = 0; node < network_->depot(); ++node) {
        ceilings_[node] = std::min(ceilings_[node], slot(bucket, node).ceiling);
    }
    return true;
}

inline bool Labelling::is_in_reach(const Label& from, const Arc& arc, Amounts& used) const {
    if (!network_->extend(way_, from.used, arc, used)) return false;
    for (int resource = 0; resource < kMostResources; ++resource) {
        const Amount rounded = used[resource] & kept_bits_[resource];
        if (rounded > from.used[resource]) used[resource] = rounded;
    }
    if (used[0] <= reach_.halfway) return true;
    if (!reach_.completions) return reach_.keeps_one_beyond && from.used[0] <= reach_.halfway;
    const Amount room = network_->limits()[0] - from.used[0] - arc.use[0];
    return from.cost + arc.reduced + reach_.completions->least(arc.to, room) < reach_.ceiling;
}

// Where few labels are kept, the cheapest in a bucket would be those that have used most of it. So
// while they wait, they are charged for that.
inline Cost Labelling::handicap(Node node, const Amounts& used) const {
    return effort_.width ? network_->stage(way_, node).worth * (used[0] & (floor_of(1) - 1)) : 0;
}

inline void Labelling::extend(const Group& group, const Arc& arc) {
    if (group.is_alike) return extend_alike(group, arc);
    const Stage& stage = network_->stage(way_, arc.to);
    const Cost ceiling = ceilings_[arc.to];
    for (int index = group.begin; index < group.end; ++index) {
        const Label& from = labels_[index];
        Cost cost = from.cost + arc.reduced + stage.reduced;
        if (cost >= ceiling) return;
        const Memory memory = from.memory & arc.kept;
        Amounts used;
        if (memory & stage.bit || !is_in_reach(from, arc, used)) continue;
        Slot& target = slot(bucket_of(used[0]), arc.to);
        cost += handicap(arc.to, used);
        if (cost >= target.ceiling && used[0] >= target.ceiling_from) continue;
        Odd odd = from.odd;
        if (has_subsets_) cost += network_->duals().visit(arc.to, odd);
        offer(target, {cost, memory | stage.bit, odd, used, arc.to, index, kNone});
    }
}

// On most arcs little is remembered, so the first label or two dominate all the others.
inline void Labelling::extend_alike(const Group& group, const Arc& arc) {
    const Stage& stage = network_->stage(way_, arc.to);
    Cost added = arc.reduced + stage.reduced;
    const Label& first = labels_[group.begin];
    Amounts used;
    if (first.cost + added >= ceilings_[arc.to] || !is_in_reach(first, arc, used)) return;
    Slot& target = slot(bucket_of(used[0]), arc.to);
    added += handicap(arc.to, used);
    const Cost ceiling =
        std::min(ceilings_[arc.to], used[0] >= target.ceiling_from ? target.ceiling : kNoLimit);
    std::array<Memory, 4> offered;
    offered.fill(stage.bit);
    for (int index = group.begin, count = 0; index < group.end; ++index) {
        const Label& from = labels_[index];
        if (from.cost + added >= ceiling) return;
        const Memory memory = from.memory & arc.kept;
        const auto is_part = [&](Memory earlier) { return !(earlier & ~memory); };
        if (memory & stage.bit || std::ranges::any_of(offered, is_part)) continue;
        offer(target, {from.cost + added, memory | stage.bit, {}, used, arc.to, index, kNone});
        if (memory == 0) return;
        if (count < std::ssize(offered)) offered[count++] = memory;
    }
}

void Labelling::extend_far(int bucket, std::size_t first_group, const Deadline& deadline) {
    const FarArcs far(*network_, way_, [&](Node stop) {
        const Stage& stage = network_->stage(way_, stop);
        const Amount arrival = std::max(floor_of(bucket), stage.opens[0]);
        const Amount soonest = arrival + stage.work[0];
        const bool is_kept = soonest <= reach_.halfway || reach_.keeps_one_beyond;
        if (arrival > stage.closes[0] || !is_kept) return -kNoLimit;
        Cost ceiling = ceilings_[stop];
        for (int later = bucket; later <= bucket_of(soonest); ++later) {
            const Slot& target = slot(later, stop);
            if (target.ceiling_from <= soonest) ceiling = std::min(ceiling, target.ceiling);
        }
        ceiling -= stage.reduced;
        if (reach_.completions && soonest > reach_.halfway) {
            const Amount room = network_->limits()[0] - floor_of(bucket);
            ceiling = std::min(ceiling, reach_.ceiling - reach_.completions->least(stop, room));
        }
        return ceiling;
    });
    for (std::size_t number = first_group; number < groups_.size(); ++number) {
        if (number % kGroupsBetweenChecks == 0) deadline.check();
        const Group& group = groups_[number];
        far.from(group.node, labels_[group.begin].cost,
                 [&](const Arc& arc) { extend(group, arc); });
    }
}

inline bool Labelling::dominates(const Label& one, const Label& other) const {
    if (one.memory & ~other.memory || !is_within(one.used, other.used)) return false;
    return !has_subsets_ || network_->duals().is_within(one.odd, other.odd, other.cost - one.cost);
}

// A label that remembers only its own stop dominates all that cost more and have used more.
Cost Labelling::ceiling_set_by(const Label& label) const {
    if (network_->tracked() > 1 || !std::has_single_bit(label.memory)) return kNoLimit;
    return label.cost + (has_subsets_ ? network_->duals().pairs(label.odd, label.odd) : 0);
}

// The waiting labels of a slot are a list, cheapest first.
void Labelling::offer(Slot& slot, const Label& label) {
    int before = kNone;
    int count = 0;
    for (int at = slot.waiting; at != kNone && waiting_[at].cost <= label.cost; ++count) {
        if (dominates(waiting_[at], label)) return;
        before = std::exchange(at, waiting_[at].next);
    }
    if (effort_.width && count >= effort_.width) return;
    if (slot.waiting == kNone) waiting_nodes_[bucket_of(label.used[0])].push_back(label.node);
    int place = unused_;
    if (place == kNone) {
        has_overflown_ |= std::ssize(waiting_) > effort_.most_labels;
        if (has_overflown_) return;
        place = static_cast<int>(waiting_.size());
        waiting_.push_back(label);
    } else {
        unused_ = std::exchange(waiting_[place], label).next;
    }
    int& link = before == kNone ? slot.waiting : waiting_[before].next;
    waiting_[place].next = std::exchange(link, place);

    int last = place;
    for (++count; waiting_[last].next != kNone;) {
        const int at = waiting_[last].next;
        if (count == effort_.width || dominates(label, waiting_[at])) {
            waiting_[last].next = std::exchange(waiting_[at].next, std::exchange(unused_, at));
        } else {
            last = at;
            ++count;
        }
    }
    if (const Cost ceiling = ceiling_set_by(label); ceiling < slot.ceiling) {
        slot.ceiling = ceiling;
        slot.ceiling_from = effort_.width ? 0 : label.used[0];
    }
    if (count == effort_.width) slot.ceiling = std::min(slot.ceiling, waiting_[last].cost);
}

bool Labelling::is_dominated(const Label& label) const {
    if (label.cost >= ceilings_[label.node]) return true;
    for (int number = last_groups_[label.node]; number != kNone;) {
        const Group& group = groups_[number];
        if (group.least > label.cost) break;
        for (const Label& other : labels(group)) {
            if (other.cost > label.cost) break;
            if (dominates(other, label)) return true;
        }
        number = group.previous;
    }
    return false;
}

bool Labelling::joins_front(const Label& label) {
    if (label.cost >= ceilings_[label.node]) return false;
    std::vector<Leader>& front = fronts_[label.node];
    auto place = front.begin();
    for (; place != front.end() && place->cost <= label.cost; ++place) {
        if (!(place->memory & ~label.memory) && place->used <= label.used[0]) return false;
    }
    // Labels of later buckets have used more than any here, so this one stands in for its rivals.
    const auto is_matched = [&](const Leader& rival) { return !(label.memory & ~rival.memory); };
    const auto rank = place - front.begin();
    front.erase(std::remove_if(place, front.end(), is_matched), front.end());
    front.insert(front.begin() + rank, {label.cost, label.memory, label.used[0]});
    return true;
}

void Labelling::settle(int bucket, Node node) {
    const bool has_front = network_->tracked() == 1 && !has_subsets_;
    const auto begin = static_cast<int>(labels_.size());
    for (int at = std::exchange(slot(bucket, node).waiting, kNone); at != kNone;) {
        Label& label = waiting_[at];
        label.cost -= handicap(node, label.used);
        has_overflown_ |= std::abs(label.cost) > kFarthestCost;
        if (!has_overflown_ && (has_front ? joins_front(label) : !is_dominated(label))) {
            labels_.push_back(label);
        }
        at = std::exchange(waiting_[at].next, std::exchange(unused_, at));
    }
    const auto end = static_cast<int>(labels_.size());
    has_overflown_ |= end > effort_.most_labels;
    if (begin == end) return;
    if (effort_.width) std::ranges::sort(std::span(labels_).subspan(begin), {}, &Label::cost);
    const int previous = std::exchange(last_groups_[node], static_cast<int>(groups_.size()));
    const Cost before = previous == kNone ? kNoLimit : groups_[previous].least;
    const Label& first = labels_[begin];
    const auto is_like_first = [&](const Label& label) { return label.used == first.used; };
    const bool is_alike =
        !has_subsets_ && std::all_of(labels_.begin() + begin + 1, labels_.end(), is_like_first);
    groups_.push_back({begin, end, node, bucket, previous, is_alike, std::min(before, first.cost)});
}

void Labelling::trace(int label, std::vector<Node>& stops) const {
    for (; label > 0; label = labels_[label].parent) stops.push_back(labels_[label].node);
}

}  // namespace tourwright::fleet::columns
