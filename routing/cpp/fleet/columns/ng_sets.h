#pragma once

#include <span>
#include <vector>

#include "core/types.h"

// An ng-route remembers a visit for as long as it stays among stops whose sets hold that stop, and
// makes no visit that it remembers. Every real route is an ng-route, whatever the sets are. See
// Baldacci, Mingozzi and Roberti, "New Route Relaxation and Pricing Strategies for the Vehicle
// Routing Problem" (2011).

namespace tourwright::fleet::columns {

// A bit for each remembered stop. Stops share bits, but never two that are in one set.
using Memory = std::uint64_t;
constexpr int kMostRemembered = 31;  // other stops in a set

class NgSets {
public:
    // Each stop is in its own set. Node `stops` is the depot, which remembers nothing.
    explicit NgSets(Node stops);

    Memory bit(Node stop) const { return bits_[stop]; }
    // What is still remembered after a leg.
    Memory kept(Node from, Node to) const;
    bool allow(std::span<const Node> route) const;

    // Takes effect with `assign_bits`. False if the set has the member already, or `most` others.
    bool add(Node stop, Node member, int most);
    // Adds what it takes to forbid the route's cycles of up to `longest` stops.
    bool forbid_cycles(std::span<const Node> route, int longest, int most);
    // A stop for which no bit is free leaves the others' sets.
    void assign_bits();

private:
    bool holds(Node stop, Node member) const;

    std::vector<std::vector<Node>> sets_;
    std::vector<Memory> bits_;
    std::vector<Memory> all_bits_;  // of each set
};

}  // namespace tourwright::fleet::columns
