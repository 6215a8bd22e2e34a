#include "lp/elimination.h"

#include <cmath>
#include <limits>

namespace tourwright::lp {
namespace {

constexpr double kThreshold = 0.1;  // of a pivot, to the largest entry of its column
constexpr double kLeastPivot = 1e-9;
constexpr double kCancelled = 1e-13;
constexpr int kLinesSearched = 4;

// Lists in one block of memory. One that outgrows its place moves to the end.
template <class Item>
class Lists {
public:
    void add_list(int room) {
        places_.push_back({end_, 0, room});
        claim(room);
    }
    std::span<Item> operator[](int list) {
        return {items_.data() + places_[list].start, std::size_t(places_[list].size)};
    }
    void push(int list, Item item) {
        Place& place = places_[list];
        if (place.size == place.room) {
            const int start = end_;
            claim(place.room = 2 * place.room + 4);
            std::copy_n(items_.begin() + place.start, place.size, items_.begin() + start);
            place.start = start;
        }
        items_[place.start + place.size++] = item;
    }
    void shorten(int list, int size) { places_[list].size = size; }

private:
    struct Place {
        int start, size, room;
    };

    void claim(int room) {
        end_ += room;
        if (end_ > std::ssize(items_)) items_.resize(2 * std::size_t(end_));
    }

    std::vector<Place> places_;
    std::vector<Item> items_;
    int end_ = 0;
};

// Rows or columns, sorted into buckets by their numbers of entries.
class Buckets {
public:
    Buckets(int lines, int largest) : links_(lines), firsts_(largest + 1, -1) {}

    int count(int line) const { return links_[line].count; }
    int first(int count) const { return firsts_[count]; }
    int next(int line) const { return links_[line].next; }

    // A line without entries is in no bucket.
    void move(int line, int count) {
        Link& link = links_[line];
        if (link.count == count) return;
        if (link.count > 0) {
            (link.previous < 0 ? firsts_[link.count] : links_[link.previous].next) = link.next;
            if (link.next >= 0) links_[link.next].previous = link.previous;
        }
        link = {-1, firsts_[count], count};
        if (count == 0) return;
        if (link.next >= 0) links_[link.next].previous = line;
        firsts_[count] = line;
    }

private:
    struct Link {
        int previous = -1, next = -1, count = 0;
    };

    std::vector<Link> links_;
    std::vector<int> firsts_;
};

class Eliminator {
public:
    Eliminator(const Matrix& matrix, int row_count, std::span<const int> variables)
        : matrix_(matrix),
          step_of_row_(row_count, -1),
          row_buckets_(row_count, std::max<int>(row_count, variables.size())),
          column_buckets_(variables.size(), row_count),
          row_counts_(row_count),
          multipliers_(row_count),
          met_(row_count, -1) {
        for (int variable : variables) {
            if (variable < matrix.size()) {
                variables_.push_back(variable);
            } else {
                take_unit_column(variable - matrix.size());
            }
        }
        unit_steps_ = static_cast<int>(done_.rows.size());
        load();
    }

    Triangles run() && {
        for (Pivot pivot = choose(); pivot.row >= 0; pivot = choose()) eliminate(pivot);
        for (int row = 0; row < std::ssize(step_of_row_); ++row) {
            if (step_of_row_[row] < 0) take_unit_column(row);
        }
        for (int& row : done_.lower_columns.indices) row = step_of_row_[row];
        gather_upper();
        return std::move(done_);
    }

private:
    struct Cell {
        int row;
        double value;
    };
    struct Pivot {
        int row = -1, column = -1;
        std::int64_t fill = std::numeric_limits<std::int64_t>::max();
    };

    void record(int row, int variable, int column, double pivot) {
        step_of_row_[row] = static_cast<int>(done_.rows.size());
        done_.rows.push_back(row);
        done_.variables.push_back(variable);
        done_.pivots.push_back(pivot);
        done_.lower_columns.close();
        upper_rows_.close();
        column_at_.push_back(column);
    }

    void take_unit_column(int row) { record(row, matrix_.size() + row, -1, 1); }

    void load() {
        for (int column = 0; column < std::ssize(variables_); ++column) {
            const int variable = variables_[column];
            columns_.add_list(matrix_.length(variable));
            matrix_.for_each(variable, [&](int row, double value) {
                if (step_of_row_[row] >= 0) return;
                columns_.push(column, {row, value});
                ++row_counts_[row];
            });
            column_buckets_.move(column, static_cast<int>(columns_[column].size()));
        }
        for (int row = 0; row < std::ssize(row_counts_); ++row) {
            rows_.add_list(row_counts_[row] + row_counts_[row] / 2);
            row_buckets_.move(row, row_counts_[row]);
        }
        for (int column = 0; column < std::ssize(variables_); ++column) {
            for (const Cell& cell : columns_[column]) rows_.push(cell.row, column);
        }
    }

    // Considers the column's entry in the given row, or else all of them.
    void consider(int column, int row, Pivot& best) {
        const auto cells = columns_[column];
        double largest = 0;
        for (const Cell& cell : cells) largest = std::max(largest, std::abs(cell.value));
        const double least = std::max(kThreshold * largest, kLeastPivot);
        for (const Cell& cell : cells) {
            if ((row >= 0 && cell.row != row) || std::abs(cell.value) < least) continue;
            const std::int64_t fill = (std::ssize(cells) - 1) * (row_counts_[cell.row] - 1);
            if (fill < best.fill) best = {cell.row, column, fill};
        }
    }

    Pivot choose() {
        Pivot best;
        int searched = 0;
        for (int count = 1; count <= std::ssize(step_of_row_); ++count) {
            const auto suffices = [&] {
                return best.fill <= std::int64_t{count - 1} * (count - 1) ||
                       (++searched >= kLinesSearched && best.row >= 0);
            };
            for (int column = column_buckets_.first(count); column >= 0;
                 column = column_buckets_.next(column)) {
                consider(column, -1, best);
                if (suffices()) return best;
            }
            for (int row = row_buckets_.first(count); row >= 0; row = row_buckets_.next(row)) {
                for (int column : rows_[row]) {
                    const std::int64_t others = column_buckets_.count(column) - 1;
                    if (others >= 0 && others * (count - 1) < best.fill)
                        consider(column, row, best);
                }
                if (suffices()) return best;
            }
        }
        return best;
    }

    void eliminate(Pivot pivot) {
        const double value = take(pivot.column, pivot.row);
        below_.clear();
        for (const Cell& cell : columns_[pivot.column]) {
            below_.push_back(cell.row);
            multipliers_[cell.row] = cell.value / value;
            done_.lower_columns.push(cell.row, cell.value / value);
            --row_counts_[cell.row];
        }
        columns_.shorten(pivot.column, 0);
        column_buckets_.move(pivot.column, 0);
        // By index, as the lists may move. A row still lists the columns that it has lost.
        for (std::size_t index = 0; index < rows_[pivot.row].size(); ++index) {
            const int column = rows_[pivot.row][index];
            const double above = take(column, pivot.row);
            if (above == 0) continue;
            upper_rows_.push(column, above);
            if (!below_.empty()) subtract(column, above);
            column_buckets_.move(column, static_cast<int>(columns_[column].size()));
        }
        row_buckets_.move(pivot.row, 0);
        for (int row : below_) {
            multipliers_[row] = 0;
            row_buckets_.move(row, row_counts_[row]);
        }
        record(pivot.row, variables_[pivot.column], pivot.column, value);
    }

    // Removes an entry and returns it, or 0 if there is none.
    double take(int column, int row) {
        const auto cells = columns_[column];
        const auto cell = std::ranges::find(cells, row, &Cell::row);
        if (cell == cells.end()) return 0;
        const double value = cell->value;
        *cell = cells.back();
        columns_.shorten(column, static_cast<int>(cells.size()) - 1);
        return value;
    }

    // Subtracts the multipliers, times a factor, from a column.
    void subtract(int column, double factor) {
        const auto cells = columns_[column];
        ++stamp_;
        int kept = 0;
        for (Cell cell : cells) {
            met_[cell.row] = stamp_;
            cell.value -= factor * multipliers_[cell.row];
            const bool stays = std::abs(cell.value) > kCancelled;
            cells[kept] = cell;
            kept += stays;
            row_counts_[cell.row] -= !stays;
        }
        columns_.shorten(column, kept);
        for (int row : below_) {
            if (met_[row] == stamp_) continue;
            columns_.push(column, {row, -factor * multipliers_[row]});
            rows_.push(row, column);
            ++row_counts_[row];
        }
    }

    // The rows of the first unit columns took no part, and their entries are as the matrix has
    // them.
    void gather_upper() {
        const Lines<double> by_column = upper_rows_.transposed(static_cast<int>(variables_.size()));
        Lines<double>& upper = done_.upper_columns;
        for (int column : column_at_) {
            if (column >= 0) {
                matrix_.for_each(variables_[column], [&](int row, double value) {
                    if (step_of_row_[row] < unit_steps_) upper.push(step_of_row_[row], value);
                });
                by_column.for_each(column,
                                   [&](int step, double value) { upper.push(step, value); });
            }
            upper.close();
        }
    }

    const Matrix& matrix_;
    std::vector<int> variables_;  // of the columns here
    std::vector<int> step_of_row_;
    std::vector<int> column_at_;  // each step
    int unit_steps_ = 0;
    Lists<Cell> columns_;
    Lists<int> rows_;
    Buckets row_buckets_;
    Buckets column_buckets_;
    std::vector<int> row_counts_;
    std::vector<int> below_;  // the other rows of the pivot's column
    std::vector<double> multipliers_;
    std::vector<int> met_;
    int stamp_ = 0;
    Lines<double> upper_rows_;
    Triangles done_;
};

}  // namespace

Triangles eliminate(const Matrix& columns, int row_count, std::span<const int> variables) {
    return Eliminator(columns, row_count, variables).run();
}

}  // namespace tourwright::lp
