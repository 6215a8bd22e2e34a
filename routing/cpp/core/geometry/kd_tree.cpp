#include "core/geometry/kd_tree.h"

#include <numeric>

#include "core/parallel.h"

namespace tourwright {
namespace {

constexpr Node kLeafSize = 10;
constexpr Node kFewestToShare = 2000;

int cells_below(Node points) {
    if (points <= kLeafSize) return 0;
    if (points % 2 == 0) return 2 + 2 * cells_below(points / 2);
    return 2 + cells_below(points / 2) + cells_below(points - points / 2);
}

}  // namespace

KdTree::KdTree(const Geometry& geometry, int threads) : order_(geometry.size()) {
    if (order_.empty()) return;
    std::iota(order_.begin(), order_.end(), 0);
    cells_.resize(1 + cells_below(geometry.size()));
    cells_[0].end = geometry.size();
    split(geometry, 0, 1, threads);
    children_.resize(cells_.size() / 2);
    for (std::size_t child = 0; child + 1 < cells_.size(); ++child) {
        for (int axis = 0; axis < 3; ++axis) {
            children_[child / 2].low[axis][child % 2] = cells_[child + 1].low[axis];
            children_[child / 2].high[axis][child % 2] = cells_[child + 1].high[axis];
        }
    }
}

// Numbers the cells below this one from `first_free`, and returns the next free number.
int KdTree::split(const Geometry& geometry, int index, int first_free, int threads) {
    Cell cell = cells_[index];
    cell.low = cell.high = geometry.point(order_[cell.begin]);
    for (Node node : members(cell)) {
        for (int axis = 0; axis < 3; ++axis) {
            cell.low[axis] = std::min(cell.low[axis], geometry.point(node)[axis]);
            cell.high[axis] = std::max(cell.high[axis], geometry.point(node)[axis]);
        }
    }
    if (cell.end - cell.begin > kLeafSize) cell.first_child = first_free;
    cells_[index] = cell;
    if (cell.is_leaf()) return first_free;

    int widest = 0;
    for (int axis = 1; axis < 3; ++axis) {
        if (cell.high[axis] - cell.low[axis] > cell.high[widest] - cell.low[widest]) widest = axis;
    }
    const Node middle = std::midpoint(cell.begin, cell.end);
    std::nth_element(order_.begin() + cell.begin, order_.begin() + middle,
                     order_.begin() + cell.end, [&](Node a, Node b) {
                         return std::pair(geometry.point(a)[widest], a) <
                                std::pair(geometry.point(b)[widest], b);
                     });
    const int left = cell.first_child;
    const int right = left + 1;
    cells_[left] = {{}, {}, cell.begin, middle};
    cells_[right] = {{}, {}, middle, cell.end};
    if (threads == 1 || cell.end - cell.begin < kFewestToShare) {
        return split(geometry, right, split(geometry, left, right + 1, 1), 1);
    }
    const std::array starts{right + 1, right + 1 + cells_below(middle - cell.begin)};
    on_threads(2,
               [&](int half) { split(geometry, left + half, starts[half], (threads + half) / 2); });
    return starts[1] + cells_below(cell.end - middle);
}

}  // namespace tourwright
