#include "fleet/columns/proximal.h"

#include <algorithm>
#include <numeric>

#include "core/random.h"

namespace tourwright::fleet::columns {
namespace {

constexpr int kSweepsBetweenAll = 4;  // the others pass over the routes that are not in use

struct Multiplier {
    double low;   // the dual, if the row's lower limit binds
    double high;  // and if its upper one does
    double step;
    double dearest;

    double dual() const { return std::min(std::max(low, 0.0) + std::min(high, 0.0), dearest); }
    void cover(double amount) {
        low -= step * amount;
        high -= step * amount;
    }
};

}  // namespace

std::vector<double> proximal_duals(const Rows& rows, std::span<const ProximalRow> limits,
                                   const RouteList& routes, int sweeps, std::span<double> x) {
    const Coefficients matrix = coefficients(rows, routes);
    std::vector<Multiplier> multipliers;
    for (const auto& [lower, upper, dearest, centre, step] : limits) {
        multipliers.push_back({centre + step * lower, centre + step * upper, step, dearest});
    }
    const auto for_each_entry = [&](int route, auto visit) {
        for (int entry = matrix.starts[route]; entry < matrix.starts[route + 1]; ++entry) {
            visit(matrix.rows[entry], matrix.values[entry]);
        }
    };
    std::vector<double> curvatures(routes.size());
    for (int route = 0; route < routes.size(); ++route) {
        for_each_entry(route, [&](int row, double value) {
            multipliers[row].cover(value * x[route]);
            curvatures[route] += value * value * multipliers[row].step;
        });
    }
    std::vector<double> duals;
    for (const Multiplier& multiplier : multipliers) duals.push_back(multiplier.dual());

    Random random(routes.size());
    std::vector<Node> order;
    for (int sweep = 0; sweep < sweeps; ++sweep) {
        if (sweep % kSweepsBetweenAll == 0) {
            order.resize(routes.size());
            std::iota(order.begin(), order.end(), 0);
        } else {
            std::erase_if(order, [&](int route) { return x[route] == 0; });
        }
        random.shuffle(order);
        for (int route : order) {
            auto reduced = static_cast<double>(routes.cost(route));
            for_each_entry(route, [&](int row, double value) { reduced -= value * duals[row]; });
            const double change = std::max(-x[route], -reduced / curvatures[route]);
            if (change == 0) continue;
            x[route] += change;
            for_each_entry(route, [&](int row, double value) {
                multipliers[row].cover(value * change);
                duals[row] = multipliers[row].dual();
            });
        }
    }
    return duals;
}

}  // namespace tourwright::fleet::columns
