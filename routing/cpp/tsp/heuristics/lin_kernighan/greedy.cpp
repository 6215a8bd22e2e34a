#include "tsp/heuristics/lin_kernighan/greedy.h"

#include <functional>
#include <numeric>
#include <utility>

#include "core/parallel.h"
#include "core/radix_sort.h"

namespace tourwright {
namespace {

// Paths that grow into a tour.
class Fragments {
public:
    explicit Fragments(Node size) : links_(size, {kNoNode, kNoNode}), far_end_(size), count_(size) {
        std::iota(far_end_.begin(), far_end_.end(), 0);
    }

    Node count() const { return count_; }
    bool is_end(Node a) const { return links_[a][1] == kNoNode; }
    Node far_end(Node a) const { return far_end_[a]; }
    bool fits(Edge edge) const {
        return is_end(edge.a) && is_end(edge.b) && far_end_[edge.a] != edge.b;
    }

    void add_if_it_fits(Edge edge) {
        if (!fits(edge)) return;
        const Node first = far_end_[edge.a];
        const Node last = far_end_[edge.b];
        far_end_[first] = last;
        far_end_[last] = first;
        links_[edge.a][links_[edge.a][0] != kNoNode] = edge.b;
        links_[edge.b][links_[edge.b][0] != kNoNode] = edge.a;
        --count_;
    }

    // One path after another, each from its lower end, which keeps a directed tour's direction.
    std::vector<Node> order() const {
        std::vector<Node> order;
        for (Node start = 0; start < std::ssize(links_); ++start) {
            if (!is_end(start) || far_end_[start] < start) continue;
            for (Node a = start, previous = kNoNode; a != kNoNode;) {
                order.push_back(a);
                previous = std::exchange(a, links_[a][links_[a][0] == previous]);
            }
        }
        return order;
    }

private:
    std::vector<std::array<Node, 2>> links_;
    std::vector<Node> far_end_;
    Node count_;
};

std::vector<Edge> edges_between_ends(const NeighbourIndex& index, const Fragments& fragments,
                                     int per_end, int threads, const Deadline& deadline) {
    const Node size = index.instance().size();
    std::vector<char> is_end(size);
    std::vector<Node> ends;
    for (Node a = 0; a < size; ++a) {
        is_end[a] = fragments.is_end(a);
        if (is_end[a]) ends.push_back(a);
    }
    const auto holds_end = index.tree().summarise<char>(is_end, std::logical_or());
    threads = index.threads_for_searches(threads);
    const auto count = static_cast<int>(ends.size());
    return collect_batches(count, 128, threads, deadline, [&](IndexRange batch) {
        std::vector<Edge> edges;
        std::vector<Neighbour> found;
        for (Node a : std::span(ends).subspan(batch.begin, batch.size())) {
            deadline.check();
            found.clear();
            Cost limit = kUnlimited;
            const auto visit = [&](Node b, Cost weight) {
                if (fragments.fits({a, b})) limit = keep_lightest(found, per_end, {b, weight});
            };
            index.search(a, limit, visit, [&](int cell) { return !holds_end[cell]; });
            for (Neighbour neighbour : found) edges.push_back({a, neighbour.node});
        }
        return edges;
    });
}

// Among equal weights every end picks the same few partners, and a round joins only those.
// Pairing off ends that are close in number makes headway whatever the weights.
void pair_off_ends(const NeighbourIndex& index, Fragments& fragments, const Deadline& deadline) {
    const Instance& instance = index.instance();
    std::vector<Node> ends;
    for (Node a = 0; a < instance.size(); ++a) {
        if (fragments.is_end(a)) ends.push_back(a);
    }
    constexpr std::size_t kLookAhead = 64;
    for (std::size_t place = 0; place < ends.size(); ++place) {
        if (place % 1024 == 0) deadline.check();
        Neighbour best{kNoNode, kUnlimited};
        for (std::size_t other = place + 1; other < std::min(ends.size(), place + kLookAhead);
             ++other) {
            const Edge edge{ends[place], ends[other]};
            if (!fragments.fits(edge) || instance.cost(edge.a, edge.b) == kNoLink) continue;
            const Cost weight = index.weight(edge.a, edge.b);
            if (weight < best.weight) best = {edge.b, weight};
        }
        if (best.node != kNoNode) fragments.add_if_it_fits({ends[place], best.node});
    }
}

}  // namespace

std::vector<Edge> lightest_first(const NeighbourIndex& index, std::span<const Edge> edges,
                                 int threads) {
    return sorted_by_key(edges, [&](Edge edge) { return index.weight(edge.a, edge.b); }, threads);
}

std::vector<Node> greedy_tour(const NeighbourIndex& index, std::span<const Edge> preferred,
                              const Deadline& deadline, int threads) {
    const Instance& instance = index.instance();
    Fragments fragments(instance.size());
    for (Edge edge : instance.fixed_edges()) fragments.add_if_it_fits(edge);
    for (Edge edge : preferred) {
        // Few edges fit, and that is quicker to look up than a cost.
        if (!fragments.fits(edge)) continue;
        if (instance.cost(edge.a, edge.b) != kNoLink) fragments.add_if_it_fits(edge);
    }
    while (fragments.count() > 1) {
        const Node before = fragments.count();
        const auto edges = edges_between_ends(index, fragments, 4, threads, deadline);
        if (edges.empty()) break;
        for (Edge edge : lightest_first(index, edges, threads)) fragments.add_if_it_fits(edge);
        if (fragments.count() > before - before / 8) pair_off_ends(index, fragments, deadline);
    }
    return fragments.order();
}

}  // namespace tourwright
