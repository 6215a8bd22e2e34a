#pragma once

#include "fleet/columns/rows.h"

namespace tourwright::fleet::columns {

// A master that needs no basis. Its duals are those that gain most, less a quadratic charge for
// leaving a centre. They follow from the routes' values x, which coordinate descent improves as in
// Hildreth, "A Quadratic Programming Procedure" (1957). They need not be exact: any duals give a
// bound.
struct ProximalRow {
    double lower;
    double upper;
    double dearest;  // the price of falling short, which is the most that the dual can be
    double centre;
    double step;  // how far the dual moves for each unit by which the row is missed
};

// Improves x in place, and returns the duals.
std::vector<double> proximal_duals(const Rows& rows, std::span<const ProximalRow> limits,
                                   const RouteList& routes, int sweeps, std::span<double> x);

}  // namespace tourwright::fleet::columns
