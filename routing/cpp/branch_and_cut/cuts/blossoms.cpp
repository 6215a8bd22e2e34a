// Blossoms (Edmonds 1965), by the method of Letchford, Reinelt and Theis (2008): the handle of a
// most violated blossom is one of the cuts of a Gomory-Hu tree for the weights min(x, 1 - x).
// Full edges weigh nothing, so each connected piece of the fractional edges has a tree of its own.
#include "branch_and_cut/cuts/max_flow.h"
#include "branch_and_cut/cuts/separators.h"
#include "branch_and_cut/cuts/teeth.h"
#include "branch_and_cut/cuts/tightening.h"

namespace tourwright::cuts {
namespace {

Graph fractional_part(const Graph& graph) {
    std::vector<Edge> edges;
    std::vector<double> weights;
    for (int index = 0; index < graph.edge_count(); ++index) {
        if (!is_fractional(graph.x(index))) continue;
        edges.push_back(graph.edge(index));
        weights.push_back(std::min(graph.x(index), 1 - graph.x(index)));
    }
    return Graph(graph.size(), std::move(edges), std::move(weights));
}

// A Gomory-Hu tree for each piece of a graph in turn, by Gusfield's method (1990). Only the cuts
// below `cap` are told apart; the others get that value.
class CutTree {
public:
    CutTree(const Graph& graph, double cap, double crumb)
        : flow_(graph, crumb),
          near_enough_(kTolerance + kCrumbsACut * crumb),
          most_(graph.size()),
          parent_(graph.size()),
          value_(graph.size(), -1),
          children_(graph.size()) {
        for (Node node = 0; node < graph.size(); ++node) {
            for (const Arc& arc : graph.arcs(node)) most_[node] += arc.x;
            most_[node] = std::min(most_[node], cap);
        }
    }

    // Returns false if the round's time ran out first.
    bool build(NodeSet piece, const Round& round) {
        std::ranges::stable_sort(piece, std::greater{}, [&](Node node) { return most_[node]; });
        const Node root = piece.front();
        for (Node node : piece) parent_[node] = root;
        parent_[root] = kNoNode;
        value_[root] = 0;
        for (Node node : std::span(piece).subspan(1)) {
            if (round.expired()) return false;
            split(node, parent_[node]);
        }
        for (Node node : piece) {
            if (parent_[node] != kNoNode) children_[parent_[node]].push_back(node);
        }
        return true;
    }

    // The cut between a node and its parent, and its value. The root's is the whole piece.
    double value(Node node) const { return value_[node]; }
    NodeSet side(Node node) const {
        NodeSet nodes{node};
        for (std::size_t next = 0; next < nodes.size(); ++next) {
            const NodeSet& children = children_[nodes[next]];
            nodes.insert(nodes.end(), children.begin(), children.end());
        }
        return nodes;
    }

private:
    static constexpr int kCrumbsACut = 15;

    // A node tied to the sink by as much as the source can send is on the sink's side of any
    // smaller cut. So the flow may end there, which is seldom far.
    void split(Node source, Node sink) {
        const double enough = most_[source] - near_enough_;
        const auto is_sink = [&](Node node) {
            return node == sink || (parent_[node] == sink && value_[node] >= enough);
        };
        value_[source] = flow_.run(source, is_sink, enough);
        if (value_[source] >= enough) {
            value_[source] = most_[source];
            return;
        }
        for (Node node : flow_.source_side()) {
            if (node != source && parent_[node] == sink) parent_[node] = source;
        }
        if (parent_[sink] != kNoNode && flow_.on_source_side(parent_[sink])) {
            parent_[source] = parent_[sink];
            parent_[sink] = source;
            std::swap(value_[source], value_[sink]);
        }
    }

    MaxFlow flow_;
    double near_enough_;
    std::vector<double> most_;  // that each node can send
    std::vector<Node> parent_;
    std::vector<double> value_;
    std::vector<NodeSet> children_;
};

// Calls take(cut) for each blossom of the trees whose slack is at most `most_slack`.
template <class Take>
void find_blossoms(const Round& round, const Graph& graph, double most_slack, Take take) {
    const Graph fractional = fractional_part(graph);
    const double cap = 1 + most_slack;
    CutTree tree(fractional, cap, crumb(round.support()));
    ToothFinder finder(graph);
    for (const NodeSet& piece : fractional.components([](const Arc&) { return true; })) {
        if (piece.size() < 3) continue;
        if (!tree.build(piece, round)) return;
        for (Node node : piece) {
            if (tree.value(node) >= cap - kTolerance) continue;
            if (round.expired()) return;
            const NodeSet handle = tree.side(node);
            if (handle.size() < 3) continue;
            if (auto cut = finder.best_comb(handle, {}, most_slack)) take(*cut);
        }
    }
}

}  // namespace

void separate_blossoms(Round& round) {
    Tightener tightener(round.support());
    find_blossoms(round, round.support(), -kLeastViolation, [&](Cut& cut) {
        tightener.tighten(cut);
        round.offer(std::move(cut));
    });
}

void separate_shrunk_blossoms(Round& round) {
    const ShrunkGraph& safe = round.shrunk();
    Tightener tightener(safe.graph);
    const auto tighten_and_offer = [&](Cut cut) {
        if (tightener.tighten(cut) > kLeastViolation) round.offer(safe.expand(cut));
    };
    constexpr double kMostSlack = 0.1;
    // Each round makes two gambles: one on tight sets alone, and one on looser sets.
    for (double slack : {0.0, round.random().below(2) ? 0.25 : 0.5}) {
        const ShrunkGraph gamble = shrink_at_random(safe.graph, slack, 0.35, round.random());
        find_blossoms(round, gamble.graph, kMostSlack,
                      [&](const Cut& cut) { tighten_and_offer(gamble.expand(cut)); });
    }
}

}  // namespace tourwright::cuts
