// Finds the side roads in a table of costs: sets of stops with one way in and one way out.
//
// The cost from a stop inside such a set to one outside is a part for the one plus a part for the
// other, and so is the cost back. If it also never pays to leave the set and come again, some best
// tour takes it in one go, and the order inside does not depend on the order outside.
#pragma once

#include <span>
#include <vector>

#include "core/deadline.h"
#include "core/types.h"

namespace tourwright {

// Each side road is a stop outside it, followed by its own stops. The first of those stays and
// stands for them all, so it may be part of a later side road. Costs that differ by no more than
// the tolerance count as equal. At the deadline it returns those found so far.
std::vector<std::vector<Node>> find_side_roads(std::span<const double> table, Node size,
                                               double tolerance, const Deadline& deadline);

}  // namespace tourwright
