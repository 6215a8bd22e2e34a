#include "fleet/columns/listing.h"

#include <unordered_map>

#include "core/random.h"

namespace tourwright::fleet::columns {
namespace {

// Paths grow by one stop at a time, so all that have the same stops are made in one round.
class Lister {
public:
    Lister(const Network& network, const Labelling& completions, Cost ceiling)
        : network_(network),
          completions_(completions),
          ceiling_(ceiling),
          visited_by_(network.depot() + 1, kNone) {
        Random random(0);
        for (Node node = 0; node <= network.depot(); ++node) keys_.push_back(random.next());
        paths_.push_back({{0, 0, {}, {}, network.depot(), kNone, kNone}, 0, 0});
    }

    bool run(int kind, int most_paths, const Deadline& deadline, RouteList& routes) {
        for (int begin = 0, end = 1; begin < end;) {
            alike_.clear();
            finished_.clear();
            for (int path = begin; path < end; ++path) {
                if (paths_[path].is_dominated) continue;
                if (path % 256 == 0) deadline.check();
                if (std::ssize(paths_) > most_paths) return false;
                for (int at = path; at > 0; at = label(at).parent)
                    visited_by_[label(at).node] = path;
                if (path > 0) finish(path);
                for (const Arc& arc : network_.arcs(kForward, label(path).node)) extend(path, arc);
            }
            add_finished(kind, routes);
            begin = std::exchange(end, static_cast<int>(paths_.size()));
        }
        return true;
    }

private:
    struct Path {
        Label label;  // whose `next` has the same key and the same last stop
        Cost cost;    // of its legs, not reduced
        std::uint64_t key;
        bool is_dominated = false;
    };

    const Label& label(int path) const { return paths_[path].label; }

    // For a path of the same length as the one that is being extended.
    bool has_stops_of(int path, int other) const {
        while (other > 0 && visited_by_[label(other).node] == path) other = label(other).parent;
        return other == 0;
    }

    void finish(int path) {
        const Label& last = label(path);
        const std::optional<Arc>& home = network_.home(last.node);
        if (!home || last.cost + home->reduced >= ceiling_) return;
        if (!is_within(last.used, network_.room_after({}, *home))) return;
        const std::pair<Cost, int> route{paths_[path].cost + home->cost, path};
        for (auto [rival, end] = finished_.equal_range(paths_[path].key); rival != end; ++rival) {
            if (!has_stops_of(path, rival->second.second)) continue;
            rival->second = std::min(rival->second, route);
            return;
        }
        finished_.emplace(paths_[path].key, route);
    }

    void add_finished(int kind, RouteList& routes) const {
        std::vector<int> ends;
        for (const auto& [key, route] : finished_) ends.push_back(route.second);
        std::ranges::sort(ends);
        std::vector<Node> stops;
        for (int path : ends) {
            stops.clear();
            for (int at = path; at > 0; at = label(at).parent) stops.push_back(label(at).node);
            std::ranges::reverse(stops);
            routes.add(kind, stops, network_.cost_of(stops).value());
        }
    }

    void extend(int path, const Arc& arc) {
        if (visited_by_[arc.to] == path) return;
        const Label from = label(path);
        Cost wanted = ceiling_;
        completions_.complete(from, arc, wanted, [&](int, Cost) { wanted = -kNoLimit; });
        Amounts used;
        if (wanted == ceiling_ || !network_.extend(kForward, from.used, arc, used)) return;

        const Cost cost = paths_[path].cost + arc.cost;
        const std::uint64_t key = paths_[path].key ^ keys_[arc.to];
        int& first = alike_.try_emplace(key + arc.to, kNone).first->second;
        for (int at = first; at != kNone; at = label(at).next) {
            Path& rival = paths_[at];
            if (rival.is_dominated || rival.label.node != arc.to) continue;
            if (!has_stops_of(path, rival.label.parent)) continue;
            if (rival.cost <= cost && is_within(rival.label.used, used)) return;
            rival.is_dominated = cost <= rival.cost && is_within(used, rival.label.used);
        }
        const Stage& stage = network_.stage(kForward, arc.to);
        Odd odd = from.odd;
        const Cost added = arc.reduced + stage.reduced + network_.duals().visit(arc.to, odd);
        const Memory memory = (from.memory & arc.kept) | stage.bit;
        const int next = std::exchange(first, static_cast<int>(paths_.size()));
        paths_.push_back({{from.cost + added, memory, odd, used, arc.to, path, next}, cost, key});
    }

    const Network& network_;
    const Labelling& completions_;
    Cost ceiling_;
    std::vector<std::uint64_t> keys_;  // a path's key is the exclusive or of its stops'
    std::vector<int> visited_by_;
    std::vector<Path> paths_;
    std::unordered_map<std::uint64_t, int> alike_;
    std::unordered_multimap<std::uint64_t, std::pair<Cost, int>> finished_;
};

}  // namespace

bool list_routes(const Network& network, int kind, const Labelling& completions, Cost ceiling,
                 int most_paths, const Deadline& deadline, RouteList& routes) {
    return Lister(network, completions, ceiling).run(kind, most_paths, deadline, routes);
}

}  // namespace tourwright::fleet::columns
