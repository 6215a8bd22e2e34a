#include "lp/factor.h"

#include <utility>

namespace tourwright::lp {
namespace {

void substitute(const Triangle& triangle, Scattered& vector) {
    if (vector.has_pattern) {
        vector.has_pattern = triangle.substitute_sparse(vector);
    } else {
        triangle.substitute_dense(vector.values.data());
    }
}

// Adds a multiple of a line.
void scatter(const Lines<double>& lines, int line, double factor, Scattered& vector) {
    if (std::abs(factor) < kNoise) return;
    if (vector.has_pattern) return vector.add(lines, line, factor);
    lines.for_each(line, [&](int slot, double value) { vector.values[slot] += factor * value; });
}

// Makes a vector the line that is still open.
void write_open_line(Lines<double>& lines, Scattered& vector, double factor) {
    lines.reopen();
    vector.for_each_nonzero([&](int slot, double value) { lines.push(slot, factor * value); });
}

}  // namespace

Factor::Factor(Triangles triangles)
    : rows_(std::move(triangles.rows)),
      slots_(rows_.size()),
      inverse_pivots_(std::move(triangles.pivots)) {
    Lines<double>& upper = triangles.upper_columns;
    for (int slot = 0; slot < size(); ++slot) {
        slots_[rows_[slot]] = slot;
        inverse_pivots_[slot] = 1 / inverse_pivots_[slot];
        upper.scale(slot, inverse_pivots_[slot]);
    }
    lower_columns_ = Triangle(triangles.lower_columns, true);
    lower_rows_ = Triangle(triangles.lower_columns.transposed(size()), false);
    upper_columns_ = Triangle(upper, false);
    upper_rows_ = Triangle(upper.transposed(size()), true);
}

bool Factor::is_stale() const {
    // For each entry, in entries that the solves of a pivot read.
    constexpr double kEliminationCost = 25;
    const int entries = 4 * size() + lower_rows_.entry_count() + upper_rows_.entry_count();
    return slot_count() == width(size()) || slowed_by_ > kEliminationCost * entries;
}

void Factor::solve(Scattered& vector) const {
    solve_lower(vector);
    solve_upper(vector);
}

void Factor::solve_transposed(Scattered& vector) const {
    vector.pattern.for_each([&](int slot) { vector.values[slot] *= inverse_pivots_[slot]; });
    solve_upper_transposed(vector);
    solve_lower_transposed(vector);
    vector.restore_pattern();
}

void Factor::begin_update(int slot, Scattered& row) {
    leaving_ = slot;
    row.add(slot, inverse_pivots_[slot]);
    solve_upper_transposed(row);
    row.restore_pattern();
    write_open_line(etas_, row, 1 / inverse_pivots_[slot]);
    solve_lower_transposed(row);
    is_sparse_ = row.has_pattern;
    row.restore_pattern();
}

void Factor::solve_entering(Scattered& column, Scattered& row) {
    if (is_sparse_) {
        solve_lower(column);
        column.restore_pattern();
        write_open_line(spikes_, column, 1);
        solve_upper(column);
        solve(row);
    } else {
        solve_both(column, row);
    }
    next_pivot_ = column.values[leaving_] / inverse_pivots_[leaving_];
}

int Factor::finish_update() {
    etas_.close();
    spikes_.close();
    spikes_.scale(spikes_.size() - 1, 1 / next_pivot_);
    if (leaving_ < size()) {
        upper_columns_.clear_line(leaving_);
        upper_rows_.clear_line(leaving_);
    }
    killed_.push_back(leaving_);
    inverse_pivots_[leaving_] = 0;
    inverse_pivots_.push_back(1 / next_pivot_);
    slowed_by_ += etas_.entry_count() + spikes_.entry_count() + 8 * spikes_.size();
    return slot_count() - 1;
}

void Factor::solve_lower(Scattered& vector) const {
    substitute(lower_columns_, vector);
    for (int update = 0; update < etas_.size(); ++update) {
        vector.put(size() + update, etas_.dot(update, vector.values.data()));
        vector.erase(killed_[update]);
    }
}

void Factor::solve_upper(Scattered& vector) const {
    for (int update = spikes_.size() - 1; update >= 0; --update) {
        const int slot = size() + update;
        if (inverse_pivots_[slot] != 0) scatter(spikes_, update, -vector.values[slot], vector);
    }
    substitute(upper_columns_, vector);
    if (vector.has_pattern) {
        vector.pattern.for_each(
            [&](int slot) { vector.put(slot, vector.values[slot] * inverse_pivots_[slot]); });
    } else {
        for (int slot = 0; slot < slot_count(); ++slot)
            vector.values[slot] *= inverse_pivots_[slot];
        vector.restore_pattern();
    }
}

// As solve_lower and solve_upper. The row comes back without a pattern.
void Factor::solve_both(Scattered& column, Scattered& row) {
    pairs_.resize(slot_count());
    for (int slot = 0; slot < size(); ++slot)
        pairs_[slot] = {column.values[slot], row.values[slot]};
    lower_columns_.substitute_dense(pairs_.data());
    for (int update = 0; update < etas_.size(); ++update) {
        pairs_[size() + update] = etas_.dot(update, pairs_.data());
        pairs_[killed_[update]] = {};
    }
    spikes_.reopen();
    for (int slot = 0; slot < slot_count(); ++slot) {
        if (std::abs(pairs_[slot].column) >= kNoise) spikes_.push(slot, pairs_[slot].column);
    }
    for (int update = spikes_.size() - 1; update >= 0; --update) {
        if (inverse_pivots_[size() + update] == 0) continue;
        const Pair own = pairs_[size() + update];
        spikes_.for_each(update, [&](int slot, double value) { pairs_[slot] -= own * value; });
    }
    upper_columns_.substitute_dense(pairs_.data());
    for (int slot = 0; slot < slot_count(); ++slot) {
        column.values[slot] = pairs_[slot].column * inverse_pivots_[slot];
        row.values[slot] = pairs_[slot].row * inverse_pivots_[slot];
    }
    column.has_pattern = row.has_pattern = false;
    column.restore_pattern();
}

void Factor::solve_upper_transposed(Scattered& vector) const {
    substitute(upper_rows_, vector);
    for (int slot : killed_) vector.erase(slot);
    for (int update = 0; update < spikes_.size(); ++update) {
        const int slot = size() + update;
        if (inverse_pivots_[slot] == 0) continue;
        vector.put(slot, vector.values[slot] - spikes_.dot(update, vector.values.data()));
    }
}

void Factor::solve_lower_transposed(Scattered& vector) const {
    for (int update = etas_.size() - 1; update >= 0; --update) {
        scatter(etas_, update, vector.values[size() + update], vector);
        vector.erase(size() + update);
    }
    substitute(lower_rows_, vector);
}

}  // namespace tourwright::lp
