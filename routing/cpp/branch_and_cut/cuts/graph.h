#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "core/types.h"

namespace tourwright::cuts {

using NodeSet = std::vector<Node>;

// LP values closer than this count as equal.
constexpr double kTolerance = 1e-6;

struct Arc {
    Node to;
    int edge;
    double x;
};

// An undirected graph with a value on each edge, most often the support of an LP solution.
class Graph {
public:
    Graph() = default;
    // Without values, every edge has the value 0.
    Graph(Node size, std::vector<Edge> edges, std::vector<double> values = {});

    Node size() const { return static_cast<Node>(first_arc_.size()) - 1; }
    int edge_count() const { return static_cast<int>(edges_.size()); }
    const std::vector<Edge>& edges() const { return edges_; }
    const std::vector<double>& values() const { return values_; }
    Edge edge(int index) const { return edges_[index]; }
    double x(int index) const { return values_[index]; }

    std::span<const Arc> arcs(Node node) const {
        return {arcs_.data() + first_arc_[node], arcs_.data() + first_arc_[node + 1]};
    }

    Graph without_edges_below(double least) const;

    // The connected pieces that the edges passing `keep(arc)` form.
    template <class Keep>
    std::vector<NodeSet> components(Keep keep) const {
        std::vector<NodeSet> found;
        std::vector<char> seen(size());
        for (Node root = 0; root < size(); ++root) {
            if (seen[root]) continue;
            seen[root] = true;
            NodeSet& piece = found.emplace_back(1, root);
            for (std::size_t next = 0; next < piece.size(); ++next) {
                for (const Arc& arc : arcs(piece[next])) {
                    if (seen[arc.to] || !keep(arc)) continue;
                    seen[arc.to] = true;
                    piece.push_back(arc.to);
                }
            }
        }
        return found;
    }

private:
    std::vector<Edge> edges_;
    std::vector<double> values_;
    std::vector<int> first_arc_{0};
    std::vector<Arc> arcs_;
};

// A set of small integers that empties in constant time.
class Marks {
public:
    explicit Marks(int size = 0) : stamps_(size) {}

    void clear() {
        if (++current_ != 0) return;
        std::ranges::fill(stamps_, 0);
        current_ = 1;
    }
    void assign(std::span<const Node> items) {
        clear();
        for (Node item : items) add(item);
    }
    void add(int item) { stamps_[item] = current_; }
    void remove(int item) { stamps_[item] = 0; }
    bool has(int item) const { return stamps_[item] == current_; }

private:
    std::vector<std::uint32_t> stamps_;
    std::uint32_t current_ = 1;
};

inline bool is_fractional(double x) { return x > kTolerance && x < 1 - kTolerance; }

}  // namespace tourwright::cuts
