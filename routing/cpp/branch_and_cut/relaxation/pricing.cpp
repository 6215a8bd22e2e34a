#include "branch_and_cut/relaxation/pricing.h"

namespace tourwright::lp {
namespace {

// Below this a bound says nothing, and further sums could overflow.
constexpr Cost kWorthless = -(Cost{1} << 61);

// The least that the reduced costs can add to a bound.
class Bound {
public:
    Bound(const Duals& duals, const Relaxation& relaxation, const std::vector<Exact>& reduced)
        : value_(duals.constant()) {
        for (int index = 0; index < relaxation.column_count(); ++index) {
            const Column& column = relaxation.columns()[index];
            add(reduced[index] * (reduced[index] < 0 ? column.upper : column.lower));
        }
    }

    void add(Exact amount) {
        if (!is_sound_) return;
        value_ = (value_ + amount).carried();
        is_sound_ = std::abs(value_.floor()) < -kWorthless;
    }
    Exact value() const { return is_sound_ ? value_ : Exact(kWorthless); }

private:
    Exact value_;
    bool is_sound_ = true;
};

// Keeps the best few edges at each node, so that the entering edges spread over the whole tour.
class Shortlist {
public:
    explicit Shortlist(Node size) : best_(size) {}

    void offer(Edge edge, double score) {
        insert(best_[edge.a], {score, edge});
        insert(best_[edge.b], {score, edge});
    }

    std::vector<Edge> edges() const {
        std::vector<Edge> found;
        for (const Slots& slots : best_) {
            for (const Slot& slot : slots) {
                if (slot.edge.a != kNoNode) found.push_back(slot.edge);
            }
        }
        sort_distinct(found);
        return found;
    }

private:
    struct Slot {
        double score = std::numeric_limits<double>::infinity();
        Edge edge{kNoNode, kNoNode};
    };
    using Slots = std::array<Slot, 2>;

    static void insert(Slots& slots, Slot newcomer) {
        for (Slot& slot : slots) {
            if (newcomer.score < slot.score) std::swap(slot, newcomer);
        }
    }

    std::vector<Slots> best_;
};

// Fixes each column that cannot leave its cheaper bound without using up the room.
void fix_columns(Relaxation& relaxation, const std::vector<Exact>& reduced, Exact room) {
    for (int index = 0; index < relaxation.column_count(); ++index) {
        const Column& column = relaxation.columns()[index];
        if (column.lower == column.upper) continue;
        if (reduced[index] > room) relaxation.set_bounds(index, column.lower, column.lower);
        if (reduced[index] + room < 0) relaxation.set_bounds(index, column.upper, column.upper);
    }
    relaxation.fix_by_logic();
}

}  // namespace

Prices Pricer::price(Relaxation& relaxation, std::span<const double> row_duals,
                     std::optional<Cost> ceiling, const Deadline& deadline) {
    const Duals duals(relaxation, row_duals, Duals::Kind::kSolution);
    const std::vector<Exact> reduced = duals.reduced_costs(relaxation.core());
    Bound bound(duals, relaxation, reduced);
    const Exact core_bound = bound.value();
    // What the LP cannot resolve, but never so much that it could keep a gap of 1 open.
    const double negligible = std::min(1e-6 / relaxation.formulation().scale(), 1e-3);
    Shortlist shortlist(relaxation.size());
    std::vector<Exact> reserve_costs;
    const auto visit = [&](const std::vector<Edge>& edges, const std::vector<Exact>& costs) {
        if (relaxation.reserve())
            reserve_costs.insert(reserve_costs.end(), costs.begin(), costs.end());
        for (std::size_t index = 0; index < edges.size(); ++index) {
            if (!(costs[index] < 0)) continue;
            bound.add(costs[index] * relaxation.formulation().most_uses(edges[index]));
            const double cost = costs[index].approximate();
            if (cost < -negligible) shortlist.offer(edges[index], cost);
        }
        return true;
    };
    if (!duals.scan(relaxation, index_, 0, deadline, visit)) return {};

    Prices prices{relaxation.lattice().at_least(bound.value().ceil()),
                  (core_bound - bound.value()).approximate(), shortlist.edges()};
    if (!ceiling || *prices.bound > *ceiling || *prices.bound < -kMaxTotal) return prices;
    const Exact room = Exact(*ceiling) - bound.value();
    if (relaxation.reserve()) {
        std::vector<Edge> kept;
        for (std::size_t index = 0; index < reserve_costs.size(); ++index) {
            if (!(reserve_costs[index] > room)) kept.push_back((*relaxation.reserve())[index]);
        }
        relaxation.set_reserve(std::move(kept));
    } else if (!list_reserve(relaxation, duals, room, deadline)) {
        return prices;
    }
    fix_columns(relaxation, reduced, room);
    std::erase_if(prices.entering, [&](Edge edge) { return !relaxation.may_enter(edge); });
    return prices;
}

bool Pricer::list_reserve(Relaxation& relaxation, const Duals& duals, Exact room,
                          const Deadline& deadline) {
    // A longer list is slower to price than all edges are.
    constexpr std::size_t kEdgesPerNode = 25;
    if (room.approximate() > 0.6 * overfull_room_) return false;
    std::vector<Edge> kept;
    const auto visit = [&](const std::vector<Edge>& edges, const std::vector<Exact>& costs) {
        for (std::size_t index = 0; index < edges.size(); ++index) {
            if (!(costs[index] > room)) kept.push_back(edges[index]);
        }
        return kept.size() <= kEdgesPerNode * relaxation.size();
    };
    if (!duals.scan(relaxation, index_, room.floor() + 1, deadline, visit)) {
        overfull_room_ = room.approximate() - 1e-9;
        return false;
    }
    relaxation.set_reserve(std::move(kept));
    relaxation.refresh_lattice();
    return true;
}

Prices Pricer::repair(const Relaxation& relaxation, std::span<const double> ray,
                      const Deadline& deadline) {
    const Duals duals(relaxation, ray, Duals::Kind::kRay);
    Bound bound(duals, relaxation, duals.reduced_costs(relaxation.core()));
    const Exact core_bound = bound.value();
    if (!(core_bound > 0)) return {0, 0, {}};
    Shortlist shortlist(relaxation.size());
    const auto visit = [&](const std::vector<Edge>& edges, const std::vector<Exact>& costs) {
        for (std::size_t index = 0; index < edges.size(); ++index) {
            if (!(costs[index] < 0)) continue;
            const Edge edge = edges[index];
            bound.add(costs[index] * relaxation.formulation().most_uses(edge));
            if (costs[index].approximate() > -1e-6) continue;
            shortlist.offer(edge, static_cast<double>(instance().cost(edge.a, edge.b)));
        }
        return true;
    };
    if (!duals.scan(relaxation, index_, 0, deadline, visit)) return {};
    Prices prices{bound.value().ceil(), (core_bound - bound.value()).approximate(),
                  shortlist.edges()};
    // A ray often involves nearly all nodes, though a few cheap edges will do.
    const std::size_t most = 20 + relaxation.size() / 10;
    std::ranges::stable_sort(prices.entering, {},
                             [&](Edge e) { return instance().cost(e.a, e.b); });
    prices.entering.resize(std::min(prices.entering.size(), most));
    return prices;
}

}  // namespace tourwright::lp
