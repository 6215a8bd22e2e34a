#pragma once

#include <span>

#include "school/roster.h"

namespace tourwright::school {

// A rider boards a bus at a node or, if there is no rider, the bus unloads at a school.
struct Visit {
    int bus;
    Node node;
    int school;
    int rider;
};

// The buses of a plan whose visits are in the order of travel. A bus whose morning does not fit the
// search's whole numbers is left idle. Throws for visits that are no plan for the district.
std::vector<Bus> buses_of_plan(const District& district, std::span<const Visit> visits);

}  // namespace tourwright::school
