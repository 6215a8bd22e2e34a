#pragma once

#include "branch_and_cut/cuts/graph.h"

namespace tourwright::cuts {

// The support of a large LP has many tiny values, and most of a flow's time would go on the crumbs
// that they carry. This is what a separator may overlook at each edge.
inline double crumb(const Graph& support) { return 1e-9 + 2e-6 * std::min(support.size(), 1500); }

// Minimum cuts by shortest augmenting paths. Support graphs are sparse and their flows short, so a
// search that touches only what it visits beats the methods with better worst cases.
class MaxFlow {
public:
    // An edge with less room than `least` counts as full.
    explicit MaxFlow(const Graph& graph, double least = 1e-9)
        : graph_(graph),
          least_(least),
          flow_(graph.edge_count()),
          reached_(graph.size()),
          entry_(graph.size()) {}

    // Sends up to `enough` from the source to the nodes that pass is_sink(node), and returns how
    // much. If that is less, source_side() is the smallest side of a minimum cut.
    template <class IsSink>
    double run(Node source, IsSink is_sink, double enough) {
        for (int edge : used_) flow_[edge] = 0;
        used_.clear();
        return run_on(source, is_sink, enough);
    }

    // Keeps the last flow, which must have run between nodes that are now all sinks. A neighbour of
    // the last source can then send back along it, and need not search far.
    template <class IsSink>
    double run_on(Node source, IsSink is_sink, double enough) {
        double total = 0;
        while (total < enough) {
            const Node sink = find_path(source, is_sink);
            if (sink == kNoNode) break;
            total += augment(source, sink);
        }
        return total;
    }

    const NodeSet& source_side() const { return queue_; }
    bool on_source_side(Node node) const { return reached_.has(node); }

private:
    struct Entry {
        Node from;
        const Arc* arc;
    };

    // Flow is counted from the lower end of an edge to the higher.
    double room(Node from, const Arc& arc) const {
        return arc.x - (from < arc.to ? flow_[arc.edge] : -flow_[arc.edge]);
    }

    template <class IsSink>
    Node find_path(Node source, IsSink& is_sink) {
        queue_.assign(1, source);
        reached_.assign(queue_);
        for (std::size_t next = 0; next < queue_.size(); ++next) {
            const Node node = queue_[next];
            for (const Arc& arc : graph_.arcs(node)) {
                if (reached_.has(arc.to) || room(node, arc) < least_) continue;
                entry_[arc.to] = {node, &arc};
                if (is_sink(arc.to)) return arc.to;
                reached_.add(arc.to);
                queue_.push_back(arc.to);
            }
        }
        return kNoNode;
    }

    double augment(Node source, Node sink) {
        double amount = std::numeric_limits<double>::infinity();
        for (Node node = sink; node != source; node = entry_[node].from) {
            amount = std::min(amount, room(entry_[node].from, *entry_[node].arc));
        }
        for (Node node = sink; node != source; node = entry_[node].from) {
            const int edge = entry_[node].arc->edge;
            flow_[edge] += entry_[node].from < node ? amount : -amount;
            used_.push_back(edge);
        }
        return amount;
    }

    const Graph& graph_;
    double least_;
    std::vector<double> flow_;
    std::vector<int> used_;
    Marks reached_;
    std::vector<Entry> entry_;
    NodeSet queue_;
};

}  // namespace tourwright::cuts
