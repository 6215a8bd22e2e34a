#include "fleet/columns/pricer.h"

#include <numeric>

#include "fleet/columns/listing.h"

namespace tourwright::fleet::columns {
namespace {

constexpr double kImbalance = 1.3;  // between the directions' labels, at which halfway moves
constexpr int kHalfwaySteps = 50;   // over the whole resource

// The legs on which a forward and a backward label meet below the ceiling.
std::vector<Edge> useful_legs(const Network& network, const Labelling& forward,
                              const Labelling& backward, Cost ceiling, const Deadline& deadline) {
    const Node depot = network.depot();
    std::vector<std::vector<const Group*>> groups(depot + 1);
    for (const Group& group : forward.groups()) groups[group.node].push_back(&group);
    const auto is_useful = [&](Node from, const Arc& arc) {
        Cost wanted = ceiling;
        for (const Group* group : groups[from]) {
            const Amount room = network.limits()[0] - forward.floor_of(group->bucket) - arc.use[0];
            const Cost rest = arc.reduced + (arc.to == depot ? 0 : backward.least(arc.to, room));
            for (const Label& label : forward.labels(*group)) {
                if (label.cost + rest >= ceiling) break;
                if (arc.to == depot) return true;
                backward.complete(label, arc, wanted, [&](int, Cost) { wanted = -kNoLimit; });
                if (wanted != ceiling) return true;
            }
        }
        return false;
    };
    std::vector<Edge> legs;
    for (Node from = 0; from <= depot; ++from) {
        deadline.check();
        const auto consider = [&](const Arc& arc) {
            if (!is_useful(from, arc)) return;
            legs.push_back({from, arc.to});
            if (network.is_symmetric()) legs.push_back({arc.to, from});
        };
        for (const Arc& arc : network.arcs(kForward, from)) consider(arc);
        if (from == depot) continue;
        if (network.home(from) && !network.is_symmetric()) consider(*network.home(from));
        for (Node to = 0; network.has_far_arcs() && to < depot; ++to) {
            if (const auto arc = network.far_arc(kForward, from, to, kNoLink)) consider(*arc);
        }
    }
    return legs;
}

}  // namespace

Pricer::Pricer(Node stops, const Travel& travel, int remembered) : stops_(stops), ng_sets_(stops) {
    remembered = std::min({remembered, stops - 1, kMostRemembered});
    if (remembered <= 0) return;
    std::vector<Node> all(stops);
    std::iota(all.begin(), all.end(), 0);
    const std::vector<Node> nearest = travel.nearest(all, remembered);
    for (std::size_t place = 0; place < nearest.size(); ++place) {
        ng_sets_.add(static_cast<Node>(place / remembered), nearest[place], remembered);
    }
    ng_sets_.assign_bits();
}

void Pricer::add_kind(const NetworkData& data, int listed, int far_cells) {
    if (std::ssize(data.cost.out) != stops_) throw std::invalid_argument("the stops differ");
    Network& network = networks_.emplace_back(data, ng_sets_, std::max(far_cells, stops_));
    network.list_nearest(std::clamp(listed, 0, stops_), nearest_);
    halfways_.push_back(network.limits()[0] / 2);
}

Priced Pricer::price(const Rows& rows, std::span<const Cost> duals, Effort effort,
                     const Deadline& deadline) {
    Priced priced;
    priced.is_complete = effort.width == 0;
    for (int kind = 0; kind < kind_count(); ++kind) {
        Network& network = networks_[kind];
        const Duals own(rows, duals, kind);
        network.set_duals(own);
        priced.is_complete &= effort.takes_far_arcs || !network.has_far_arcs();
        priced.is_complete &= label_halves(kind, effort, deadline);
        join(kind, effort, deadline, priced);

        const auto forward = static_cast<double>(half(kind, kForward).labels().size());
        const auto backward = static_cast<double>(half(kind, kBackward).labels().size());
        priced.labels +=
            static_cast<std::size_t>(forward + (network.is_symmetric() ? 0 : backward));
        const Amount limit = network.limits()[0];
        const int towards = (backward > kImbalance * forward) - (forward > kImbalance * backward);
        halfways_[kind] = std::clamp(halfways_[kind] + towards * limit / kHalfwaySteps, 0, limit);
    }
    return priced;
}

// A route is split before its first stop that is left beyond halfway. What follows that stop has
// used less than the rest of the limit, so the backward labels reach the stop.
bool Pricer::label_halves(int kind, Effort effort, const Deadline& deadline) {
    Network& network = networks_[kind];
    if (effort.takes_far_arcs) network.bound_far_arcs(deadline);
    const Amount halfway = halfways_[kind];
    const bool is_complete = halves_[kForward].run(network, kForward, effort,
                                                   {halfway, network.is_symmetric()}, deadline);
    if (network.is_symmetric()) return is_complete;
    const Labelling::Reach rest{network.limits()[0] - halfway, true};
    return halves_[kBackward].run(network, kBackward, effort, rest, deadline) && is_complete;
}

// A route counts for the stop at which its halves meet. If a label dominates its first half, that
// may cross halfway later, but still at one of the route's own stops.
void Pricer::join(int kind, Effort effort, const Deadline& deadline, Priced& priced) {
    struct Meeting {
        Cost cost;
        int forward = kNone;
        int backward = kNone;
    };
    const Network& network = networks_[kind];
    const Labelling& forward = half(kind, kForward);
    const Labelling& backward = half(kind, kBackward);
    const Amount halfway = halfways_[kind];
    const Amount limit = network.limits()[0];
    const Cost fixed = network.reduced_fixed_cost();
    std::vector<Meeting> best(network.depot(), {-fixed});

    const auto cross = [&](const Group& group, const Arc& arc) {
        Meeting& meeting = best[arc.to];
        const Stage& stage = network.stage(kForward, arc.to);
        const Amount latest =
            std::max(forward.floor_of(group.bucket + 1) - 1 + arc.use[0], stage.opens[0]);
        if (latest + stage.work[0] <= halfway && !stage.has_gaps) return;
        const Amount room = limit - forward.floor_of(group.bucket) - arc.use[0];
        const Cost rest = arc.reduced + backward.least(arc.to, room);
        for (int index = group.begin; index < group.end; ++index) {
            const Label& label = forward.labels()[index];
            if (label.cost + rest >= meeting.cost) return;
            Amounts used;
            if (label.used[0] > halfway || !network.extend(kForward, label.used, arc, used))
                continue;
            if (used[0] <= halfway) continue;
            backward.complete(label, arc, meeting.cost,
                              [&](int other, Cost cost) { meeting = {cost, index, other}; });
        }
    };
    const auto go_home = [&](const Group& group, const Arc& arc) {
        const Amounts room = network.room_after({}, arc);
        for (int index = group.begin; index < group.end; ++index) {
            const Label& label = forward.labels()[index];
            if (label.cost + arc.reduced >= best[group.node].cost) return;
            if (is_within(label.used, room)) best[group.node] = {label.cost + arc.reduced, index};
        }
    };
    const bool takes_far_arcs = effort.takes_far_arcs && network.has_far_arcs();
    std::optional<FarArcs> far;
    int far_bucket = kNone;
    for (const Group& group : forward.groups()) {
        const Amount floor = forward.floor_of(group.bucket);
        if (floor > halfway) break;
        if (group.end - group.begin > 8 || group.node % 64 == 0) deadline.check();
        for (const Arc& arc : network.arcs(kForward, group.node)) cross(group, arc);
        if (group.node == network.depot()) continue;
        if (network.home(group.node)) go_home(group, *network.home(group.node));
        if (!takes_far_arcs) continue;
        if (std::exchange(far_bucket, group.bucket) != group.bucket) {
            const Amount top = forward.floor_of(group.bucket + 1) - 1;
            far.emplace(network, kForward, [&](Node stop) {
                const Stage& stage = network.stage(kForward, stop);
                const bool stays = !network.has_legs_that_use() && top + stage.work[0] <= halfway;
                if (stays || floor > stage.closes[0]) return -kNoLimit;
                return best[stop].cost - backward.least(stop, limit - floor);
            });
        }
        far->from(group.node, forward.labels(group)[0].cost,
                  [&](const Arc& arc) { cross(group, arc); });
    }

    std::vector<Node> stops;
    for (const Meeting& meeting : best) {
        priced.least.push_back(meeting.cost + fixed);
        if (meeting.forward == kNone) continue;
        stops.clear();
        forward.trace(meeting.forward, stops);
        std::ranges::reverse(stops);
        backward.trace(meeting.backward, stops);
        adopt(kind, stops, priced.routes);
    }
}

std::optional<RouteList> Pricer::narrow(const Rows& rows, std::span<const Cost> duals, Cost gap,
                                        Effort effort, int most_paths, const Deadline& deadline) {
    std::optional<RouteList> routes = RouteList();
    for (int kind = 0; kind < kind_count(); ++kind) {
        Network& network = networks_[kind];
        const Duals own(rows, duals, kind);
        network.set_duals(own);
        if (!label_halves(kind, effort, deadline)) return {};
        const Cost ceiling = gap + 1 - network.reduced_fixed_cost();
        std::array<Labelling, 2> wholes;
        const auto label_whole = [&](Direction way, Amount halfway) {
            const Labelling& other = half(kind, way == kForward ? kBackward : kForward);
            return wholes[way].run(network, way, effort, {halfway, true, &other, ceiling},
                                   deadline);
        };
        if (!label_whole(kForward, halfways_[kind])) return {};
        if (!network.is_symmetric()) {
            // These complete the backward labels, and the forward half stops one stop too soon.
            halves_[kForward] = wholes[kForward];
            if (!label_whole(kBackward, 0)) return {};
        }
        const Labelling& backward = wholes[network.is_symmetric() ? kForward : kBackward];
        network.keep_only(useful_legs(network, wholes[kForward], backward, ceiling, deadline));
        network.set_duals(own);
        if (routes &&
            !list_routes(network, kind, backward, ceiling, most_paths, deadline, *routes)) {
            routes.reset();
        }
    }
    return routes;
}

bool Pricer::adopt(int kind, std::span<const Node> stops, RouteList& routes) {
    Network& network = networks_[kind];
    const std::optional<Cost> cost = network.cost_of(stops);
    if (!cost) return false;
    for (std::size_t place = 1; place < stops.size(); ++place) {
        network.list(stops[place - 1], stops[place]);
    }
    std::vector<Node> turned(stops.rbegin(), stops.rend());
    const bool is_turned = network.is_symmetric() && stops.front() > stops.back();
    routes.add(kind, is_turned ? turned : stops, *cost);
    return true;
}

bool Pricer::has(int kind, std::span<const Node> stops) const {
    return ng_sets_.allow(stops) &&
           (networks_[kind].has_far_arcs() || networks_[kind].cost_of(stops));
}

bool Pricer::forbid_cycles(const RouteList& routes, int longest, int most_remembered) {
    bool has_grown = false;
    for (int route = 0; route < routes.size(); ++route) {
        has_grown |= ng_sets_.forbid_cycles(routes.stops(route), longest,
                                            std::min(most_remembered, kMostRemembered));
    }
    if (!has_grown) return false;
    ng_sets_.assign_bits();
    for (Network& network : networks_) network.follow_ng_sets();
    return true;
}

}  // namespace tourwright::fleet::columns
