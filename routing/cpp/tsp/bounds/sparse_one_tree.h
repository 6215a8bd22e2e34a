#pragma once

#include <span>
#include <vector>

#include "core/instance.h"
#include "tsp/bounds/boruvka.h"

namespace tourwright {

// Least 1-trees within a sparse graph, in floating point and many times over: the inner loop of
// the ascent. Their cost is no bound; least_one_tree gives that.
//
// Each thread has a block of the points' numbers, which follow a space-filling curve, and finds
// nearly all of the tree's edges there without the others' help.
class SparseOneTree {
public:
    // The edges are normalised and optional, and with the fixed ones they hold a 1-tree.
    SparseOneTree(const Instance& instance, std::span<const Edge> edges, int threads);

    // Finds the least 1-tree, and returns its weight less twice the penalties.
    double solve(std::span<const double> penalties);

    // For each node, its degree in the tree less two.
    const std::vector<int>& excess() const { return excess_; }
    // The tree's edges that are not fixed, in the graph's order.
    std::vector<Edge> chosen() const;

private:
    // Tree edges, as places in edges_.
    struct Choice {
        std::vector<std::uint32_t> places;
        Cost cost = 0;  // whole, so that the total does not depend on the blocks
    };

    struct Block {
        Node first_part = 0;
        Node parts = 0;
        std::vector<std::uint32_t> places;  // of the edges with an end in it
        Choice choice;
        Boruvka forest;
    };

    void split_into_blocks(Node parts, int count);
    void choose_at_special_node(std::span<const double> penalties);
    void choose_within(Block& block, std::span<const double> penalties);
    void choose_between_blocks();
    void tally(Choice& choice);

    std::vector<Edge> edges_;
    std::vector<double> costs_;
    std::uint32_t special_count_ = 0;  // the first edges are those at the special node
    int special_wanted_ = 2;
    double fixed_cost_ = 0;
    std::vector<int> fixed_excess_;
    std::vector<Node> first_part_;  // nodes on one fixed path start as one part

    std::vector<Block> blocks_;
    std::vector<Boruvka::Crossing> between_;
    std::vector<Node> end_seen_;  // of an edge that leaves one block, until the other has its turn
    Boruvka last_forest_;
    Choice last_choice_;
    std::vector<int> excess_;
};

}  // namespace tourwright
