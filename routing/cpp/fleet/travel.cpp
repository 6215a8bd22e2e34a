#include "fleet/travel.h"

#include <stdexcept>

#include "core/geometry/neighbour_index.h"

namespace tourwright::fleet {
namespace {

constexpr Node kMostScanned = 200;  // points, for the nearest without a tree

}  // namespace

Travel::Travel(Geometry geometry, double unit, double largest, Scale scale, bool tabulated)
    : nowhere_(geometry.size()),
      scale_(scale),
      geometry_(std::move(geometry)),
      unit_(unit),
      steps_per_unit_(unit / scale.step * (1 - scale.noise)),
      is_geometry_in_steps_(unit == scale.step && largest / unit <= scale.ceiling),
      largest_(scale.steps(largest) + 1) {
    if (tabulated) tabulate();
}

Travel::Travel(std::span<const double> cells, Node size, std::vector<Node> rows, Scale scale,
               bool tabulated)
    : nowhere_(static_cast<Node>(rows.size())),
      scale_(scale),
      cells_(cells),
      size_(size),
      rows_(std::move(rows)) {
    for (Node row : rows_) {
        if (row < 0 || row >= size) throw std::invalid_argument("a location is not in the table");
    }
    double largest = 0;
    for (std::size_t row : rows_) {
        for (std::size_t column : rows_) {
            const double cell = cells[row * size + column];
            if (std::isinf(cell)) {
                complete_ = false;
            } else {
                largest = std::max(largest, std::abs(cell));
            }
            symmetric_ = symmetric_ && cell == cells[column * size + row];
        }
    }
    largest_ = scale.steps(largest) + 1;
    if (tabulated) tabulate();
}

double Travel::unscaled(Node from, Node to) const {
    if (from == to || std::max(from, to) == nowhere_) return 0;
    if (cells_.empty()) return unit_ * static_cast<double>(geometry_.cost(from, to));
    return cells_[static_cast<std::size_t>(rows_[from]) * size_ + rows_[to]];
}

Cost Travel::convert(Node from, Node to) const {
    if (from == to || std::max(from, to) == nowhere_) return 0;
    if (cells_.empty()) {
        return scale_.rounded_up(static_cast<double>(geometry_.cost(from, to)) * steps_per_unit_);
    }
    const double cell = unscaled(from, to);
    return std::isinf(cell) ? missing() : scale_.steps(cell);
}

void Travel::tabulate() {
    table_.reserve(static_cast<std::size_t>(location_count()) * location_count());
    for (Node from = 0; from < location_count(); ++from) {
        for (Node to = 0; to < location_count(); ++to) table_.push_back(convert(from, to));
    }
}

std::vector<Node> Travel::nearest(const std::vector<Node>& locations, int count) const {
    const auto size = static_cast<Node>(locations.size());
    std::vector<Node> lists;
    lists.reserve(static_cast<std::size_t>(size) * count);
    if (cells_.empty() && size > kMostScanned) {
        const Instance instance(geometry_.subset(locations), {});
        const NeighbourIndex index(instance);
        std::vector<Neighbour> found;
        for (Node number = 0; number < size; ++number) {
            index.lightest(number, count, found);
            for (const Neighbour& neighbour : found) lists.push_back(neighbour.node);
        }
        return lists;
    }
    // Ties go to those that follow in number, so that equals do not all name the same few.
    std::vector<std::pair<Cost, Node>> others(size - 1);
    for (Node number = 0; number < size; ++number) {
        const Node from = locations[number];
        for (Node offset = 1; offset < size; ++offset) {
            const Node to = locations[(number + offset) % size];
            const Cost there = at(from, to);
            others[offset - 1] = {symmetric_ ? there : std::min(there, at(to, from)), offset};
        }
        std::partial_sort(others.begin(), others.begin() + count, others.end());
        for (int rank = 0; rank < count; ++rank) {
            lists.push_back((number + others[rank].second) % size);
        }
    }
    return lists;
}

}  // namespace tourwright::fleet
