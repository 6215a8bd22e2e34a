#include "branch_and_cut/relaxation/relaxation.h"

#include <cmath>
#include <iterator>

#include "branch_and_cut/relaxation/cut_selection.h"
#include "core/disjoint_sets.h"

namespace tourwright::lp {
namespace {

// The power of two, at most 1, that brings `value` below 2^bits.
double scale_below(Cost value, int bits) {
    return std::ldexp(1.0, std::min(0, bits - 1 - std::ilogb(static_cast<double>(value) + 1)));
}

}  // namespace

void sort_distinct(std::vector<Edge>& edges) {
    for (Edge& edge : edges) edge = {std::min(edge.a, edge.b), std::max(edge.a, edge.b)};
    std::ranges::sort(edges, comes_before);
    const auto repeats =
        std::ranges::unique(edges, [](Edge one, Edge next) { return !comes_before(one, next); });
    edges.erase(repeats.begin(), repeats.end());
}

Formulation::Formulation(std::shared_ptr<const Instance> shared, std::vector<int> degrees,
                         std::span<const Edge> core)
    : instance_(std::move(shared)),
      degrees_(std::move(degrees)),
      has_depots_(std::ranges::max(degrees_) > 2),
      offsets_(instance_->size(), kNoLink) {
    const Instance& instance = *instance_;
    for (auto [a, b] : core) {
        if (instance.is_fixed(a, b)) continue;
        offsets_[a] = std::min(offsets_[a], instance.cost(a, b) >> 1);
        offsets_[b] = std::min(offsets_[b], instance.cost(a, b) >> 1);
    }
    std::ranges::replace(offsets_, kNoLink, 0);
    for (Node node = 0; node < instance.size(); ++node) {
        total_offset_ += degree(node) * offsets_[node];
    }
    std::vector<Cost> shifted{0};
    for (auto [a, b] : core) {
        shifted.push_back(std::abs(instance.cost(a, b) - offsets_[a] - offsets_[b]));
    }
    const auto typical = shifted.begin() + shifted.size() * 3 / 4;
    std::ranges::nth_element(shifted, typical);
    scale_ = std::min(scale_below(*typical, 12), scale_below(instance.largest_cost(), 30));
}

// A fixed edge between two depots is travelled once at each visit.
Column Formulation::column(Edge edge) const {
    Column column{edge, instance_->cost(edge.a, edge.b), 0, most_uses(edge)};
    if (instance_->is_fixed(edge.a, edge.b)) {
        column.lower = std::min(degree(edge.a), degree(edge.b)) / 2;
        if (column.lower > 1) column.upper = column.lower;
    }
    return column;
}

Relaxation::Relaxation(std::shared_ptr<const Instance> instance, std::vector<Edge> edges,
                       std::vector<int> degrees) {
    std::ranges::copy(instance->fixed_edges(), std::back_inserter(edges));
    std::erase_if(edges, [&](Edge edge) { return instance->cost(edge.a, edge.b) == kNoLink; });
    sort_distinct(edges);
    formulation_ = std::make_shared<const Formulation>(instance, std::move(degrees), edges);
    add_columns(edges);
    refresh_lattice();
}

void Relaxation::set_reserve(std::vector<Edge> edges) {
    if (!std::ranges::is_sorted(edges, comes_before)) std::ranges::sort(edges, comes_before);
    reserve_ = std::make_shared<const std::vector<Edge>>(std::move(edges));
}

Range Relaxation::row_range(int row) const {
    if (row >= size()) return {1.0 * cut_row(row - size()).rhs, kInfinity};
    return {1.0 * formulation_->degree(row), 1.0 * formulation_->degree(row)};
}

std::vector<Row> Relaxation::entries(int first_row, int first_column) const {
    std::optional<cuts::Graph> part;
    if (first_column > 0) {
        part.emplace(size(),
                     std::vector(core_->edges().begin() + first_column, core_->edges().end()));
    }
    const cuts::Graph& graph = part ? *part : *core_;
    RowBuilder builder(graph);
    std::vector<Row> rows;
    for (int index = first_row; index < row_count(); ++index) {
        Row& row = rows.emplace_back();
        if (index < size()) {
            for (const cuts::Arc& arc : graph.arcs(index)) row.push_back({arc.edge, 1});
        } else {
            row = builder.build(*cut_row(index - size()).cut, cut_row(index - size()).shifts);
        }
        for (Entry& entry : row) entry.index += first_column;
    }
    return rows;
}

bool Relaxation::may_enter(Edge edge) const {
    if (reserve_) return std::ranges::binary_search(*reserve_, edge, comes_before);
    const auto arcs = core_->arcs(edge.b);
    return std::ranges::find(arcs, edge.a, &cuts::Arc::to) == arcs.end() &&
           formulation_->instance().cost(edge.a, edge.b) != kNoLink;
}

void Relaxation::add_columns(std::span<const Edge> edges) {
    for (Edge edge : edges) columns_.push_back(formulation_->column(edge));
    rebuild_core();
    if (!reserve_) return;
    std::vector<Edge> added(edges.begin(), edges.end()), rest;
    std::ranges::sort(added, comes_before);
    std::ranges::set_difference(*reserve_, added, std::back_inserter(rest), comes_before);
    set_reserve(std::move(rest));
}

void Relaxation::age_columns(std::span<const double> x) {
    for (int index = 0; index < column_count(); ++index) {
        columns_[index].idle = x[index] > cuts::kTolerance ? 0 : columns_[index].idle + 1;
    }
}

std::vector<int> Relaxation::purge_columns(std::span<const double> x, std::span<const char> stays,
                                           int age) {
    std::vector<int> indices;
    for (int index = 0; index < column_count(); ++index) {
        const Column& column = columns_[index];
        if (stays[index] || column.lower > 0 || x[index] > cuts::kTolerance) continue;
        // Pricing knows only the bounds that an edge has at the start.
        const bool may_return = column.upper == formulation_->most_uses(column.edge);
        if (may_return ? column.idle >= age : column.upper == 0 && reserve_)
            indices.push_back(index);
    }
    if (indices.empty()) return indices;
    if (reserve_) {
        std::vector<Edge> returned, merged;
        for (int index : indices) {
            if (columns_[index].upper > 0) returned.push_back(columns_[index].edge);
        }
        std::ranges::sort(returned, comes_before);
        std::ranges::merge(*reserve_, returned, std::back_inserter(merged), comes_before);
        set_reserve(std::move(merged));
    }
    erase_at(columns_, indices);
    rebuild_core();
    return indices;
}

void Relaxation::set_bounds(int column, int lower, int upper) {
    columns_[column].lower = lower;
    columns_[column].upper = upper;
}

// A node with all its edges fixed takes no other, and a fixed path must not close early.
void Relaxation::fix_by_logic() {
    std::vector<int> fixed_degree(size());
    DisjointSets paths(size());
    int path_count = size();
    for (const Column& column : columns_) {
        if (column.lower == 0) continue;
        fixed_degree[column.edge.a] += column.lower;
        fixed_degree[column.edge.b] += column.lower;
        path_count -= paths.join(column.edge.a, column.edge.b);
    }
    const bool cycles_are_early = path_count > 1 && !formulation_->has_depots();
    const auto is_ruled_out = [&](Edge edge) {
        return fixed_degree[edge.a] >= formulation_->degree(edge.a) ||
               fixed_degree[edge.b] >= formulation_->degree(edge.b) ||
               (cycles_are_early && paths.find(edge.a) == paths.find(edge.b));
    };
    for (Column& column : columns_) {
        if (is_ruled_out(column.edge)) column.upper = column.lower;
    }
    if (reserve_) {
        std::vector<Edge> rest = *reserve_;
        if (std::erase_if(rest, is_ruled_out) > 0) set_reserve(std::move(rest));
    }
}

std::vector<Row> Relaxation::add_cuts(const cuts::Round& round, int limit) {
    std::vector<Row> rows;
    for (BuiltCut& built : select_cuts(round, *core_, limit)) {
        add_row(std::move(built.cut), std::move(built.shifts), false);
        rows.push_back(std::move(built.entries));
    }
    return rows;
}

void Relaxation::add_branch_row(cuts::Cut cut) {
    cut.holds_for_walks = false;
    std::vector<Entry> shifts;
    RowBuilder(*core_).build_sparsest(cut, shifts);
    add_row(std::make_shared<const cuts::Cut>(std::move(cut)), std::move(shifts), true);
}

void Relaxation::add_row(cuts::SharedCut cut, std::vector<Entry> shifts, bool is_branch) {
    int rhs = cut->rhs;
    for (auto [node, amount] : shifts) rhs -= amount * formulation_->degree(node);
    rows_.push_back({std::make_shared<const CutRow>(
        CutRow{std::move(cut), std::move(shifts), rhs, is_branch})});
}

std::vector<cuts::SharedCut> Relaxation::age_rows(std::span<const double> duals) {
    std::vector<cuts::SharedCut> served;
    for (std::size_t index = 0; index < rows_.size(); ++index) {
        HeldRow& held = rows_[index];
        if (duals[size() + index] < 1e-7) {
            ++held.idle;
            continue;
        }
        if (!held.has_served && !held.row->is_branch) served.push_back(held.row->cut);
        held.idle = 0;
        held.has_served = true;
    }
    return served;
}

std::vector<int> Relaxation::purge_rows(std::span<const char> is_basic, int age) {
    std::vector<int> purged;
    for (int index = 0; index < std::ssize(rows_); ++index) {
        const HeldRow& held = rows_[index];
        if (held.row->is_branch || !is_basic[size() + index]) continue;
        if (held.idle >= (held.has_served ? age : 1)) purged.push_back(index);
    }
    erase_at(rows_, purged);
    for (int& index : purged) index += size();
    return purged;
}

cuts::Graph Relaxation::support(std::span<const double> x) const {
    std::vector<Edge> edges;
    std::vector<double> values;
    for (int index = 0; index < column_count(); ++index) {
        if (!(x[index] > cuts::kTolerance)) continue;
        const double whole = std::round(x[index]);
        edges.push_back(columns_[index].edge);
        values.push_back(std::abs(x[index] - whole) < cuts::kTolerance ? whole : x[index]);
    }
    return {size(), std::move(edges), std::move(values)};
}

std::vector<cuts::SharedCut> Relaxation::global_cuts() const {
    std::vector<cuts::SharedCut> found;
    for (const HeldRow& held : rows_) {
        if (!held.row->is_branch) found.push_back(held.row->cut);
    }
    return found;
}

void Relaxation::rebuild_core() {
    std::vector<Edge> edges;
    edges.reserve(columns_.size());
    for (const Column& column : columns_) edges.push_back(column.edge);
    core_ = std::make_shared<const cuts::Graph>(size(), std::move(edges));
}

}  // namespace tourwright::lp
