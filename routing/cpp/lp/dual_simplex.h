// The dual simplex, with steepest-edge pricing (Forrest and Goldfarb 1992), for the LPs of tours.
//
// Every edge has two bounds, so any basis is dual feasible once each variable sits at the bound
// that its reduced cost asks for. There is thus no first phase and no primal simplex. Nothing here
// is a proof: bounds are worked out again from the duals.
#pragma once

#include <limits>

#include "core/deadline.h"
#include "lp/pivot_row.h"
#include "lp/ratio_test.h"

namespace tourwright::lp {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

struct Range {
    double lower, upper;
};

// Minimise costs . x, with each column and each row in its range. A column's range is finite.
struct Model {
    std::vector<double> costs;
    std::vector<Range> columns, rows;
    Matrix by_row;
    double tolerance;  // of a reduced cost
};

// What a column or a row takes from one solve to the next.
struct Standing {
    bool is_basic = false;
    bool is_at_upper = false;
    float weight = 1;  // of steepest edge, if basic
};

enum class Status { kOptimal, kInfeasible, kCutOff, kStopped, kFailed };

// Variables are numbered with the columns first, and then the rows. A copy is cheap, and goes on
// from where the original is.
class DualSimplex {
public:
    DualSimplex(Model model, std::vector<Standing> start);

    // Stops early after so many pivots, or once the objective has passed the cutoff.
    Status solve(const Deadline& deadline, int most_pivots, double cutoff = kInfinity);
    // Moves one or both bounds of a variable. An infinite side stays as it is.
    void restrict(int variable, Range range);

    // A lower limit on the optimum, which rises with each pivot.
    double objective() const { return objective_; }
    int pivots() const { return pivots_; }
    std::vector<double> column_values() const;
    std::vector<double> row_duals() const;
    double reduced_cost(int column) const { return reduced_[column]; }
    // Row multipliers that show why the LP is infeasible.
    const std::vector<double>& ray() const { return ray_; }
    std::vector<Standing> standings() const;

private:
    struct Basic {
        double value = 0;
        double weight = 1;
        Range range{};
    };

    int column_count() const { return pivot_row_.by_column().size(); }
    int row_count() const { return static_cast<int>(ranges_.size()) - column_count(); }
    double bound_of(int variable) const {
        return standings_[variable].is_at_upper ? ranges_[variable].upper : ranges_[variable].lower;
    }
    void place(int variable, bool is_at_upper);
    void add_column(Scattered& vector, int variable, double factor) const;
    void note_value(int slot);

    void factorise();
    void compute_duals();
    void compute_values();
    void refresh();

    int choose_leaving();
    std::span<Breakpoint> breakpoints();
    void flip(std::span<const Breakpoint> passed);
    bool pivot(int slot, double sign, DualStep step);
    void perturb();

    double tolerance_;
    // A row's variable is minus its sum, so that its column is a unit vector.
    std::vector<Range> ranges_;
    std::vector<Standing> standings_;
    std::vector<double> costs_;  // shifted, where a reduced cost was slightly on the wrong side
    std::vector<double> reduced_;

    Factor factor_;
    std::vector<int> variable_at_;  // each slot, or -1
    std::vector<Basic> basics_;
    Bits infeasible_;

    Scattered inverse_row_, column_;
    PivotRow pivot_row_;
    std::vector<Breakpoint> points_;
    std::vector<double> ray_;
    double objective_ = 0;
    int pivots_ = 0;
};

}  // namespace tourwright::lp
