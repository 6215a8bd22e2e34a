// The LU factors of a basis, kept up by the update of Forrest and Tomlin (1972).
//
// Vectors are indexed by slot. A row's slot is its step in the elimination, and so at first is a
// basic variable's. An update kills the slot of the variable that leaves and opens a new last one
// for the variable that enters, so U stays triangular and nothing in it is ever moved.
#pragma once

#include "lp/elimination.h"
#include "lp/triangle.h"

namespace tourwright::lp {

class Factor {
public:
    // The number of slots that a vector needs.
    static int width(int row_count) { return row_count + 200 + row_count / 20; }

    Factor() = default;
    explicit Factor(Triangles triangles);

    int row_at(int slot) const { return rows_[slot]; }
    int slot_of(int row) const { return slots_[row]; }
    bool is_fresh() const { return killed_.empty(); }
    // Whether the updates have by now slowed the solves by what a new elimination costs.
    bool is_stale() const;

    // From rows to basic variables: B x = vector.
    void solve(Scattered& vector) const;
    // From basic variables to rows: y B = vector.
    void solve_transposed(Scattered& vector) const;

    // An update takes these three steps. The first gives the slot's row of the inverse. The second
    // solves for the entering column and, as steepest edge needs it, for that row. The third
    // returns the entering variable's slot.
    void begin_update(int slot, Scattered& row);
    void solve_entering(Scattered& column, Scattered& row);
    int finish_update();
    bool has_sparse_row() const { return is_sparse_; }

private:
    // Two vectors side by side, which the processor solves for at the price of one.
    struct alignas(16) Pair {
        double column = 0, row = 0;

        Pair operator*(double factor) const { return {column * factor, row * factor}; }
        void operator-=(Pair other) { column -= other.column, row -= other.row; }
        void operator+=(Pair other) { column += other.column, row += other.row; }
    };

    int size() const { return static_cast<int>(rows_.size()); }
    int slot_count() const { return static_cast<int>(inverse_pivots_.size()); }
    void solve_lower(Scattered& vector) const;
    void solve_upper(Scattered& vector) const;
    void solve_both(Scattered& column, Scattered& row);
    void solve_upper_transposed(Scattered& vector) const;
    void solve_lower_transposed(Scattered& vector) const;

    std::vector<int> rows_, slots_;
    // B = L U D, where D holds the pivots.
    Triangle lower_columns_, lower_rows_, upper_columns_, upper_rows_;
    std::vector<double> inverse_pivots_;  // 0 in a dead slot
    // Each update replaces a row by a sum of rows, its eta, and a column of U by a spike.
    Lines<double> etas_, spikes_;
    std::vector<int> killed_;
    double slowed_by_ = 0;

    // Of the update under way.
    int leaving_ = -1;
    bool is_sparse_ = true;
    double next_pivot_ = 0;
    std::vector<Pair> pairs_;
};

}  // namespace tourwright::lp
