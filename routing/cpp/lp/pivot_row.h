// A row of the simplex tableau, from the same row of the basis's inverse.
#pragma once

#include <memory>

#include "lp/factor.h"

namespace tourwright::lp {

// Holds the LP's matrix, which copies share. A variable is a column or, after those, a row.
class PivotRow {
public:
    struct Term {
        int variable;
        double value;
    };

    PivotRow(Matrix by_row, int columns);

    const Matrix& by_column() const { return matrix_->by_column; }

    // The way that a variable can move: +1 from its lower bound, -1 from its upper, and 0 if it is
    // basic or fixed. Those that cannot move get no term.
    double move(int variable) const { return moves_[variable]; }
    void set_move(int variable, int move);

    // The row times a sign. A sparse row of the inverse picks rows of the matrix, and a dense one
    // is multiplied with each column that can move.
    void compute(const Scattered& inverse_row, bool is_sparse, const Factor& factor, double sign);
    std::span<const Term> terms() const { return {terms_.data(), term_count_}; }

private:
    struct Shared {
        Matrix by_row, by_column;
        // Sorted by length, the columns' loops end where the processor expects.
        Matrix by_rank;
        std::vector<int> column_at, rank_of;
    };

    std::shared_ptr<const Shared> matrix_;
    std::vector<float> moves_;
    Bits movable_;  // by rank
    std::vector<Term> terms_;
    std::size_t term_count_ = 0;
    Scattered sums_;
    std::vector<double> multipliers_;
};

}  // namespace tourwright::lp
