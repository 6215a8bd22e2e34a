// Path and star inequalities (Cornuéjols, Fonlupt and Naddef 1985; Fleischmann 1988), grown from
// combs one handle at a time, in the manner of Naddef and Thienel (2002).
//
// With h nested handles, a node's level is the number of handles that it is outside. Take an odd
// number k of disjoint teeth, each with nodes on the levels 0 and h, and weigh each by the widest
// step between the levels that it has nodes on. The right-hand side is h(k + 1) plus twice the
// teeth's weights. Doubling a handle widens a step of every tooth, unless a node moves into it.
#include "branch_and_cut/cuts/separators.h"
#include "branch_and_cut/cuts/tightening.h"

namespace tourwright::cuts {
namespace {

// Long chains of clusters or of streets need many. Each level has a bit of an unsigned.
constexpr int kMostHandles = 28;

class Star {
public:
    explicit Star(const Graph& graph)
        : graph_(graph), evaluator_(graph), marks_(graph.size()), rises_(graph.size()) {}

    int height() const { return height_; }

    // Takes the handles and teeth of a cut, and says whether they make a star.
    bool load(const Cut& cut) {
        for (Node node : nodes_) rises_[node] = 0;
        nodes_.clear();
        std::vector<const CutSet*> handles;
        teeth_.clear();
        marks_.assign(cut.sets.front().nodes);
        for (const CutSet& set : cut.sets) {
            const std::size_t shared = count_marked(set.nodes);
            const bool crosses =
                shared > 0 && shared < std::min(set.nodes.size(), cut.sets.front().nodes.size());
            (crosses ? teeth_ : handles).push_back(&set);
        }
        if (!are_teeth(teeth_)) std::swap(teeth_, handles);
        if (handles.empty() || !are_teeth(teeth_)) return false;
        set_levels(handles);
        return height_ < kMostHandles && std::ranges::all_of(
                                             teeth_,
                                             [&](const CutSet* tooth) {
                                                 const unsigned levels = levels_of(tooth->nodes);
                                                 return (levels & 1) && (levels >> height_ & 1);
                                             });
    }

    // The star with a second copy of the handle above a level, if some tooth need not weigh more.
    std::optional<Cut> with_handle_doubled(int below) {
        std::vector<int> weights;
        for (const CutSet* tooth : teeth_) weights.push_back(widest_step(tooth->nodes).width());
        for (Node node : nodes_) rises_[node] += (level(node) > below) - (base_ > below);
        base_ += base_ > below;
        ++height_;
        bool is_new = false;
        for (std::size_t index = 0; index < teeth_.size(); ++index) {
            const NodeSet& tooth = teeth_[index]->nodes;
            const Step step = widest_step(tooth);
            if (step.width() == weights[index] || narrow(tooth, step)) is_new = true;
        }
        return is_new ? std::optional(as_cut()) : std::nullopt;
    }

private:
    struct Step {
        int low = 0;
        int high = 0;

        int width() const { return high - low; }
    };

    struct Move {
        NodeSet nodes;
        int rise;
        double cost;
    };

    int level(Node node) const { return base_ + rises_[node]; }

    std::size_t count_marked(const NodeSet& nodes) const {
        return std::ranges::count_if(nodes, [&](Node node) { return marks_.has(node); });
    }

    bool are_teeth(const std::vector<const CutSet*>& sets) {
        marks_.clear();
        for (const CutSet* set : sets) {
            if (count_marked(set->nodes) > 0) return false;
            for (Node node : set->nodes) marks_.add(node);
        }
        return sets.size() >= 3 && sets.size() % 2 == 1;
    }

    // A cut keeps the smaller side of each set, so a handle apart from the first is inside out.
    void set_levels(const std::vector<const CutSet*>& handles) {
        base_ = height_ = 0;
        marks_.assign(handles.front()->nodes);
        for (const CutSet* handle : handles) {
            const bool is_inside_out = count_marked(handle->nodes) == 0;
            height_ += handle->weight;
            base_ += is_inside_out ? 0 : handle->weight;
            for (Node node : handle->nodes) {
                rises_[node] += is_inside_out ? handle->weight : -handle->weight;
            }
        }
        marks_.clear();
        for (const auto& sets : {handles, teeth_}) {
            for (const CutSet* set : sets) {
                for (Node node : set->nodes) {
                    if (!marks_.has(node)) nodes_.push_back(node);
                    marks_.add(node);
                }
            }
        }
    }

    // A bit for each level that the tooth has a node on.
    unsigned levels_of(const NodeSet& tooth) const {
        unsigned levels = 0;
        for (Node node : tooth) levels |= 1u << level(node);
        return levels;
    }

    Step widest_step(const NodeSet& tooth) const {
        const unsigned levels = levels_of(tooth);
        Step widest;
        for (Step step{0, 1}; step.high <= height_; ++step.high) {
            if (!(levels >> step.high & 1)) continue;
            if (step.width() > widest.width()) widest = step;
            step.low = step.high;
        }
        return widest;
    }

    // Moves nodes into the step from either end, if that costs little more than the tooth's slack.
    bool narrow(const NodeSet& tooth, Step step) {
        constexpr double kLeeway = 0.35;
        const double slack = evaluator_.boundary(tooth) - 2;
        if (slack < kLeastViolation) return false;
        const Move up = cheapest_move(tooth, step.low, 1),
                   down = cheapest_move(tooth, step.high, -1);
        const Move& best = up.cost < down.cost ? up : down;
        if (best.cost > slack + kLeeway) return false;
        for (Node node : best.nodes) rises_[node] += best.rise;
        return true;
    }

    // Greedily takes some, but not all, of a tooth's nodes on one level.
    Move cheapest_move(const NodeSet& tooth, int from, int rise) {
        constexpr std::size_t kMostMoved = 12;
        const auto cost_of = [&](Node node) {
            double cost = 0;
            for (const Arc& arc : graph_.arcs(node)) {
                cost += (level(arc.to) - from) * rise > 0 ? -arc.x : arc.x;
            }
            return cost;
        };
        NodeSet open = tooth, moved;
        std::erase_if(open, [&](Node node) { return level(node) != from; });
        Move best{{}, rise, std::numeric_limits<double>::infinity()};
        for (double cost = 0; open.size() > 1 && moved.size() < kMostMoved;) {
            const auto next = std::ranges::min_element(open, {}, cost_of);
            cost += cost_of(*next);
            rises_[*next] += rise;
            moved.push_back(*next);
            open.erase(next);
            if (cost < best.cost - kTolerance) best = {moved, rise, cost};
        }
        for (Node node : moved) rises_[node] -= rise;
        return best;
    }

    Cut as_cut() const {
        Cut cut{{}, height_ * (static_cast<int>(teeth_.size()) + 1)};
        for (const CutSet* tooth : teeth_) {
            cut.sets.push_back({tooth->nodes, widest_step(tooth->nodes).width()});
            cut.rhs += 2 * cut.sets.back().weight;
        }
        for (int below = 0; below < height_; ++below) {
            NodeSet& side = cut.sets.emplace_back().nodes;
            for (Node node : nodes_) {
                if ((level(node) > below) != (base_ > below)) side.push_back(node);
            }
        }
        return cut;
    }

    const Graph& graph_;
    Evaluator evaluator_;
    Marks marks_;
    std::vector<const CutSet*> teeth_;
    int height_ = 0;
    int base_ = 0;            // the level of the nodes in no set
    NodeSet nodes_;           // all the others
    std::vector<int> rises_;  // each node's level, less the base
};

}  // namespace

void separate_paths(Round& round) {
    constexpr double kMostSlack = 0.35;
    Star star(round.support());
    Tightener tightener(round.support());
    for (const SharedCut& known : round.known()) {
        if (round.expired()) return;
        if (known->sets.size() < 4 || known->has_dominoes() || !known->holds_for_walks) continue;
        if (round.evaluator().violation(*known) < -kMostSlack) continue;
        if (!star.load(*known)) continue;
        auto cut = star.with_handle_doubled(round.random().below(star.height()));
        if (!cut || round.evaluator().violation(*cut) < -kMostSlack) continue;
        if (tightener.tighten(*cut) > kLeastViolation) round.offer(std::move(*cut));
    }
}

}  // namespace tourwright::cuts
