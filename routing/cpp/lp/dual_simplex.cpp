#include "lp/dual_simplex.h"

#include <cmath>
#include <utility>

#include "core/random.h"

namespace tourwright::lp {
namespace {

constexpr double kFeasible = 1e-8;
constexpr double kLeastRate = 1e-8;
constexpr double kMostDisagreement = 1e-7;  // between the pivot in its row and in its column
constexpr double kLeastWeight = 1e-4;
constexpr double kUnderrated = 2;  // a row whose weight proves so much larger is not yet chosen
constexpr double kShiftable = 20;  // tolerances, by which a cost may shift to save a flip
constexpr int kStalledPivots = 100;
constexpr int kPivotsALook = 16;

// A row's open side gets a bound that the columns' own ranges keep it from.
std::vector<Range> closed_ranges(const Model& model) {
    std::vector<Range> ranges = model.columns;
    for (int row = 0; row < model.by_row.size(); ++row) {
        const auto [lower, upper] = model.rows[row];
        double reach = 1 + std::max({0.0, lower, -upper});
        model.by_row.for_each(row, [&](int column, double value) {
            reach += std::abs(value) * std::max(-ranges[column].lower, ranges[column].upper);
        });
        ranges.push_back({-std::min(upper, reach), -std::max(lower, -reach)});
    }
    return ranges;
}

}  // namespace

DualSimplex::DualSimplex(Model model, std::vector<Standing> start)
    : tolerance_(model.tolerance),
      ranges_(closed_ranges(model)),
      standings_(std::move(start)),
      costs_(std::move(model.costs)),
      reduced_(ranges_.size()),
      inverse_row_(Factor::width(model.by_row.size())),
      column_(inverse_row_),
      pivot_row_(std::move(model.by_row), static_cast<int>(model.columns.size())),
      points_(ranges_.size() + 1) {
    costs_.resize(ranges_.size());
    factorise();
    refresh();
}

void DualSimplex::place(int variable, bool is_at_upper) {
    standings_[variable] = {false, is_at_upper};
    const bool is_fixed = ranges_[variable].lower == ranges_[variable].upper;
    pivot_row_.set_move(variable, is_fixed ? 0 : is_at_upper ? -1 : 1);
}

void DualSimplex::add_column(Scattered& vector, int variable, double factor) const {
    if (variable >= column_count()) {
        return vector.add(factor_.slot_of(variable - column_count()), factor);
    }
    pivot_row_.by_column().for_each(
        variable, [&](int row, double value) { vector.add(factor_.slot_of(row), factor * value); });
}

void DualSimplex::note_value(int slot) {
    const auto& [value, weight, range] = basics_[slot];
    infeasible_.set(slot, std::max(range.lower - value, value - range.upper) > kFeasible);
}

std::vector<Standing> DualSimplex::standings() const {
    std::vector<Standing> all = standings_;
    for (int slot = 0; slot < std::ssize(variable_at_); ++slot) {
        if (variable_at_[slot] < 0) continue;
        all[variable_at_[slot]].weight = static_cast<float>(std::min(basics_[slot].weight, 1e30));
    }
    return all;
}

void DualSimplex::factorise() {
    standings_ = standings();
    std::vector<int> wanted;
    for (int variable = 0; variable < std::ssize(standings_); ++variable) {
        if (standings_[variable].is_basic) wanted.push_back(variable);
        standings_[variable].is_basic = false;
    }
    Triangles triangles = eliminate(pivot_row_.by_column(), row_count(), wanted);
    variable_at_ = std::move(triangles.variables);
    factor_ = Factor(std::move(triangles));
    basics_.clear();
    for (int variable : variable_at_) {
        standings_[variable].is_basic = true;
        pivot_row_.set_move(variable, 0);
        basics_.push_back({0, standings_[variable].weight, ranges_[variable]});
    }
}

// Also puts each nonbasic variable at the bound that its reduced cost asks for.
void DualSimplex::compute_duals() {
    const std::vector<double> duals = row_duals();
    for (int variable = 0; variable < std::ssize(standings_); ++variable) {
        double& reduced = reduced_[variable] = 0;
        if (standings_[variable].is_basic) continue;
        const int row = variable - column_count();
        reduced = costs_[variable] -
                  (row < 0 ? pivot_row_.by_column().dot(variable, duals.data()) : duals[row]);
        place(variable, standings_[variable].is_at_upper);
        const double slack = pivot_row_.move(variable) * reduced;
        if (slack < -kShiftable * tolerance_) {
            place(variable, reduced < 0);
        } else if (slack < 0) {
            costs_[variable] -= std::exchange(reduced, 0);
        }
    }
}

void DualSimplex::compute_values() {
    objective_ = 0;
    for (int variable = 0; variable < std::ssize(standings_); ++variable) {
        if (standings_[variable].is_basic || bound_of(variable) == 0) continue;
        add_column(column_, variable, -bound_of(variable));
        objective_ += costs_[variable] * bound_of(variable);
    }
    factor_.solve(column_);
    infeasible_ = Bits(Factor::width(row_count()));
    for (int slot = 0; slot < std::ssize(variable_at_); ++slot) {
        if (variable_at_[slot] < 0) continue;
        basics_[slot].value = column_.values[slot];
        objective_ += costs_[variable_at_[slot]] * basics_[slot].value;
        note_value(slot);
    }
    column_.clear();
}

void DualSimplex::refresh() {
    compute_duals();
    compute_values();
}

void DualSimplex::restrict(int variable, Range range) {
    if (variable >= column_count()) range = {-range.upper, -range.lower};
    const double before = bound_of(variable);
    Range& own = ranges_[variable];
    own = {std::isinf(range.lower) ? std::min(own.lower, range.upper) : range.lower,
           std::isinf(range.upper) ? std::max(own.upper, range.lower) : range.upper};
    if (standings_[variable].is_basic) {
        const int slot = std::ranges::find(variable_at_, variable) - variable_at_.begin();
        basics_[slot].range = own;
        return note_value(slot);
    }
    place(variable, standings_[variable].is_at_upper);
    if (bound_of(variable) != before) compute_values();
}

Status DualSimplex::solve(const Deadline& deadline, int most_pivots, double cutoff) {
    const int last = pivots_ + most_pivots;
    int checked_at = pivots_, risen_at = pivots_;
    double risen_to = objective_;
    while (true) {
        if (!std::isfinite(objective_)) return Status::kFailed;
        if (objective_ > cutoff) return Status::kCutOff;
        if (infeasible_.is_empty()) {
            // The updates drift, so only values that are worked out afresh count as optimal.
            if (std::exchange(checked_at, pivots_) == pivots_) return Status::kOptimal;
            refresh();
            continue;
        }
        if (pivots_ >= last || (pivots_ % kPivotsALook == 0 && deadline.expired())) {
            return Status::kStopped;
        }
        if (objective_ > risen_to + tolerance_) {
            risen_to = objective_;
            risen_at = pivots_;
        } else if (pivots_ - risen_at > kStalledPivots) {
            perturb();
            risen_at = pivots_;
        }

        const int slot = choose_leaving();
        const auto [value, weight, range] = basics_[slot];
        const double sign = value < range.lower ? -1 : 1;
        const double excess = std::max(range.lower - value, value - range.upper);
        pivot_row_.compute(inverse_row_, factor_.has_sparse_row(), factor_, sign);
        const DualStep step = choose_step(breakpoints(), excess, tolerance_);
        if (step.entering < 0 && factor_.is_fresh()) {
            ray_.assign(row_count(), 0);
            inverse_row_.drain(
                [&](int at, double dual) { ray_[factor_.row_at(at)] = sign * dual; });
            return Status::kInfeasible;
        }
        if (step.entering < 0 || !pivot(slot, sign, step) || factor_.is_stale()) {
            inverse_row_.clear();
            factorise();
            refresh();
        }
    }
}

// Also leaves the slot's row of the inverse in inverse_row_. A new row's weight starts too low,
// and is put right here once the row looks best.
int DualSimplex::choose_leaving() {
    while (true) {
        int best = -1;
        double best_square = 0, best_weight = 1;
        infeasible_.for_each([&](int slot) {
            const auto& [value, weight, range] = basics_[slot];
            const double excess = std::max(range.lower - value, value - range.upper);
            if (best >= 0 && !(excess * excess * best_weight > best_square * weight)) return;
            best = slot;
            best_square = excess * excess;
            best_weight = weight;
        });
        factor_.begin_update(best, inverse_row_);
        double& weight = basics_[best].weight = 0;
        inverse_row_.for_each_nonzero([&](int, double value) { weight += value * value; });
        if (!(weight > kUnderrated * best_weight)) return best;
        inverse_row_.clear();
    }
}

std::span<Breakpoint> DualSimplex::breakpoints() {
    Breakpoint* next = points_.data();
    for (auto [variable, value] : pivot_row_.terms()) {
        const double move = pivot_row_.move(variable);
        const auto range = static_cast<float>(ranges_[variable].upper - ranges_[variable].lower);
        *next = {variable, range, move * reduced_[variable], move * value};
        next += next->rate > kLeastRate;
    }
    return {points_.data(), next};
}

void DualSimplex::flip(std::span<const Breakpoint> passed) {
    if (passed.empty()) return;
    for (const Breakpoint& point : passed) {
        const double before = bound_of(point.variable);
        place(point.variable, !standings_[point.variable].is_at_upper);
        const double change = bound_of(point.variable) - before;
        add_column(column_, point.variable, change);
        objective_ += reduced_[point.variable] * change;
    }
    factor_.solve(column_);
    column_.drain([&](int slot, double change) {
        basics_[slot].value -= change;
        note_value(slot);
    });
}

// Returns false, without a pivot, if the factors have become inaccurate.
bool DualSimplex::pivot(int slot, double sign, DualStep step) {
    const int entering = step.entering, leaving = variable_at_[slot];
    flip(step.flipped);
    add_column(column_, entering, 1);
    factor_.solve_entering(column_, inverse_row_);
    const double pivot = column_.values[slot];
    const double in_row = pivot_row_.move(entering) * step.rate;
    if (std::abs(pivot - sign * in_row) > kMostDisagreement * std::abs(in_row) &&
        !factor_.is_fresh()) {
        column_.clear();
        return false;
    }

    // The step may not go backwards.
    if (pivot_row_.move(entering) * reduced_[entering] < 0) {
        costs_[entering] -= std::exchange(reduced_[entering], 0);
    }
    const Basic old = basics_[slot];
    const double move = (old.value - (sign < 0 ? old.range.lower : old.range.upper)) / pivot;
    objective_ += reduced_[entering] * move;
    const double length = reduced_[entering] / in_row;
    for (auto [variable, value] : pivot_row_.terms()) reduced_[variable] -= length * value;
    reduced_[entering] = 0;
    reduced_[leaving] = -sign * length;

    const double weight = old.weight / (pivot * pivot), twice = 2 / pivot;
    column_.drain([&](int at, double value) {
        Basic& basic = basics_[at];
        basic.value -= move * value;
        basic.weight =
            std::max(basic.weight + value * (value * weight - twice * inverse_row_.values[at]),
                     kLeastWeight);
        note_value(at);
    });
    inverse_row_.clear();

    infeasible_.remove(slot);
    variable_at_[slot] = -1;
    variable_at_.push_back(entering);
    basics_.push_back({bound_of(entering) + move, weight, ranges_[entering]});
    note_value(factor_.finish_update());
    standings_[entering].is_basic = true;
    pivot_row_.set_move(entering, 0);
    place(leaving, sign > 0);
    ++pivots_;
    return true;
}

// Breaks the ties among the reduced costs, on which the simplex could cycle.
void DualSimplex::perturb() {
    Random random(pivots_);
    const double most = kShiftable * tolerance_;
    for (int variable = 0; variable < std::ssize(ranges_); ++variable) {
        if (pivot_row_.move(variable) == 0 || std::abs(reduced_[variable]) > most) continue;
        const double shift = pivot_row_.move(variable) * most * random.fraction();
        costs_[variable] += shift;
        reduced_[variable] += shift;
    }
}

std::vector<double> DualSimplex::column_values() const {
    std::vector<double> values(column_count());
    for (int column = 0; column < column_count(); ++column) values[column] = bound_of(column);
    for (int slot = 0; slot < std::ssize(variable_at_); ++slot) {
        const int variable = variable_at_[slot];
        if (variable >= 0 && variable < column_count()) values[variable] = basics_[slot].value;
    }
    return values;
}

std::vector<double> DualSimplex::row_duals() const {
    Scattered sums(Factor::width(row_count()));
    for (int slot = 0; slot < std::ssize(variable_at_); ++slot) {
        if (variable_at_[slot] >= 0) sums.add(slot, costs_[variable_at_[slot]]);
    }
    factor_.solve_transposed(sums);
    std::vector<double> duals(row_count());
    sums.for_each_nonzero([&](int slot, double value) { duals[factor_.row_at(slot)] = value; });
    return duals;
}

}  // namespace tourwright::lp
