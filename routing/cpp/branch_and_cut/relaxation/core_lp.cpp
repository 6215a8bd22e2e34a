#include "branch_and_cut/relaxation/core_lp.h"

#include <cmath>

namespace tourwright::lp {
namespace {

constexpr int kMostPivotsARow = 200;
constexpr double kUnitsOfError = 1e-4, kRoundingError = 1e-15;
constexpr double kIntegerTolerance = 1e-5;

void append_row(Model& model, const Row& row, Range range) {
    for (auto [column, value] : row) model.by_row.push(column, static_cast<float>(value));
    model.by_row.close();
    model.rows.push_back(range);
}

std::vector<Standing> joined(std::vector<Standing> columns, std::span<const Standing> rows) {
    columns.insert(columns.end(), rows.begin(), rows.end());
    return columns;
}

}  // namespace

Snapshot::Snapshot(Relaxation first)
    : relaxation(std::move(first)),
      columns(relaxation.column_count()),
      rows(relaxation.row_count(), {.is_basic = true}) {}

CoreLp::CoreLp(Snapshot snapshot)
    : state_(std::move(snapshot)),
      rows_(relaxation().entries(0, 0)),
      x_(relaxation().column_count()),
      reduced_costs_(x_.size()),
      duals_(rows_.size()),
      favoured_(relaxation().size(), {}) {}

void CoreLp::favour(std::vector<Edge> edges) {
    favoured_ = cuts::Graph(relaxation().size(), std::move(edges));
}

Model CoreLp::model() const {
    const Formulation& formulation = relaxation().formulation();
    const double discount = state_.discount * formulation.scale();
    Model model;
    double largest = 0;
    for (std::size_t index = 0; index < x_.size(); ++index) {
        const Column& column = relaxation().columns()[index];
        const auto arcs = favoured_.arcs(column.edge.a);
        const bool is_favoured = std::ranges::count(arcs, column.edge.b, &cuts::Arc::to) > 0;
        model.costs.push_back(formulation.lp_cost(column) - is_favoured * discount);
        model.columns.push_back({1.0 * column.lower, 1.0 * column.upper});
        if (state_.columns[index].is_basic)
            largest = std::max(largest, std::abs(model.costs.back()));
    }
    // The errors of all columns together stay far below a unit of cost, if doubles can do that.
    model.tolerance = std::max(kUnitsOfError * formulation.scale() / relaxation().size(),
                               kRoundingError * largest);
    for (int row = 0; row < std::ssize(rows_); ++row) {
        append_row(model, rows_[row], relaxation().row_range(row));
    }
    return model;
}

Status CoreLp::solve(const Deadline& deadline) {
    const double scale = relaxation().formulation().scale();
    DualSimplex simplex(model(), joined(state_.columns, state_.rows));
    const Status status = simplex.solve(deadline, kMostPivotsARow * relaxation().row_count());
    pivots_ += simplex.pivots();
    const std::vector<Standing> standings = simplex.standings();
    state_.columns.assign(standings.begin(), standings.begin() + x_.size());
    state_.rows.assign(standings.begin() + x_.size(), standings.end());
    value_ = 0;
    x_ = simplex.column_values();
    for (int column = 0; column < std::ssize(x_); ++column) {
        reduced_costs_[column] = simplex.reduced_cost(column);
        value_ +=
            x_[column] * relaxation().formulation().lp_cost(relaxation().columns()[column]) / scale;
    }
    duals_ = status == Status::kInfeasible ? simplex.ray() : simplex.row_duals();
    return status;
}

bool CoreLp::is_integral() const {
    return std::ranges::all_of(
        x_, [](double x) { return std::abs(x - std::round(x)) < kIntegerTolerance; });
}

bool CoreLp::is_within_bounds() const {
    return std::ranges::equal(x_, relaxation().columns(), [](double x, const Column& column) {
        return std::max(column.lower - x, x - column.upper) < kIntegerTolerance;
    });
}

void CoreLp::append(std::vector<Row> rows) {
    std::ranges::move(rows, std::back_inserter(rows_));
    state_.rows.resize(rows_.size(), {.is_basic = true});
    duals_.resize(rows_.size());
}

void CoreLp::add_cuts(const cuts::Round& round, int limit) {
    append(relaxation().add_cuts(round, limit));
}

int CoreLp::add_columns(std::vector<Edge> edges) {
    sort_distinct(edges);
    std::erase_if(edges, [&](Edge edge) { return !relaxation().may_enter(edge); });
    if (edges.empty()) return 0;
    const int first = relaxation().column_count();
    relaxation().add_columns(edges);
    auto row = rows_.begin();
    for (const Row& more : relaxation().entries(0, first)) {
        std::ranges::copy(more, std::back_inserter(*row++));
    }
    x_.resize(first + edges.size());
    reduced_costs_.resize(x_.size());
    state_.columns.resize(x_.size());
    return static_cast<int>(edges.size());
}

void CoreLp::branch(const Split& split, bool up) {
    split.apply(relaxation(), up);
    append(relaxation().entries(static_cast<int>(rows_.size()), 0));
}

void CoreLp::age(cuts::Pool& pool) {
    relaxation().age_columns(x_);
    pool.add(relaxation().age_rows(duals_));
}

void CoreLp::purge(int row_age, int column_age, int spared) {
    std::vector<char> is_basic, stays;
    for (const Standing& row : state_.rows) is_basic.push_back(row.is_basic);
    const std::vector<int> rows = relaxation().purge_rows(is_basic, row_age);
    erase_at(rows_, rows);
    erase_at(state_.rows, rows);
    erase_at(duals_, rows);

    for (const Standing& column : state_.columns) stays.push_back(column.is_basic);
    std::vector<int> numbers(x_.size());
    std::iota(numbers.begin(), numbers.end(), 0);
    const auto dear = numbers.begin() + std::min<std::ptrdiff_t>(spared, std::ssize(numbers));
    std::ranges::nth_element(numbers, dear, {},
                             [&](int column) { return std::pair(reduced_costs_[column], column); });
    for (int column : std::span(numbers.begin(), dear)) {
        if (relaxation().columns()[column].upper > 0) stays[column] = true;
    }
    const std::vector<int> columns = relaxation().purge_columns(x_, stays, column_age);
    if (columns.empty()) return;
    erase_at(state_.columns, columns);
    erase_at(x_, columns);
    erase_at(reduced_costs_, columns);
    std::ranges::fill(numbers, 0);
    for (int column : columns) numbers[column] = -1;
    int kept = 0;
    for (int& number : numbers) number = number < 0 ? -1 : kept++;
    for (Row& row : rows_) {
        for (Entry& entry : row) entry.index = numbers[entry.index];
        std::erase_if(row, [](const Entry& entry) { return entry.index < 0; });
    }
}

// The set of a split gets a row without limits, which costs the other splits little.
Prober::Prober(const CoreLp& lp, std::vector<Split> splits)
    : scale_(lp.relaxation().formulation().scale()) {
    Model model = lp.model();
    std::vector<Standing> standings = joined(lp.snapshot().columns, lp.snapshot().rows);
    RowBuilder builder(lp.relaxation().core());
    for (const Split& split : splits) {
        const int variable = split.column < 0 ? static_cast<int>(standings.size()) : split.column;
        splits_.push_back(
            {variable, {-kInfinity, 1.0 * split.level}, {1.0 * split.upper_level(), kInfinity}});
        if (split.column >= 0) continue;
        append_row(model, builder.build(split.row(true), {}), {-kInfinity, kInfinity});
        standings.push_back({.is_basic = true});
    }
    simplex_.emplace(std::move(model), std::move(standings));
}

double Prober::gain(int split, bool up, int pivots, double most, const Deadline& deadline) const {
    DualSimplex simplex = *simplex_;
    const double before = simplex.objective();
    simplex.restrict(splits_[split].variable, up ? splits_[split].up : splits_[split].down);
    const Status status = simplex.solve(deadline, pivots, before + most * scale_);
    if (status == Status::kFailed) return 0;
    return status == Status::kInfeasible ? most
                                         : std::min((simplex.objective() - before) / scale_, most);
}

}  // namespace tourwright::lp
