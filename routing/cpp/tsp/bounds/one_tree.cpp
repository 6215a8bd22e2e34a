#include "tsp/bounds/one_tree.h"

#include <atomic>

#include "core/disjoint_sets.h"
#include "core/geometry/near_edges.h"
#include "core/parallel.h"

namespace tourwright {
namespace {

struct WeighedEdge {
    Node a = kNoNode;
    Node b = kNoNode;
    Cost weight = kUnlimited;
};

// Borůvka's method: in each round every part takes the lightest edge that leaves it.
class Forest {
public:
    Forest(const NeighbourIndex& index, std::span<const Edge> likely, int threads)
        : index_(index),
          instance_(index.instance()),
          threads_(index.threads_for_searches(threads)),
          sets_(instance_.size()),
          part_(instance_.size()),
          likely_(threads_for_pass(instance_.size(), threads)),
          limits_(instance_.size()),
          no_exit_below_(instance_.size(), -kUnlimited) {
        for (Edge edge : instance_.fixed_edges()) {
            if (edge.a != kSpecialNode && edge.b != kSpecialNode) join(edge);
        }
        on_threads(shares(), [&](int thread) {
            const IndexRange share = nth_share(static_cast<int>(likely.size()), shares(), thread);
            std::vector<WeighedEdge> own;
            own.reserve(share.size());
            for (auto [a, b] : likely.subspan(share.begin, share.size())) {
                if (is_usable(a, b) && instance_.cost(a, b) != kNoLink) {
                    own.push_back({a, b, index.weight(a, b)});
                }
            }
            likely_[thread] = std::move(own);
        });
    }

    std::vector<Edge> edges;

    bool is_spanning() const { return std::ssize(edges) == instance_.size() - 2; }

    // Returns false if nothing could be joined.
    bool grow(const Deadline& deadline) {
        for (Node a = 0; a < instance_.size(); ++a) part_[a] = sets_.find(a);
        exits_.assign(instance_.size(), {});
        take_likely_exits();
        // The largest part would be the dearest to search, and the others will come to it.
        const Node largest = largest_part();
        search_exits(largest, deadline);
        const std::size_t before = edges.size();
        for (Node part = 0; part < instance_.size(); ++part) {
            const WeighedEdge& exit = exits_[part];
            if (part != largest && exit.a != kNoNode) join({exit.a, exit.b});
        }
        return edges.size() > before;
    }

private:
    int shares() const { return static_cast<int>(likely_.size()); }

    bool is_usable(Node a, Node b) const {
        return a != kSpecialNode && b != kSpecialNode && is_optional(instance_, a, b);
    }

    void join(Edge edge) {
        if (sets_.join(edge.a, edge.b)) edges.push_back(edge);
    }

    Node largest_part() const {
        std::vector<Node> sizes(instance_.size());
        for (Node part : part_) ++sizes[part];
        return static_cast<Node>(std::ranges::max_element(sizes) - sizes.begin());
    }

    void offer_exit(Node part, const WeighedEdge& edge) {
        if (edge.weight < exits_[part].weight) exits_[part] = edge;
    }

    void take_likely_exits() {
        on_threads(shares(), [&](int thread) {
            std::erase_if(likely_[thread],
                          [&](const WeighedEdge& edge) { return part_[edge.a] == part_[edge.b]; });
        });
        on_shares(instance_.size(), shares(), [&](IndexRange parts) {
            for (const auto& share : likely_) {
                for (const WeighedEdge& edge : share) {
                    for (Node part : {part_[edge.a], part_[edge.b]}) {
                        if (parts.holds(part)) offer_exit(part, edge);
                    }
                }
            }
            for (Node part = parts.begin; part < parts.end; ++part) {
                limits_[part].store(exits_[part].weight, std::memory_order_relaxed);
            }
        });
    }

    void search_exits(Node skipped_part, const Deadline& deadline) {
        const auto cell_part = index_.tree().summarise<Node>(
            part_, [](Node first, Node second) { return first == second ? first : kNoNode; });
        const auto search_batch = [&](IndexRange nodes) {
            std::vector<WeighedEdge> found;
            for (Node a = nodes.begin; a < nodes.end; ++a) {
                if (a == kSpecialNode || part_[a] == skipped_part || instance_.fixed_degree(a) == 2)
                    continue;
                const WeighedEdge exit = search_exit(a, cell_part);
                if (exit.a != kNoNode) found.push_back(exit);
            }
            return found;
        };
        for (const WeighedEdge& exit :
             collect_batches(instance_.size(), 256, threads_, deadline, search_batch)) {
            offer_exit(part_[exit.a], exit);
        }
    }

    // A node's lightest edge out of its part, unless the part is known to have a better one.
    WeighedEdge search_exit(Node a, std::span<const Node> cell_part) {
        const Node part = part_[a];
        std::atomic<Cost>& shared = limits_[part];
        Cost limit = shared.load(std::memory_order_relaxed);
        if (no_exit_below_[a] >= limit) return {};
        // A scan takes as long whatever its limit, and the true least weight saves later scans.
        WeighedEdge exit{.weight = instance_.geometry() ? limit : kUnlimited};
        const auto visit = [&](Node b, Cost weight) {
            if (part_[b] != part && is_usable(a, b)) exit = {a, b, weight};
        };
        index_.search(a, exit.weight, visit, [&](int cell) { return cell_part[cell] == part; });
        no_exit_below_[a] = exit.weight;
        if (exit.weight >= limit) return {};
        // Ties stay below the limit, so the lowest node wins one whichever thread comes first.
        while (exit.weight + 1 < limit &&
               !shared.compare_exchange_weak(limit, exit.weight + 1, std::memory_order_relaxed)) {
        }
        return exit;
    }

    const NeighbourIndex& index_;
    const Instance& instance_;
    int threads_;
    DisjointSets sets_;
    std::vector<Node> part_;
    std::vector<std::vector<WeighedEdge>> likely_;  // a share for each thread
    std::vector<WeighedEdge> exits_;
    std::vector<std::atomic<Cost>> limits_;  // of each part: only a lighter exit is of interest
    std::vector<Cost> no_exit_below_;        // parts only grow, so this holds for good
};

std::vector<Edge> edges_at_special_node(const NeighbourIndex& index) {
    const Instance& instance = index.instance();
    std::vector<Edge> edges;
    for (Node partner : instance.fixed_partners(kSpecialNode)) {
        if (partner != kNoNode) edges.push_back({kSpecialNode, partner});
    }
    const int wanted = 2 - static_cast<int>(edges.size());
    std::vector<Neighbour> lightest;
    Cost limit = kUnlimited;
    const auto visit = [&](Node b, Cost weight) {
        if (is_optional(instance, kSpecialNode, b)) {
            limit = keep_lightest(lightest, wanted, {b, weight});
        }
    };
    index.search(kSpecialNode, limit, visit, [](int) { return false; });
    for (Neighbour neighbour : lightest) edges.push_back({kSpecialNode, neighbour.node});
    return edges;
}

}  // namespace

std::optional<std::vector<Edge>> least_one_tree(const NeighbourIndex& index,
                                                std::span<const Edge> likely,
                                                const Deadline& deadline, int threads) {
    const std::vector<Edge> special = edges_at_special_node(index);
    if (special.size() < 2) return std::nullopt;
    Forest forest(index, likely, threads);
    while (!forest.is_spanning()) {
        if (!forest.grow(deadline)) return std::nullopt;
    }
    forest.edges.insert(forest.edges.end(), special.begin(), special.end());
    return std::move(forest.edges);
}

Cost one_tree_bound(const Instance& instance, std::span<const Edge> tree,
                    std::span<const Cost> penalties, Cost scale) {
    Cost total = 0;
    for (Edge edge : tree) {
        total += scale * instance.cost(edge.a, edge.b) + penalties[edge.a] + penalties[edge.b];
    }
    for (Cost penalty : penalties) total -= 2 * penalty;
    // Tours cost whole numbers, so the bound rounds up.
    return total / scale + (total % scale > 0);
}

}  // namespace tourwright
