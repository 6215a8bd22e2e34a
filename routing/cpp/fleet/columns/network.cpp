#include "fleet/columns/network.h"

#include <cmath>
#include <utility>

namespace tourwright::fleet::columns {
namespace {

constexpr int kNeighboursTried = 4;  // for each arc to list, where windows rule many out

bool is_same_both_ways(const Measure& measure) {
    return measure.out == measure.back && std::ranges::all_of(measure.terms, [](const Term& term) {
               return term.travel->is_symmetric();
           });
}

}  // namespace

Cost Measure::leg(Node from, Node to, Cost ceiling) const {
    const auto depot = static_cast<Node>(out.size());
    if (from == depot) return out[to];
    if (to == depot) return back[from];
    double steps = 0;
    for (const auto& [travel, factor, doubt] : terms) {
        const double value = travel->unscaled(from, to);
        if (std::isinf(value)) return kNoLink;
        steps += std::max(value * factor - doubt, 0.0);
    }
    return static_cast<Cost>(std::min(static_cast<double>(ceiling), steps));
}

Network::Network(NetworkData data, const NgSets& ng_sets, std::int64_t cells)
    : data_(std::move(data)),
      ng_sets_(ng_sets),
      depot_(static_cast<Node>(data_.cost.out.size())),
      block_size_(static_cast<int>(1 + std::int64_t{depot_} * depot_ / cells)) {
    check();
    is_symmetric_ = is_same_both_ways(data_.cost);
    for (const Resource& resource : data_.resources) {
        is_symmetric_ &= resource.windows.empty() && is_same_both_ways(resource.use);
    }
    lay_out_stages();
    keep_only({});
    has_far_arcs_ = true;
    for (Node stop = 0; stop < depot_; ++stop) {
        list_one_way(depot_, stop);
        list_one_way(stop, depot_);
    }
    follow_ng_sets();
}

void Network::check() const {
    const auto is_sound = [&](const Measure& measure, Cost ceiling) {
        const auto are_sound = [&](const std::vector<Cost>& values) {
            return std::ssize(values) == depot_ && std::ranges::all_of(values, [&](Cost value) {
                       return (0 <= value && value <= ceiling) || value == kNoLink;
                   });
        };
        return are_sound(measure.at_stops) && are_sound(measure.out) && are_sound(measure.back) &&
               std::ranges::all_of(measure.terms, [&](const Term& term) {
                   return term.travel->location_count() > depot_;
               });
    };
    bool is_valid = is_sound(data_.cost, kMostPriced) && !data_.cost.terms.empty() &&
                    0 <= data_.fixed_cost && data_.fixed_cost <= kMostPriced && data_.tracked > 0 &&
                    data_.tracked <= std::min<int>(kMostResources, data_.resources.size());
    for (const auto& [use, limit, windows] : data_.resources) {
        is_valid &= is_sound(use, 2 * kMostAmount) && 0 <= limit && limit <= kMostAmount &&
                    (windows.empty() || std::ssize(windows) == depot_);
        for (const std::vector<Window>& spans : windows) is_valid &= !spans.empty();
    }
    if (!is_valid) throw std::invalid_argument("the network's data is out of range");
}

void Network::lay_out_stages() {
    for (auto& stages : stages_) stages.resize(depot_ + 1);
    for (int number = 0; number < data_.tracked; ++number) {
        const auto& [use, limit, windows] = data_.resources[number];
        limits_[number] = limit;
        for (Node stop = 0; stop < depot_; ++stop) {
            const Cost work = std::min<Cost>(use.at_stops[stop], limit + 1);
            Window hours{0, limit - work};
            if (!windows.empty()) {
                hours.earliest = std::clamp<Cost>(windows[stop].front().earliest, 0, limit + 1);
                hours.latest = std::clamp<Cost>(windows[stop].back().latest, -1, limit - work);
            }
            const Window mirrored{limit - work - hours.latest, limit - work - hours.earliest};
            for (Direction way : {kForward, kBackward}) {
                Stage& stage = stages_[way][stop];
                const auto [opens, closes] = way == kForward ? hours : mirrored;
                stage.work[number] = static_cast<Amount>(work);
                stage.opens[number] = static_cast<Amount>(opens);
                stage.closes[number] = static_cast<Amount>(closes);
                stage.has_gaps |= !windows.empty() && windows[stop].size() > 1;
            }
        }
    }
}

void Network::skip_gaps(Direction way, Node stop, Amounts& arrival) const {
    for (int number = 0; number < data_.tracked; ++number) {
        if (data_.resources[number].windows.empty()) continue;
        const std::vector<Window>& spans = data_.resources[number].windows[stop];
        const Stage& stage = stages_[way][stop];
        const Cost mirror = limits_[number] - stage.work[number];
        for (std::size_t later = 1; later < spans.size(); ++later) {
            const Cost closes = spans[later - 1].latest;
            const Cost opens = spans[later].earliest;
            const Window gap =
                way == kForward ? Window{closes, opens} : Window{mirror - opens, mirror - closes};
            if (gap.earliest < arrival[number] && arrival[number] < gap.latest) {
                arrival[number] = static_cast<Amount>(std::min<Cost>(gap.latest, mirror));
            }
        }
    }
}

std::optional<Arc> Network::make_arc(Node from, Node to) const {
    if (from == to) return std::nullopt;
    for (Node end : {from, to}) {
        if (end < depot_ && data_.cost.at_stops[end] == kNoLink) return std::nullopt;
    }
    Arc arc{to, {}, data_.cost.leg(from, to, kMostPriced), 0, 0};
    if (arc.cost == kNoLink) return std::nullopt;
    for (int number = 0; number < std::ssize(data_.resources); ++number) {
        const auto& [use, limit, windows] = data_.resources[number];
        const Cost leg = use.leg(from, to, 2 * kMostAmount);
        Cost arrival = leg;
        Cost closes = limit;
        if (from < depot_) {
            arrival += use.at_stops[from] + (windows.empty() ? 0 : windows[from].front().earliest);
        }
        if (to < depot_) {
            closes -= use.at_stops[to];
            if (!windows.empty()) closes = std::min(closes, windows[to].back().latest);
        }
        if (leg > limit || arrival > closes) return std::nullopt;
        if (number < data_.tracked) arc.use[number] = static_cast<Amount>(leg);
    }
    return arc;
}

std::optional<Arc> Network::far_arc(Direction way, Node from, Node to, Cost ceiling) const {
    const auto [tail, head] = way == kForward ? Edge{from, to} : Edge{to, from};
    const Cost reduced = block_size_ == 1
                             ? far_bounds(way, from)[to]
                             : data_.cost.leg(tail, head, kMostPriced) + duals_->toll(from, to);
    std::optional<Arc> arc = reduced < ceiling ? make_arc(tail, head) : std::nullopt;
    if (arc) arc = {to, arc->use, arc->cost, reduced, ng_sets_.kept(from, to)};
    return arc;
}

void Network::list_one_way(Node from, Node to) {
    std::vector<Arc>& onward = arcs_[kForward][from];
    if (from < depot_ && std::ranges::find(onward, to, &Arc::to) != onward.end()) return;
    std::optional<Arc> arc = make_arc(from, to);
    if (!arc) return;
    arc->kept = ng_sets_.kept(from, to);
    if (to == depot_) {
        homes_[from] = arc;
    } else {
        onward.push_back(*arc);
    }
    arc->to = from;
    if (!is_symmetric_ && from < depot_) arcs_[kBackward][to].push_back(*arc);
}

void Network::list(Node from, Node to) {
    if (!has_far_arcs_) return;
    list_one_way(from, to);
    if (is_symmetric_) list_one_way(to, from);
}

void Network::list_nearest(int count, NearestStops& known) {
    std::vector<Node> stops;
    for (Node stop = 0; stop < depot_; ++stop) {
        if (data_.cost.at_stops[stop] != kNoLink) stops.push_back(stop);
    }
    const int others = static_cast<int>(stops.size()) - 1;
    const int tried = std::min(count * (is_symmetric_ ? 1 : kNeighboursTried), others);
    if (tried <= 0) return;
    const Travel* const travel = data_.cost.terms[0].travel;
    std::vector<Node>& nearest = known[{travel, stops, tried}];
    if (nearest.empty()) nearest = travel->nearest(stops, tried);
    for (std::size_t place = 0; place < stops.size(); ++place) {
        int out = 0;
        int in = 0;
        for (Node near : std::span(nearest).subspan(place * tried, tried)) {
            const Node stop = stops[place];
            const Node other = stops[near];
            if (out < count && make_arc(stop, other)) list(stop, other), ++out;
            if (in < count && make_arc(other, stop)) list(other, stop), ++in;
        }
    }
}

void Network::keep_only(std::span<const Edge> legs) {
    for (auto& arcs : arcs_) arcs.assign(depot_ + 1, {});
    homes_.assign(depot_, std::nullopt);
    for (const auto [from, to] : legs) list_one_way(from, to);
    has_far_arcs_ = false;
    far_bounds_ = {};
}

std::optional<Cost> Network::cost_of(std::span<const Node> stops) const {
    Cost cost = data_.fixed_cost;
    Node last = depot_;
    for (Node stop : stops) {
        const std::span<const Arc> listed = arcs(kForward, last);
        if (!has_far_arcs_ && std::ranges::find(listed, stop, &Arc::to) == listed.end()) return {};
        const std::optional<Arc> arc = make_arc(last, stop);
        if (!arc) return {};
        cost = std::min(cost + arc->cost + data_.cost.at_stops[stop], kMaxTotal);
        last = stop;
    }
    if (last == depot_ || !homes_[last]) return {};
    return cost + homes_[last]->cost;
}

bool Network::is_within_limits(std::span<const Node> stops) const {
    Amounts used{};
    Node last = depot_;
    for (Node stop : stops) {
        const std::optional<Arc> arc = make_arc(std::exchange(last, stop), stop);
        if (!arc || !extend(kForward, Amounts(used), *arc, used)) return false;
    }
    return homes_[last] && is_within(used, room_after({}, *homes_[last]));
}

void Network::set_duals(const Duals& duals) {
    duals_ = &duals;
    for (Node node = 0; node <= depot_; ++node) {
        for (Direction way : {kForward, kBackward}) {
            for (Arc& arc : arcs_[way][node]) arc.reduced = arc.cost + duals.toll(node, arc.to);
            if (node == depot_) continue;
            stages_[way][node].reduced = data_.cost.at_stops[node] - duals.of_stop(node);
            // A route earns back the way out and home with all that it has.
            const Cost trip = data_.cost.out[node] + data_.cost.back[node] + reduced_fixed_cost() -
                              duals.of_sets_with(node);
            stages_[way][node].worth = std::clamp<Cost>(trip, 0, kMostPriced) / (limits_[0] + 1);
        }
        if (node < depot_ && homes_[node]) homes_[node]->reduced = homes_[node]->cost;
    }
}

void Network::follow_ng_sets() {
    for (Direction way : {kForward, kBackward}) {
        for (Node stop = 0; stop < depot_; ++stop) {
            stages_[way][stop].bit = ng_sets_.bit(stop);
            for (Arc& arc : arcs_[way][stop]) arc.kept = ng_sets_.kept(stop, arc.to);
        }
    }
}

void Network::bound_far_arcs(const Deadline& deadline) {
    if (!has_far_arcs_ || (are_far_bounds_plain_ && !duals_->are_on_legs())) return;
    are_far_bounds_plain_ = false;
    const std::size_t blocks = block_count();
    std::vector<Cost>& forward = far_bounds_[kForward];
    std::vector<Cost>& backward = far_bounds_[side(kBackward)];
    forward.assign(blocks * depot_, kNoLimit);
    backward.assign(blocks * depot_, kNoLimit);
    std::vector<Node> listed_from(depot_, kNoNode);
    for (Node from = 0; from < depot_; ++from) {
        deadline.check();
        if (data_.cost.at_stops[from] == kNoLink) continue;
        for (const Arc& arc : arcs(kForward, from)) listed_from[arc.to] = from;
        listed_from[from] = from;
        const Node own_block = from / block_size_;
        for (Node block = is_symmetric_ ? own_block : 0; block < Node(blocks); ++block) {
            Cost& out = forward[from * blocks + block];
            const Node end = std::min((block + 1) * block_size_, depot_);
            for (Node to = block * block_size_; to < end; ++to) {
                if (listed_from[to] == from || (!is_symmetric_ && !make_arc(from, to))) continue;
                const Cost cost = data_.cost.leg(from, to, kMostPriced) + duals_->toll(from, to);
                Cost& in = backward[to * blocks + own_block];
                out = std::min(out, cost);
                in = std::min(in, cost);
            }
        }
    }
    are_far_bounds_plain_ = !duals_->are_on_legs();
}

}  // namespace tourwright::fleet::columns
