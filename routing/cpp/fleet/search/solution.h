#pragma once

#include <cassert>
#include <utility>

#include "fleet/evaluator.h"
#include "fleet/quota_counts.h"

namespace tourwright::fleet {

constexpr int kUnplaced = -1;
constexpr int kElsewhere = -2;  // in another thread's part

// What a solution covers of a problem, so that threads can work side by side.
struct Part {
    std::vector<int> vehicles;
    std::vector<int> requests;
};

// Routes as linked lists, so that moving a visit takes the same time however long its route is.
// Changes are on trial until commit(), and undo() takes them back. Those two and keep_as_best()
// take time in proportion to what has changed.
//
// With windows, each node keeps the segments of its route's head and tail. A change only marks how
// far these still hold, and they are extended when asked for. As the search stays in one place for
// a while, that is seldom more than a few nodes.
template <Rules R>
class Solution {
public:
    using Rank = std::int64_t;

    struct Link {
        Node next = kNoNode;
        Node previous = kNoNode;
        int route = kElsewhere;
        Node location = 0;
        Cost cost_in = 0;
        Leg<R> out;
        [[no_unique_address]] OnlyIf<R.windows, Rank> rank{};  // grows along the route
    };

    explicit Solution(const Evaluator<R>& evaluator)
        : evaluator_(evaluator),
          problem_(evaluator.problem()),
          quotas_(problem_),
          links_(problem_.node_count()),
          best_next_(links_.size()),
          differs_from_best_(links_.size()),
          heads_(R.windows ? links_.size() : 0),
          tails_(heads_.size()),
          routes_(problem_.vehicle_count()),
          old_routes_(routes_.size()),
          notes_(routes_.size()),
          idle_(problem_.type_count()) {
        for (Node node = 0; node < problem_.node_count(); ++node) {
            links_[node].location = problem_.location(node);
        }
        old_links_ = links_;
    }

    // Starts afresh. The part's requests that its routes leave out are unplaced.
    void load(Part part, const Routes& routes) {
        set_visits(kElsewhere);
        part_ = std::move(part);
        set_visits(kUnplaced);
        for (int route : std::exchange(used_, {})) notes_[route].is_used = false;
        for (auto& vehicles : idle_) vehicles.clear();
        quotas_.clear();
        invalid_.clear();
        total_ = faults_ = 0;
        for (int route : part_.vehicles) {
            file(route, idle_[problem_.type_number(route)]);
            routes_[route] = old_routes_[route] = {};
            for (Node reload : problem_.reloads(route)) set_for_good(reload, kUnplaced);
            const Node start = problem_.start(route);
            links_[start].route = links_[start + 1].route = route;
            if constexpr (R.windows) {
                heads_[start] = evaluator_.segment(route, start);
                tails_[start + 1] = evaluator_.segment(route, start + 1);
            }
            rewrite(route, routes[route]);
            commit();
        }
        keep_as_best();
    }

    const Evaluator<R>& evaluator() const { return evaluator_; }
    const Problem& problem() const { return problem_; }
    const Part& part() const { return part_; }
    std::span<const int> used() const { return used_; }
    std::span<const int> idle(int type) const { return idle_[type]; }
    bool is_used(int route) const { return notes_[route].is_used; }
    QuotaCounts& quotas() { return quotas_; }

    const Link& link(Node node) const { return links_[node]; }
    Node next(Node node) const { return links_[node].next; }
    Node previous(Node node) const { return links_[node].previous; }
    Node beside(Node node, bool ahead) const { return ahead ? next(node) : previous(node); }
    int route_of(Node node) const { return links_[node].route; }
    const Route<R>& route(int number) const { return routes_[number]; }
    int stops(int route) const { return routes_[route].whole.stops; }

    // Without a choice of visits, a request has the number of its visit.
    int request_of(Node visit) const { return R.extras ? problem_.visit(visit).request : visit; }
    auto visits_of(int request) const {
        return R.extras ? problem_.visits_of(request) : std::views::iota(request, request + 1);
    }
    // The visit that serves a request, or else its first.
    Node visit_for(int request) const {
        for (Node visit : visits_of(request)) {
            if (route_of(visit) >= 0) return visit;
        }
        return visits_of(request).front();
    }

    // These four are as of the last commit. The total is of the routes, with fixed costs.
    Cost total() const { return total_; }
    int breaches() const { return static_cast<int>(invalid_.size()) + old_quota_faults_; }
    std::span<const int> invalid_routes() const { return invalid_; }
    std::uint64_t version(int route) const { return notes_[route].version; }
    // Whether there is a fault now. One more stop may mend that, unlike an overload.
    bool has_faults() const { return R.extras && faults_ + quotas_.faults() > 0; }

    void list(int route, std::vector<Node>& nodes) const {
        list_by(route, nodes, [&](Node node) { return next(node); });
    }
    void list_best(int route, std::vector<Node>& nodes) const {
        list_by(route, nodes, [&](Node node) { return best_next_[node]; });
    }

    // The route up to and with a node, and from a node on.
    const Segment<R>& head(Node node)
        requires(R.windows)
    {
        const int route = route_of(node);
        for (Node& known = notes_[route].heads_to; rank(known) < rank(node); known = next(known)) {
            const Link& link = links_[known];
            heads_[link.next] = evaluator_.append(route, heads_[known], link.out, link.next);
        }
        return heads_[node];
    }
    const Segment<R>& tail(Node node)
        requires(R.windows)
    {
        const int route = route_of(node);
        for (Node& known = notes_[route].tails_from; rank(known) > rank(node);) {
            const Node earlier = previous(known);
            tails_[earlier] =
                evaluator_.prepend(route, earlier, links_[earlier].out, tails_[known]);
            known = earlier;
        }
        return tails_[node];
    }

    // The whole route as it would be with a visit after a node.
    Segment<R> with(Node visit, Node after, const Leg<R>& in, const Leg<R>& out) {
        const int route = route_of(after);
        if constexpr (R.windows) {
            return evaluator_.append(route, head(after), in, visit).then(out, tail(next(after)));
        } else {
            Segment<R> whole = routes_[route].whole;
            add_call(whole, evaluator_.segment(route, visit), in, out, links_[after].out, 1);
            return whole;
        }
    }

    // settle() must follow these two, with a node of the route that is close to the changes.
    void insert(Node node, Node after, const Leg<R>& in, const Leg<R>& out) {
        const int route = route_of(after);
        const Node before = next(after);
        note_change(route, after, node, before, 1);
        add_call(routes_[route].whole, evaluator_.segment(route, node), in, out, links_[after].out,
                 1);
        links_[node].route = route;
        connect(after, node, in);
        connect(node, before, out);
        if constexpr (R.windows) {
            links_[node].rank = (rank(after) + rank(before)) / 2;
            if (rank(node) == rank(after)) [[unlikely]] {
                spread_ranks(route);
            }
        }
    }
    void remove(Node node) {
        Link& link = links_[node];
        const int route = link.route;
        const Leg<R> shortcut = evaluator_.leg(route, link.previous, link.next);
        note_change(route, link.previous, node, link.next, -1);
        add_call(routes_[route].whole, evaluator_.segment(route, node), links_[link.previous].out,
                 link.out, shortcut, -1);
        connect(link.previous, link.next, shortcut);
        link.route = kUnplaced;
    }
    void settle(Node near) {
        const int route = route_of(near);
        if constexpr (R.windows) {
            judge(route, head(near).then(links_[near].out, tail(next(near))));
        } else {
            judge(route, routes_[route].whole);
        }
    }

    // Every route that gives or takes nodes must be cleared before any is rewritten.
    void clear(int route) {
        note_change(route, problem_.start(route), problem_.end(route));
        for (Node node = problem_.start(route); node != problem_.end(route); node = next(node)) {
            changed_nodes_.push_back(node);
            if constexpr (R.extras) quotas_.add_leg(node, next(node), -1);
            if (!problem_.is_terminal(node)) links_[node].route = kUnplaced;
        }
    }
    void rewrite(int route, std::span<const Node> nodes) {
        const Node start = problem_.start(route);
        note_change(route, start, start + 1);
        changed_nodes_.push_back(start);
        Node last = start;
        Segment<R> whole = evaluator_.segment(route, start);
        const auto go_to = [&](Node node) {
            const Leg<R> leg = evaluator_.leg(route, last, node);
            changed_nodes_.push_back(node);
            links_[node].route = route;
            connect(last, node, leg);
            whole = evaluator_.append(route, whole, leg, node);
            if constexpr (R.extras) quotas_.add_leg(last, node, 1);
            if constexpr (R.windows) {
                heads_[node] = whole;
                links_[node].rank = rank(last) + kRankGap;
            }
            last = node;
        };
        for (Node node : nodes) go_to(node);
        go_to(start + 1);
        notes_[route].heads_to = start + 1;
        judge(route, whole);
    }

    // The routes changed since the last commit, and how one was then.
    std::span<const int> changed_routes() const { return changed_routes_; }
    const Route<R>& old_route(int number) const { return old_routes_[number]; }
    int added_quota_faults() const { return quotas_.faults() - old_quota_faults_; }

    void commit() {
        for (Node node : changed_nodes_) {
            old_links_[node] = links_[node];
            if (!std::exchange(differs_from_best_[node], true)) since_best_.push_back(node);
        }
        for (int route : changed_routes_) {
            assert(is_as_walked(route));
            count(route, old_routes_[route], -1);
            count(route, routes_[route], 1);
            old_routes_[route] = routes_[route];
            notes_[route].is_changed = false;
            ++notes_[route].version;
        }
        changed_nodes_.clear();
        changed_routes_.clear();
        if constexpr (R.extras) {
            quotas_.commit();
            old_quota_faults_ = quotas_.faults();
            old_faults_ = faults_;
        }
    }
    void undo() {
        for (int route : changed_routes_) {
            Notes& notes = notes_[route];
            if constexpr (R.windows) forget_segments(notes, notes.first_change, notes.last_change);
            refile(route, old_routes_[route].whole.stops > 0);
            routes_[route] = old_routes_[route];
            notes.is_changed = false;
        }
        for (Node node : changed_nodes_) links_[node] = old_links_[node];
        changed_nodes_.clear();
        changed_routes_.clear();
        if constexpr (R.extras) {
            quotas_.undo();
            faults_ = old_faults_;
        }
    }
    // The routes as committed become those that list_best() gives.
    void keep_as_best() {
        for (Node node : since_best_) {
            best_next_[node] = old_links_[node].next;
            differs_from_best_[node] = false;
        }
        since_best_.clear();
    }

private:
    static constexpr Rank kRankGap = Rank{1} << 40;

    struct Notes {  // on a route
        bool is_changed = false;
        bool is_used = false;
        int slot = 0;  // in used_ or idle_
        int judged_stops = 0;
        Node heads_to = kNoNode;  // how far heads_ and tails_ hold
        Node tails_from = kNoNode;
        Node first_change = kNoNode;  // since the last commit, all changes lie between these
        Node last_change = kNoNode;
        std::uint64_t version = 1;
    };

    Rank rank(Node node) const { return links_[node].rank; }

    template <class Next>
    void list_by(int route, std::vector<Node>& nodes, Next next) const {
        nodes.clear();
        const Node start = problem_.start(route);
        for (Node node = next(start); node != start + 1; node = next(node)) nodes.push_back(node);
    }

    void set_for_good(Node node, int route) { links_[node].route = old_links_[node].route = route; }
    void set_visits(int route) {
        for (int request : part_.requests) {
            for (Node visit : visits_of(request)) set_for_good(visit, route);
        }
    }

    static void add_call(Segment<R>& whole, const Segment<R>& node, const Leg<R>& in,
                         const Leg<R>& out, const Leg<R>& shortcut, int sign) {
        whole.add(node, sign);
        whole.add(in, sign);
        whole.add(out, sign);
        whole.add(shortcut, -sign);
    }

    void connect(Node from, Node to, const Leg<R>& leg) {
        links_[from].next = to;
        links_[from].out = leg;
        links_[to].previous = from;
        links_[to].cost_in = leg.cost;
    }

    // Something between two nodes of a route is about to change.
    void note_change(int route, [[maybe_unused]] Node after, [[maybe_unused]] Node before) {
        Notes& notes = notes_[route];
        const bool is_first = !std::exchange(notes.is_changed, true);
        if (is_first) {
            changed_routes_.push_back(route);
            notes.judged_stops = stops(route);
        }
        if constexpr (R.windows) {
            // Where the whole route changes, the old nodes' ranks may have gone to another route.
            if (problem_.is_terminal(after) && problem_.is_terminal(before)) {
                notes.heads_to = notes.first_change = after;
                notes.tails_from = notes.last_change = before;
                return;
            }
            forget_segments(notes, after, before);
            if (is_first || rank(after) < rank(notes.first_change)) notes.first_change = after;
            if (is_first || rank(before) > rank(notes.last_change)) notes.last_change = before;
        }
    }
    void note_change(int route, Node after, Node node, Node before, [[maybe_unused]] int sign) {
        note_change(route, after, before);
        for (Node changed : {after, node, before}) changed_nodes_.push_back(changed);
        if constexpr (R.extras) quotas_.add_call(after, node, before, sign);
    }
    void forget_segments(Notes& notes, Node after, Node before) {
        if (rank(notes.heads_to) > rank(after)) notes.heads_to = after;
        if (rank(notes.tails_from) < rank(before)) notes.tails_from = before;
    }

    void spread_ranks(int route) {
        for (Node node = problem_.start(route); node != problem_.end(route); node = next(node)) {
            changed_nodes_.push_back(next(node));
            links_[next(node)].rank = rank(node) + kRankGap;
        }
    }

    void judge(int route, const Segment<R>& whole) {
        Route<R> judged = evaluator_.judge(route, whole);
        if (evaluator_.needs_schedule(route, whole)) {
            list(route, scratch_);
            evaluator_.add_schedule(route, scratch_, judged);
        }
        if constexpr (R.extras) {
            faults_ += (judged.excess[kFault] > 0) - (routes_[route].excess[kFault] > 0);
            quotas_.change_stops(std::exchange(notes_[route].judged_stops, whole.stops),
                                 whole.stops);
        }
        routes_[route] = judged;
        refile(route, whole.stops > 0);
    }

    void count(int number, const Route<R>& route, int sign) {
        const Cost fixed_cost = route.whole.stops > 0 ? problem_.type(number).fixed_cost : 0;
        total_ += sign * (route.cost() + fixed_cost);
        if (route.is_valid()) return;
        if (sign > 0) return invalid_.push_back(number);
        *std::ranges::find(invalid_, number) = invalid_.back();
        invalid_.pop_back();
    }

    void file(int route, std::vector<int>& vehicles) {
        notes_[route].is_used = &vehicles == &used_;
        notes_[route].slot = static_cast<int>(vehicles.size());
        vehicles.push_back(route);
    }
    void refile(int route, bool is_used) {
        if (notes_[route].is_used == is_used) [[likely]] {
            return;
        }
        std::vector<int>& idle = idle_[problem_.type_number(route)];
        std::vector<int>& from = is_used ? idle : used_;
        const int slot = notes_[route].slot;
        from[slot] = from.back();
        notes_[from[slot]].slot = slot;
        from.pop_back();
        file(route, is_used ? used_ : idle);
    }

    // For debug builds.
    bool is_as_walked(int number) {
        list(number, scratch_);
        const Route<R> walked = evaluator_.walk(number, scratch_);
        const Route<R>& kept = routes_[number];
        // Exposure is the one sum that is rounded, and so depends on the order of adding.
        const auto is_close = [](double a, double b) {
            return a == b || b > 1e-6 * std::abs(a - b);
        };
        constexpr int kExact = std::min<int>(limit_count(R), kExposure);
        return walked.whole.distance == kept.whole.distance && walked.cost() == kept.cost() &&
               walked.whole.load == kept.whole.load && walked.whole.stops == kept.whole.stops &&
               std::ranges::equal(walked.excess | std::views::take(kExact),
                                  kept.excess | std::views::take(kExact)) &&
               is_close(walked.excess.back(), kept.excess.back());
    }

    const Evaluator<R>& evaluator_;
    const Problem& problem_;
    Part part_;
    QuotaCounts quotas_;
    std::vector<Link> links_;
    std::vector<Link> old_links_;
    std::vector<Node> changed_nodes_;
    std::vector<Node> best_next_;
    std::vector<char> differs_from_best_;
    std::vector<Node> since_best_;
    std::vector<Segment<R>> heads_;
    std::vector<Segment<R>> tails_;
    std::vector<Route<R>> routes_;
    std::vector<Route<R>> old_routes_;
    std::vector<int> changed_routes_;
    std::vector<Notes> notes_;
    std::vector<int> used_;
    std::vector<std::vector<int>> idle_;  // by type
    Cost total_ = 0;
    std::vector<int> invalid_;
    int faults_ = 0;  // routes with any
    int old_faults_ = 0;
    int old_quota_faults_ = 0;
    std::vector<Node> scratch_;
};

}  // namespace tourwright::fleet
