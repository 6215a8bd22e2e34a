#include "tsp/bounds/alpha.h"

#include <numeric>

#include "core/disjoint_sets.h"
#include "core/parallel.h"
#include "tsp/heuristics/lin_kernighan/greedy.h"

namespace tourwright {
namespace {

// Kruskal's forest without path compression. Links get heavier towards a root, so the heaviest
// edge on the tree path between two nodes is found in O(log n) steps.
class MergeHistory {
public:
    explicit MergeHistory(Node size) : links_(size), trees_(size) {
        for (Node a = 0; a < size; ++a) links_[a].parent = a;
    }

    // Edges must come lightest first. The weight is asked for only if the edge joins two trees.
    template <class Weight>
    void add(Edge edge, Weight weight) {
        if (!trees_.join(edge.a, edge.b)) return;
        Node a = root(edge.a);
        Node b = root(edge.b);
        if (links_[a].size > links_[b].size) std::swap(a, b);
        links_[a].parent = b;
        links_[b].size += links_[a].size;
        links_[a].made_at = links_made_++;
        links_[a].weight = weight();
    }

    // The heaviest weight on the tree path between the ends of an edge that was added.
    Cost heaviest_between(Node a, Node b) const {
        Cost heaviest = -kNoLink;
        while (a != b) {
            if (links_[a].made_at > links_[b].made_at) std::swap(a, b);
            heaviest = links_[a].weight;
            a = links_[a].parent;
        }
        return heaviest;
    }

private:
    struct Link {
        Node parent;
        Node size = 1;
        Node made_at = std::numeric_limits<Node>::max();
        Cost weight = 0;
    };

    Node root(Node a) const {
        while (links_[a].parent != a) a = links_[a].parent;
        return a;
    }

    std::vector<Link> links_;
    DisjointSets trees_;  // tells sooner than the links that an edge closes a cycle
    Node links_made_ = 0;
};

struct Candidate {
    Node node = kNoNode;
    Cost alpha = kUnlimited;
    Cost weight = kUnlimited;

    bool beats(const Candidate& other) const {
        return alpha < other.alpha || (alpha == other.alpha && weight < other.weight);
    }
};

void offer(std::span<Candidate> kept, Candidate newcomer) {
    std::size_t place = kept.size();
    for (; place > 0 && newcomer.beats(kept[place - 1]); --place) {
        if (place < kept.size()) kept[place] = kept[place - 1];
    }
    if (place < kept.size()) kept[place] = newcomer;
}

MergeHistory least_forest(const HeldKarp& ascent, int threads, const Deadline& deadline) {
    MergeHistory history(ascent.instance().size());
    for (Edge edge : ascent.instance().fixed_edges()) history.add(edge, [] { return -kNoLink; });
    std::size_t seen = 0;
    for (Edge edge : lightest_first(ascent.index(), ascent.graph(), threads)) {
        if (seen++ % 4096 == 0) deadline.check();
        history.add(edge, [&] { return ascent.index().weight(edge.a, edge.b); });
    }
    return history;
}

}  // namespace

std::vector<Edge> alpha_nearest(const HeldKarp& ascent, int per_node, int threads,
                                const Deadline& deadline) {
    deadline.check();
    const Node size = ascent.instance().size();
    const MergeHistory history = least_forest(ascent, threads, deadline);
    return collect_shares(size, threads_for_pass(size, threads), [&](IndexRange own) {
        std::vector<Candidate> best(static_cast<std::size_t>(own.size()) * per_node);
        const auto best_at = [&](Node a) {
            return std::span(best).subspan(static_cast<std::size_t>(a - own.begin) * per_node,
                                           per_node);
        };
        std::size_t seen = 0;
        for (auto [a, b] : ascent.graph()) {
            if (!own.holds(a) && !own.holds(b)) continue;
            if (seen++ % 4096 == 0) deadline.check();
            const Cost weight = ascent.index().weight(a, b);
            const Cost alpha = weight - history.heaviest_between(a, b);
            if (own.holds(a)) offer(best_at(a), {b, alpha, weight});
            if (own.holds(b)) offer(best_at(b), {a, alpha, weight});
        }
        std::vector<Edge> arcs;
        arcs.reserve(best.size());
        for (Node a = own.begin; a < own.end; ++a) {
            for (const Candidate& candidate : best_at(a)) {
                if (candidate.node != kNoNode) arcs.push_back({a, candidate.node});
            }
        }
        return arcs;
    });
}

}  // namespace tourwright
