#pragma once

#include "branch_and_cut/relaxation/relaxation.h"

namespace tourwright::lp {

// Two ways on from a subproblem. A tour leaves a set an even number of times, so at most `level` or
// at least `level` + 2; it uses an edge at most `level` or at least `level` + 1 times.
struct Split {
    int column = -1;
    std::vector<cuts::CutSet> sets;  // if there is no column
    int level = 0;
    double fraction = 0;    // how far the LP solution is from the lower side, between 0 and 1
    std::uint64_t key = 0;  // names the edge or the set, alike in every subproblem

    int upper_level() const { return level + (column < 0 ? 2 : 1); }
    cuts::Cut row(bool up) const;
    void apply(Relaxation& relaxation, bool up) const;
};

// A split for each fractional edge. An integer solution gets one for an edge not yet fixed, and
// none if it is all that the subproblem has left.
std::vector<Split> edge_splits(const Relaxation& relaxation, std::span<const double> x);

// Splits on up to `count` sets of the LP's cuts that the solution leaves a nearly odd number of
// times, the dearest to leave first.
std::vector<Split> set_splits(const Relaxation& relaxation, std::span<const double> x,
                              std::span<const double> duals, int count);

// Splits on up to `count` bundles, each of which is all edges between two regions.
std::vector<Split> bundle_splits(const Relaxation& relaxation, std::span<const double> x,
                                 int count);

}  // namespace tourwright::lp
