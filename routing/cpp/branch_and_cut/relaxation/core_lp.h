#pragma once

#include "branch_and_cut/cuts/pool.h"
#include "branch_and_cut/relaxation/splits.h"

namespace tourwright::lp {

// A relaxation and the basis that it was last solved with, which is all that a waiting subproblem
// keeps.
struct Snapshot {
    Relaxation relaxation;
    std::vector<Standing> columns, rows;
    double discount = 0;

    // Starts with every row basic.
    explicit Snapshot(Relaxation first);
};

// The LP of one subproblem: its relaxation written out as a matrix, and its latest solution.
class CoreLp {
public:
    explicit CoreLp(Snapshot snapshot);

    Relaxation& relaxation() { return state_.relaxation; }
    const Relaxation& relaxation() const { return state_.relaxation; }
    const Snapshot& snapshot() const { return state_; }
    Model model() const;

    // The simplex sees the favoured edges as cheaper than they are, each by the discount.
    void favour(std::vector<Edge> edges);
    double discount() const { return state_.discount; }
    void set_discount(double discount) { state_.discount = discount; }

    // Values are in the instance's integers, less the formulation's offset. They steer the search,
    // and prove nothing.
    Status solve(const Deadline& deadline);
    double value() const { return value_; }
    int pivots() const { return pivots_; }
    const std::vector<double>& x() const { return x_; }
    bool is_integral() const;
    // False if pricing has since fixed a column at another value.
    bool is_within_bounds() const;
    const std::vector<double>& reduced_costs() const { return reduced_costs_; }
    // The rows' duals, or after an infeasible solve the multipliers that show why.
    const std::vector<double>& duals() const { return duals_; }

    void add_cuts(const cuts::Round& round, int limit);
    // Adds those of the edges that may enter, and returns their number.
    int add_columns(std::vector<Edge> edges);
    void branch(const Split& split, bool up);

    // Notes which rows and columns the solution uses. Cuts that serve for the first time are
    // pooled.
    void age(cuts::Pool& pool);
    // Drops the rows and columns that the solution does without, and has for that many solves.
    // The `spared` columns with the least reduced costs stay, unless they are ruled out.
    void purge(int row_age, int column_age, int spared);

private:
    void append(std::vector<Row> rows);

    Snapshot state_;
    std::vector<Row> rows_;
    std::vector<double> x_, reduced_costs_, duals_;
    cuts::Graph favoured_;
    double value_ = 0;
    int pivots_ = 0;
};

// Strong branching: a few pivots on each side of some splits, all from one factorisation.
// Threads may share it.
class Prober {
public:
    Prober(const CoreLp& lp, std::vector<Split> splits);

    int size() const { return static_cast<int>(splits_.size()); }
    // Roughly how far one side of a split raises the LP's value, up to `most`.
    double gain(int split, bool up, int pivots, double most, const Deadline& deadline) const;

private:
    struct Sides {
        int variable;
        Range down, up;
    };

    double scale_;
    std::vector<Sides> splits_;
    std::optional<DualSimplex> simplex_;
};

}  // namespace tourwright::lp
