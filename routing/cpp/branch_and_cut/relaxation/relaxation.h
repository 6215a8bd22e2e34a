#pragma once

#include <memory>
#include <optional>

#include "branch_and_cut/cuts/round.h"
#include "branch_and_cut/relaxation/lattice.h"
#include "branch_and_cut/relaxation/row_builder.h"
#include "core/instance.h"
#include "lp/dual_simplex.h"

namespace tourwright::lp {

struct Column {
    Edge edge;
    Cost cost;
    int lower;
    int upper;
    int idle = 0;
};

// A cut as the LP holds it. All copies of a relaxation share it.
struct CutRow {
    cuts::SharedCut cut;
    std::vector<Entry> shifts;
    int rhs;  // after the shifts
    bool is_branch;
};

using Row = std::vector<Entry>;

// What all subproblems of one search have in common.
class Formulation {
public:
    // The degrees are even. A node of a degree above 2 is a depot, visited more than once.
    Formulation(std::shared_ptr<const Instance> instance, std::vector<int> degrees,
                std::span<const Edge> core);

    const Instance& instance() const { return *instance_; }
    int degree(Node node) const { return degrees_[node]; }
    bool has_depots() const { return has_depots_; }
    // An edge at a depot may be travelled out and back.
    int most_uses(Edge edge) const {
        const auto [low, high] = std::minmax(degrees_[edge.a], degrees_[edge.b]);
        return high > 2 ? low : 1;
    }
    Column column(Edge edge) const;

    // The LP sees each cost less the offsets of its ends, times a power of two.
    Cost offset(Node node) const { return offsets_[node]; }
    Cost total_offset() const { return total_offset_; }
    double scale() const { return scale_; }
    double lp_cost(const Column& column) const {
        const Cost shifted = column.cost - offsets_[column.edge.a] - offsets_[column.edge.b];
        return scale_ * static_cast<double>(shifted);
    }

private:
    std::shared_ptr<const Instance> instance_;
    std::vector<int> degrees_;
    bool has_depots_;
    std::vector<Cost> offsets_;
    Cost total_offset_ = 0;
    double scale_ = 1;
};

// The LP of one subproblem, as edges and cuts. Its rows are the degree equations followed by the
// cuts, and its columns are columns(), the core. Copies are cheap and independent.
class Relaxation {
public:
    // The core is the given edges, less the missing links, with the fixed edges.
    Relaxation(std::shared_ptr<const Instance> instance, std::vector<Edge> edges,
               std::vector<int> degrees);

    const Formulation& formulation() const { return *formulation_; }
    Node size() const { return formulation_->instance().size(); }
    int column_count() const { return static_cast<int>(columns_.size()); }
    int row_count() const { return size() + static_cast<int>(rows_.size()); }
    const std::vector<Column>& columns() const { return columns_; }
    const CutRow& cut_row(int index) const { return *rows_[index].row; }
    const cuts::Graph& core() const { return *core_; }

    // The edges outside the core that a better tour may still use; null while that is all of them.
    const std::vector<Edge>* reserve() const { return reserve_.get(); }
    void set_reserve(std::vector<Edge> edges);

    // The costs that a better tour can have. Ruling out edges may make them fewer.
    const Lattice& lattice() const { return lattice_; }
    void refresh_lattice() { lattice_ = cost_lattice(*this); }

    Range row_range(int row) const;
    // The rows from `first_row` on, as far as they concern the columns from `first_column` on.
    std::vector<Row> entries(int first_row, int first_column) const;

    // Whether an edge, lower end first, is outside the core and not ruled out.
    bool may_enter(Edge edge) const;
    void add_columns(std::span<const Edge> edges);
    // Removes the columns at 0 that are ruled out or have been idle for `age` solves, unless they
    // are to stay; returns their indices. The idle ones may come back by pricing.
    std::vector<int> purge_columns(std::span<const double> x, std::span<const char> stays, int age);
    void age_columns(std::span<const double> x);
    void set_bounds(int column, int lower, int upper);
    // Draws what follows from the fixed edges.
    void fix_by_logic();

    // Adds up to `limit` cuts of the round that are deep, sparse and unlike each other.
    std::vector<Row> add_cuts(const cuts::Round& round, int limit);
    void add_branch_row(cuts::Cut cut);
    // Ages the cuts by whether they have a dual, and returns those that have one for the first
    // time.
    std::vector<cuts::SharedCut> age_rows(std::span<const double> duals);
    // Removes the cuts that are basic and have been idle for `age` solves; returns their indices.
    std::vector<int> purge_rows(std::span<const char> is_basic, int age);

    cuts::Graph support(std::span<const double> x) const;
    std::vector<cuts::SharedCut> global_cuts() const;

private:
    struct HeldRow {
        std::shared_ptr<const CutRow> row;
        int idle = 0;
        bool has_served = false;
    };

    void rebuild_core();
    void add_row(cuts::SharedCut cut, std::vector<Entry> shifts, bool is_branch);

    std::shared_ptr<const Formulation> formulation_;
    std::vector<Column> columns_;
    std::vector<HeldRow> rows_;
    std::shared_ptr<const cuts::Graph> core_;
    std::shared_ptr<const std::vector<Edge>> reserve_;
    Lattice lattice_;
};

// Puts the lower end of each edge first, sorts the edges and drops repeats.
void sort_distinct(std::vector<Edge>& edges);

template <class Item>
void erase_at(std::vector<Item>& items, std::span<const int> ascending) {
    std::size_t kept = 0;
    auto next = ascending.begin();
    for (int index = 0; index < std::ssize(items); ++index) {
        if (next != ascending.end() && *next == index) {
            ++next;
        } else {
            std::swap(items[kept++], items[index]);
        }
    }
    items.resize(kept);
}

inline bool comes_before(Edge one, Edge other) {
    return std::pair(one.a, one.b) < std::pair(other.a, other.b);
}

}  // namespace tourwright::lp
