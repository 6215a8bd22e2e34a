#pragma once

#include <span>
#include <vector>

#include "core/geometry/geometry.h"

namespace tourwright {

// A balanced k-d tree with a tight box round every cell. Cell 0 is the root, and a cell's
// children come after it.
class KdTree {
public:
    struct Cell {
        Point low;
        Point high;
        Node begin;
        Node end;
        int first_child = 0;  // the second follows it; 0 in a leaf

        bool is_leaf() const { return first_child == 0; }
    };

    KdTree() = default;
    explicit KdTree(const Geometry& geometry, int threads = 1);

    const std::vector<Cell>& cells() const { return cells_; }
    const BoxPair& children(const Cell& cell) const { return children_[cell.first_child / 2]; }
    std::span<const Node> members(const Cell& cell) const {
        return std::span(order_).subspan(cell.begin, cell.end - cell.begin);
    }

    // Folds a value of each node into one for each cell.
    template <class Value, class Combine>
    std::vector<Value> summarise(std::span<const Value> of_node, Combine combine) const {
        std::vector<Value> of_cell(cells_.size());
        for (std::size_t index = cells_.size(); index-- > 0;) {
            const Cell& cell = cells_[index];
            if (cell.is_leaf()) {
                of_cell[index] = of_node[order_[cell.begin]];
                for (Node node : members(cell)) {
                    of_cell[index] = combine(of_cell[index], of_node[node]);
                }
            } else {
                of_cell[index] = combine(of_cell[cell.first_child], of_cell[cell.first_child + 1]);
            }
        }
        return of_cell;
    }

private:
    int split(const Geometry& geometry, int index, int first_free, int threads);

    std::vector<Cell> cells_;
    std::vector<BoxPair> children_;
    std::vector<Node> order_;
};

}  // namespace tourwright
