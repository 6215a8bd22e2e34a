// The dual ratio test, with long steps and Harris's tolerance. See Koberstein, "The Dual Simplex
// Method: Techniques for a Fast and Stable Implementation" (2005).
#pragma once

#include <span>
#include <vector>

namespace tourwright::lp {

// A nonbasic variable whose reduced cost a dual step moves towards the wrong sign.
struct Breakpoint {
    int variable;
    float range;   // between its bounds
    double slack;  // of its reduced cost
    double rate;   // at which a step uses that up
};

struct DualStep {
    int entering = -1;  // none, if no step mends the row
    double rate = 0;
    // The variables that the step passes, which move to their other bounds.
    std::span<const Breakpoint> flipped;
};

// Steps as far as the dual objective rises, which it does at first by `slope`. Reorders the points.
DualStep choose_step(std::span<Breakpoint> points, double slope, double tolerance);

}  // namespace tourwright::lp
