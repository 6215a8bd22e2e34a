#include "tsp/bounds/sparse_one_tree.h"

#include <bit>
#include <utility>

#include "core/disjoint_sets.h"
#include "core/parallel.h"
#include "tsp/bounds/one_tree.h"

namespace tourwright {
namespace {

constexpr Node kFewestInBlock = 2000;

// A float's bits, in the float's order.
std::uint32_t ordered_bits(double weight) {
    const auto bits = std::bit_cast<std::uint32_t>(static_cast<float>(weight));
    return bits ^ (0x80000000u | (0u - (bits >> 31)));
}

}  // namespace

SparseOneTree::SparseOneTree(const Instance& instance, std::span<const Edge> edges, int threads)
    : edges_(edges.begin(), edges.end()),
      costs_(edges.size()),
      special_wanted_(2 - instance.fixed_degree(kSpecialNode)),
      fixed_excess_(instance.size()),
      first_part_(instance.size()),
      end_seen_(edges.size(), kNoNode) {
    const auto count = static_cast<int>(edges.size());
    on_shares(count, threads_for_pass(instance.size(), threads), [&](IndexRange share) {
        for (int place = share.begin; place < share.end; ++place) {
            costs_[place] = static_cast<double>(instance.cost(edges[place].a, edges[place].b));
        }
    });
    while (special_count_ < edges.size() && edges[special_count_].a == kSpecialNode)
        ++special_count_;
    DisjointSets paths(instance.size());
    for (Edge edge : instance.fixed_edges()) {
        fixed_cost_ += static_cast<double>(instance.cost(edge.a, edge.b));
        if (edge.a != kSpecialNode && edge.b != kSpecialNode) paths.join(edge.a, edge.b);
    }
    Node parts = 0;
    for (Node a = 0; a < instance.size(); ++a) {
        fixed_excess_[a] = instance.fixed_degree(a) - 2;
        first_part_[a] = paths.find(a) == a ? parts++ : first_part_[paths.find(a)];
    }
    split_into_blocks(parts,
                      instance.geometry() ? std::clamp(parts / kFewestInBlock, 1, threads) : 1);
}

void SparseOneTree::split_into_blocks(Node parts, int count) {
    const Node each = (parts + count - 1) / count;
    for (Node first = 0; first < parts; first += each) {
        Block& block = blocks_.emplace_back();
        block.first_part = first;
        block.parts = std::min(each, parts - first);
    }
    on_threads(static_cast<int>(blocks_.size()), [&](int thread) {
        Block& block = blocks_[thread];
        const IndexRange own{block.first_part, block.first_part + block.parts};
        for (std::uint32_t place = special_count_; place < edges_.size(); ++place) {
            const auto [a, b] = edges_[place];
            if (own.holds(first_part_[a]) || own.holds(first_part_[b]))
                block.places.push_back(place);
        }
    });
}

void SparseOneTree::choose_at_special_node(std::span<const double> penalties) {
    const auto weight = [&](std::uint32_t place) {
        return costs_[place] + penalties[edges_[place].b];
    };
    last_choice_.places.clear();
    for (int taken = 0; taken < special_wanted_; ++taken) {
        std::uint32_t best = special_count_;
        for (std::uint32_t place = 0; place < special_count_; ++place) {
            if (taken == 1 && place == last_choice_.places[0]) continue;
            if (best == special_count_ || weight(place) < weight(best)) best = place;
        }
        last_choice_.places.push_back(best);
    }
}

void SparseOneTree::choose_within(Block& block, std::span<const double> penalties) {
    const auto label = [&, first = block.first_part, parts = block.parts](Node node) {
        const Node part = first_part_[node] - first;
        return 0 <= part && part < parts ? part + 1 : Boruvka::kOutside;
    };
    block.forest.start(block.parts, block.places.size(), [&](std::size_t index) {
        const std::uint32_t place = block.places[index];
        const auto [a, b] = edges_[place];
        const std::uint32_t weight = ordered_bits(costs_[place] + penalties[a] + penalties[b]);
        return Boruvka::Crossing{label(a), label(b), weight, place};
    });
    block.choice.places.clear();
    block.forest.contract(block.choice.places);
    tally(block.choice);
}

void SparseOneTree::choose_between_blocks() {
    between_.clear();
    Node parts = 0;
    for (const Block& block : blocks_) {
        const auto earlier = std::ssize(between_);
        for (const auto [a, b, weight, place] : block.forest.crossings()) {
            const Node inner = parts + std::max(a, b);
            if (std::min(a, b) != Boruvka::kOutside) {
                between_.push_back({parts + a, parts + b, weight, place});
            } else if (end_seen_[place] == kNoNode) {
                end_seen_[place] = inner;
            } else {
                between_.push_back(
                    {std::exchange(end_seen_[place], kNoNode), inner, weight, place});
            }
        }
        // Ties go to the earlier edge, as within a block, so any blocks give the same tree.
        std::ranges::inplace_merge(between_, between_.begin() + earlier, {},
                                   &Boruvka::Crossing::place);
        parts += block.forest.parts();
    }
    last_forest_.start(parts, between_.size(), [&](std::size_t index) { return between_[index]; });
    last_forest_.contract(last_choice_.places);
    tally(last_choice_);
}

// Both ends of a block's choice are its own, so threads never count at the same node.
void SparseOneTree::tally(Choice& choice) {
    Cost cost = 0;
    for (std::uint32_t place : choice.places) {
        cost += static_cast<Cost>(costs_[place]);
        ++excess_[edges_[place].a];
        ++excess_[edges_[place].b];
    }
    choice.cost = cost;
}

double SparseOneTree::solve(std::span<const double> penalties) {
    excess_ = fixed_excess_;
    choose_at_special_node(penalties);
    on_threads(static_cast<int>(blocks_.size()),
               [&](int thread) { choose_within(blocks_[thread], penalties); });
    choose_between_blocks();

    Cost chosen_cost = last_choice_.cost;
    for (const Block& block : blocks_) chosen_cost += block.choice.cost;
    double total = fixed_cost_ + static_cast<double>(chosen_cost);
    for (std::size_t a = 0; a < excess_.size(); ++a) total += excess_[a] * penalties[a];
    return total;
}

std::vector<Edge> SparseOneTree::chosen() const {
    std::vector<char> is_chosen(edges_.size());
    for (std::uint32_t place : last_choice_.places) is_chosen[place] = true;
    for (const Block& block : blocks_) {
        for (std::uint32_t place : block.choice.places) is_chosen[place] = true;
    }
    std::vector<Edge> edges;
    for (std::size_t place = 0; place < edges_.size(); ++place) {
        if (is_chosen[place]) edges.push_back(edges_[place]);
    }
    return edges;
}

}  // namespace tourwright
