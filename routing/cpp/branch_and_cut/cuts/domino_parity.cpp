// Domino-parity cuts, which include all combs, by the method of Letchford (2000) with the shortcuts
// of Cook, Espinoza and Goycoolea (2007). A violated cut is a cycle in the planar dual, made of
// edges and an odd number of dominoes, whose values and slacks come to less than 1.
//
// The drawing only suggests the sets. Any handle with an odd number of dominoes is valid: each
// domino's three sets are left at least twice, and an even total cannot be 3 times an odd number.
#include "branch_and_cut/cuts/dominoes.h"
#include "branch_and_cut/cuts/planarity.h"
#include "branch_and_cut/cuts/separators.h"
#include "branch_and_cut/cuts/shortest_paths.h"
#include "branch_and_cut/cuts/tightening.h"

namespace tourwright::cuts {
namespace {

// Finds light cycles with an odd number of dominoes. Links below dual.edge_count() are edges.
class OddCycles {
public:
    OddCycles(const Graph& dual, const std::vector<Domino>& dominoes)
        : edge_count_(dual.edge_count()), search_(2 * dual.size()) {
        // Of equally violated cuts, those with short borders give the sparser rows.
        constexpr double kTollPerEdge = 0.002;
        std::vector<Edge> links = dual.edges();
        std::vector<double> slacks = dual.values();
        tolls_.assign(links.size(), kTollPerEdge);
        for (const Domino& domino : dominoes) {
            links.push_back(domino.faces);
            slacks.push_back(std::max(domino.slack, 0.0));
            tolls_.push_back(kTollPerEdge * static_cast<double>(domino.border.size()));
        }
        links_ = Graph(dual.size(), std::move(links), std::move(slacks));
    }

    // The links of a violated cycle near a face, or none. Later calls shun the links it returns.
    std::vector<int> near(Node face) {
        constexpr double kTollPerUse = 0.01;
        if (!search(face)) return {};
        const std::vector<int> cycle = simple_cycle(face);
        double slack = 0;
        for (int link : cycle) {
            slack += links_.x(link);
            tolls_[link] += kTollPerUse;
        }
        return slack < 1 - kLeastViolation ? cycle : std::vector<int>{};
    }

private:
    // State 2f + p is face f, reached over a number of dominoes of parity p. The two halves of a
    // cycle meet in the middle, with opposite parities.
    bool search(Node face) {
        constexpr double kLongest = 1.2;
        double best = kLongest;
        search_.start(2 * face);
        for (Node state = search_.settle(); state != kNoNode; state = search_.settle()) {
            if (2 * search_.distance(state) >= best) break;
            for (const Arc& arc : links_.arcs(state / 2)) {
                const Node next = 2 * arc.to + ((state % 2) ^ (arc.edge >= edge_count_));
                const double distance = search_.distance(state) + arc.x + tolls_[arc.edge];
                if (search_.is_settled(next ^ 1) && distance + search_.distance(next ^ 1) < best) {
                    best = distance + search_.distance(next ^ 1);
                    meeting_ = {state, next ^ 1};
                    meeting_link_ = arc.edge;
                }
                if (2 * distance < best) search_.reach(next, {distance, state, arc.edge});
            }
        }
        return best < kLongest;
    }

    // Joins the two halves, less the stretch from the face that they share.
    std::vector<int> simple_cycle(Node face) {
        std::vector<int> cycle{meeting_link_};
        Node one = meeting_.a, other = meeting_.b;
        while (one != other) {
            const bool one_is_further =
                other == 2 * face ||
                (one != 2 * face && search_.distance(one) > search_.distance(other));
            Node& further = one_is_further ? one : other;
            cycle.push_back(search_.label(further).edge);
            further = search_.label(further).from;
        }
        std::ranges::sort(cycle);
        return cycle;
    }

    int edge_count_;
    Graph links_;
    std::vector<double> tolls_;
    ShortestPaths search_;
    Edge meeting_{};
    int meeting_link_ = 0;
};

// Turns cycles of the dual into node sets of the graph.
class CycleReader {
public:
    CycleReader(const Graph& graph, const std::vector<Domino>& dominoes)
        : graph_(graph),
          dominoes_(dominoes),
          shapes_(dominoes.size()),
          marked_(graph.edge_count()),
          side_(graph.size()) {}

    std::optional<Cut> read(const std::vector<int>& cycle) {
        std::vector<CutSet> sets;
        std::vector<char> leaves_handle(graph_.edge_count());
        for (int link : cycle) {
            if (link < graph_.edge_count()) {
                leaves_handle[link] ^= 1;
                continue;
            }
            const Shape& shape = shape_of(link - graph_.edge_count());
            if (shape.set.half.empty()) return std::nullopt;
            sets.push_back(shape.set);
            for (int edge : shape.between_halves) leaves_handle[edge] ^= 1;
        }
        if (sets.size() % 2 == 0) return std::nullopt;
        return domino_parity(handle(leaves_handle), std::move(sets), graph_.size());
    }

private:
    struct Shape {
        CutSet set;
        std::vector<int> between_halves;
    };

    const Shape& shape_of(int index) {
        if (shapes_[index]) return *shapes_[index];
        Shape& shape = shapes_[index].emplace();
        marked_.assign(dominoes_[index].border);
        auto parts = graph_.components([&](const Arc& arc) { return !marked_.has(arc.edge); });
        if (parts.size() != 3) return shape;
        std::ranges::stable_sort(parts, {}, &NodeSet::size);
        shape.set = {parts[1], 1, parts[0]};
        shape.set.nodes.insert(shape.set.nodes.end(), parts[0].begin(), parts[0].end());
        side_.assign(parts[1]);
        for (Node node : parts[0]) {
            for (const Arc& arc : graph_.arcs(node)) {
                if (side_.has(arc.to)) shape.between_halves.push_back(arc.edge);
            }
        }
        return shape;
    }

    NodeSet handle(const std::vector<char>& leaves_handle) {
        std::vector<char> inside(graph_.size());
        NodeSet queue{0}, nodes;
        side_.assign(queue);
        for (std::size_t next = 0; next < queue.size(); ++next) {
            for (const Arc& arc : graph_.arcs(queue[next])) {
                if (side_.has(arc.to)) continue;
                side_.add(arc.to);
                inside[arc.to] = inside[queue[next]] ^ leaves_handle[arc.edge];
                queue.push_back(arc.to);
            }
        }
        for (Node node = 0; node < graph_.size(); ++node) {
            if (inside[node]) nodes.push_back(node);
        }
        return nodes;
    }

    const Graph& graph_;
    const std::vector<Domino>& dominoes_;
    std::vector<std::optional<Shape>> shapes_;
    Marks marked_;
    Marks side_;
};

std::vector<Cut> find_cuts(const Graph& graph, Round& round) {
    constexpr double kMostSlack = 0.4;
    // Each lighter edge would add a face, and hardly change a cut.
    constexpr double kLeastValue = 0.012;
    constexpr double kReroute = 0.5;
    constexpr int kMostDropped = 60;
    const bool reroute = round.random().fraction() < kReroute;
    const auto planar = planar_subgraph(graph.without_edges_below(kLeastValue), kMostDropped,
                                        reroute, round.random());
    const auto dual = planar ? planar_dual(*planar) : std::nullopt;
    if (!dual) return {};
    const std::vector<Domino> dominoes = find_dominoes(*dual, kMostSlack, round);
    OddCycles cycles(*dual, dominoes);
    CycleReader reader(*planar, dominoes);
    std::vector<std::vector<int>> found;
    for (Node face = 0; face < dual->size() && !round.expired(); ++face) {
        if (auto cycle = cycles.near(face); !cycle.empty()) found.push_back(std::move(cycle));
    }
    std::ranges::sort(found);
    found.erase(std::unique(found.begin(), found.end()), found.end());
    std::vector<Cut> cuts;
    for (const std::vector<int>& cycle : found) {
        if (auto cut = reader.read(cycle)) cuts.push_back(std::move(*cut));
    }
    return cuts;
}

// The nodes nearest a centre as they are, and each connected piece of the rest as one node, which
// keeps a planar graph planar. Marks the inner nodes as covered.
ShrunkGraph window(const Graph& graph, Node centre, std::vector<char>& covered) {
    constexpr std::size_t kWidth = 300;
    NodeSet near{centre};
    Marks inside(graph.size());
    inside.add(centre);
    for (std::size_t next = 0; next < near.size() && near.size() < kWidth; ++next) {
        for (const Arc& arc : graph.arcs(near[next])) {
            if (!inside.has(arc.to)) near.push_back(arc.to);
            inside.add(arc.to);
        }
    }
    for (Node node : near) covered[node] = true;
    std::vector<NodeSet> parts = graph.components([&](const Arc& arc) {
        return !inside.has(graph.edge(arc.edge).a) && !inside.has(graph.edge(arc.edge).b);
    });
    // A drawing needs a connected graph, so whatever the window does not touch joins the largest
    // part.
    const auto is_apart = [&](const NodeSet& part) {
        return std::ranges::none_of(part, [&](Node node) {
            return node == centre || std::ranges::any_of(graph.arcs(node), [&](const Arc& arc) {
                       return inside.has(arc.to);
                   });
        });
    };
    NodeSet apart;
    for (NodeSet& part : parts) {
        if (!is_apart(part)) continue;
        apart.insert(apart.end(), part.begin(), part.end());
        part.clear();
    }
    std::erase_if(parts, [](const NodeSet& part) { return part.empty(); });
    NodeSet& largest = *std::ranges::max_element(parts, {}, &NodeSet::size);
    largest.insert(largest.end(), apart.begin(), apart.end());
    return contract(graph, std::move(parts));
}

}  // namespace

void separate_domino_parity(Round& round) {
    constexpr Node kLeastNodes = 6;  // of a comb
    const ShrunkGraph& shrunk = round.shrunk();
    const Node size = shrunk.graph.size();
    Tightener tightener(shrunk.graph);
    std::vector<char> covered(size);
    const Node first = round.random().below(size);
    Node uncovered = size;
    for (Node step = 0; step < size && 10 * uncovered > size && !round.expired(); ++step) {
        const Node centre = (first + step) % size;
        if (covered[centre]) continue;
        const ShrunkGraph part = window(shrunk.graph, centre, covered);
        uncovered = static_cast<Node>(std::ranges::count(covered, 0));
        if (part.graph.size() < kLeastNodes) continue;
        for (const Cut& found : find_cuts(part.graph, round)) {
            if (round.expired()) return;
            Cut cut = part.expand(found);
            normalise(cut, size);
            if (tightener.tighten(cut) > kLeastViolation) round.offer(shrunk.expand(cut));
        }
    }
}

}  // namespace tourwright::cuts
