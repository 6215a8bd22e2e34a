#pragma once

#include "branch_and_cut/relaxation/duals.h"

namespace tourwright::lp {

struct Prices {
    // No tour of the subproblem that beats the ceiling costs less. None if time ran out.
    std::optional<Cost> bound;
    // How far the edges outside the core pull the bound below the core's.
    double shortfall = 0;
    // The edges that the core lacks most.
    std::vector<Edge> entering;
};

// Prices all edges against an LP's duals. One thread may use it at a time.
class Pricer {
public:
    explicit Pricer(const Instance& instance) : index_(instance) {}

    const Instance& instance() const { return index_.instance(); }

    // Given a `ceiling`, the most that a tour of interest may cost, this also rules out and fixes
    // edges by their reduced costs, once few enough are left to be listed in the reserve.
    Prices price(Relaxation& relaxation, std::span<const double> duals, std::optional<Cost> ceiling,
                 const Deadline& deadline);

    // For an infeasible core, given its dual ray: a positive bound proves that the subproblem has
    // no tour, and otherwise the entering edges may repair the core.
    Prices repair(const Relaxation& relaxation, std::span<const double> ray,
                  const Deadline& deadline);

private:
    bool list_reserve(Relaxation& relaxation, const Duals& duals, Exact room,
                      const Deadline& deadline);

    NeighbourIndex index_;
    double overfull_room_ = std::numeric_limits<double>::infinity();
};

}  // namespace tourwright::lp
