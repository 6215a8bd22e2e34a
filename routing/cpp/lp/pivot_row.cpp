#include "lp/pivot_row.h"

namespace tourwright::lp {

PivotRow::PivotRow(Matrix by_row, int columns)
    : moves_(columns + by_row.size()),
      movable_(columns),
      terms_(moves_.size() + 1),
      sums_(columns),
      multipliers_(by_row.size()) {
    auto shared = std::make_shared<Shared>();
    const Matrix& by_column = shared->by_column = by_row.transposed(columns);
    shared->by_row = std::move(by_row);
    shared->column_at.resize(columns);
    shared->rank_of.resize(columns);
    std::iota(shared->column_at.begin(), shared->column_at.end(), 0);
    std::ranges::stable_sort(shared->column_at, {},
                             [&](int column) { return by_column.length(column); });
    Matrix& by_rank = shared->by_rank;
    for (int column : shared->column_at) {
        shared->rank_of[column] = by_rank.size();
        by_column.for_each(column, [&](int row, float value) { by_rank.push(row, value); });
        by_rank.close();
    }
    matrix_ = std::move(shared);
}

void PivotRow::set_move(int variable, int move) {
    moves_[variable] = static_cast<float>(move);
    if (variable < by_column().size()) movable_.set(matrix_->rank_of[variable], move != 0);
}

void PivotRow::compute(const Scattered& inverse_row, bool is_sparse, const Factor& factor,
                       double sign) {
    const int columns = by_column().size();
    Term* next = terms_.data();
    const auto keep = [&](int variable, double value) {
        *next = {variable, value};
        next += std::abs(moves_[variable] * value) > kNoise;
    };
    inverse_row.pattern.for_each([&](int slot) {
        const int row = factor.row_at(slot);
        const double value = sign * inverse_row.values[slot];
        keep(columns + row, value);
        if (is_sparse) {
            sums_.add(matrix_->by_row, row, value);
        } else {
            multipliers_[row] = value;
        }
    });
    if (is_sparse) {
        sums_.drain(keep);
    } else {
        movable_.for_each([&](int rank) {
            keep(matrix_->column_at[rank], matrix_->by_rank.dot(rank, multipliers_.data()));
        });
        std::ranges::fill(multipliers_, 0);
    }
    term_count_ = next - terms_.data();
}

}  // namespace tourwright::lp
