#include "core/geometry/near_edges.h"

#include <numeric>
#include <utility>

#include "core/parallel.h"

namespace tourwright {
namespace {

double dot(const Point& p, const Point& q) { return p[0] * q[0] + p[1] * q[1] + p[2] * q[2]; }

Point cross(const Point& p, const Point& q) {
    return {p[1] * q[2] - p[2] * q[1], p[2] * q[0] - p[0] * q[2], p[0] * q[1] - p[1] * q[0]};
}

// The points strictly ahead of an origin in one direction, and not behind it in a second.
struct Quadrant {
    Point origin;
    Point ahead;
    Point beside;

    static Quadrant first_at(const Geometry& geometry, Node node) {
        const Point& origin = geometry.point(node);
        if (!geometry.is_spherical()) return {origin, {1, 0, 0}, {0, 1, 0}};
        const bool polar = std::abs(origin[2]) > 0.999;
        const Point east = cross(polar ? Point{1, 0, 0} : Point{0, 0, 1}, origin);
        return {origin, east, cross(origin, east)};
    }

    Quadrant turned() const { return {origin, beside, {-ahead[0], -ahead[1], -ahead[2]}}; }

    bool holds(const Point& point) const {
        const Point offset{point[0] - origin[0], point[1] - origin[1], point[2] - origin[2]};
        return dot(offset, ahead) > 0 && dot(offset, beside) >= 0;
    }

    bool meets(const KdTree::Cell& cell) const {
        return reach(cell, ahead) > 0 && reach(cell, beside) >= 0;
    }

    double reach(const KdTree::Cell& cell, const Point& direction) const {
        double furthest = 0;
        for (int axis = 0; axis < 3; ++axis) {
            const double side = direction[axis] > 0 ? cell.high[axis] : cell.low[axis];
            furthest += (side - origin[axis]) * direction[axis];
        }
        return furthest;
    }
};

// One batch's search, with its buffers and its results.
class Collector {
public:
    explicit Collector(const NeighbourIndex& index) : index_(index), instance_(index.instance()) {}

    std::vector<Edge> edges;

    void add_nearest(Node a, int count) {
        find(a, count, nearest_, [](Node) { return true; }, [](int) { return false; });
        for (Neighbour neighbour : nearest_) edges.push_back({a, neighbour.node});
    }

    void add_quadrants(Node a, int count) {
        const Geometry& geometry = *instance_.geometry();
        Quadrant quadrant = Quadrant::first_at(geometry, a);
        const auto inside = [&](Node b) {
            return b < geometry.size() && quadrant.holds(geometry.point(b));
        };
        const auto outside = [&](int cell) { return !quadrant.meets(index_.tree().cells()[cell]); };
        for (int turn = 0; turn < 4; ++turn, quadrant = quadrant.turned()) {
            if (std::ranges::count_if(nearest_, inside, &Neighbour::node) >= count) continue;
            find(a, count, in_quadrant_, inside, outside);
            for (Neighbour neighbour : in_quadrant_) edges.push_back({a, neighbour.node});
        }
    }

private:
    template <class Wanted, class Skip>
    void find(Node a, int count, std::vector<Neighbour>& found, Wanted wanted, Skip skip) const {
        found.clear();
        if (count == 0) return;
        Cost limit = kUnlimited;
        const auto visit = [&](Node b, Cost weight) {
            if (wanted(b) && is_optional(instance_, a, b)) {
                limit = keep_lightest(found, count, {b, weight});
            }
        };
        index_.search(a, limit, visit, skip);
    }

    const NeighbourIndex& index_;
    const Instance& instance_;
    std::vector<Neighbour> nearest_;
    std::vector<Neighbour> in_quadrant_;
};

}  // namespace

std::vector<Edge> near_edges(const NeighbourIndex& index, int nearest, int per_quadrant,
                             int threads, const Deadline& deadline) {
    const Instance& instance = index.instance();
    threads = index.threads_for_searches(threads);
    return collect_batches(instance.size(), 256, threads, deadline, [&](IndexRange nodes) {
        Collector collector(index);
        for (Node a = nodes.begin; a < nodes.end; ++a) {
            if (instance.fixed_degree(a) == 2) continue;
            collector.add_nearest(a, nearest);
            if (per_quadrant > 0 && instance.geometry() && a < instance.first_hub()) {
                collector.add_quadrants(a, per_quadrant);
            }
        }
        return std::move(collector.edges);
    });
}

std::vector<Edge> quadrant_arcs(const Instance& instance, std::span<const Edge> graph,
                                int threads) {
    const Geometry* geometry = instance.geometry();
    if (!geometry) return {};
    const Node size = geometry->size();
    return collect_shares(size, threads_for_pass(size, threads), [&](IndexRange own) {
        std::vector<std::array<Node, 4>> cheapest(own.size(), {kNoNode, kNoNode, kNoNode, kNoNode});
        const auto offer = [&](Node a, Node b) {
            Quadrant quadrant = Quadrant::first_at(*geometry, a);
            for (Node& kept : cheapest[a - own.begin]) {
                if (quadrant.holds(geometry->point(b))) {
                    if (kept == kNoNode || geometry->cost(a, b) < geometry->cost(a, kept)) kept = b;
                    return;
                }
                quadrant = quadrant.turned();
            }
        };
        for (auto [a, b] : graph) {
            if (std::max(a, b) >= size) continue;
            if (own.holds(a)) offer(a, b);
            if (own.holds(b)) offer(b, a);
        }
        std::vector<Edge> arcs;
        arcs.reserve(4 * cheapest.size());
        for (Node a = own.begin; a < own.end; ++a) {
            for (Node b : cheapest[a - own.begin]) {
                if (b != kNoNode) arcs.push_back({a, b});
            }
        }
        return arcs;
    });
}

std::vector<Edge> normalised_union(std::span<const Edge> some, std::span<const Edge> others,
                                   Node size, int threads) {
    return collect_shares(size, threads_for_pass(size, threads), [&](IndexRange own) {
        const auto for_own_edges = [&](auto visit) {
            for (std::span<const Edge> edges : {some, others}) {
                for (auto [a, b] : edges) {
                    const Node lower = std::min(a, b);
                    if (own.holds(lower)) visit(lower - own.begin, std::max(a, b));
                }
            }
        };
        std::vector<std::size_t> end(own.size() + 1);
        for_own_edges([&](int row, Node) { ++end[row + 1]; });
        std::partial_sum(end.begin(), end.end(), end.begin());
        std::vector<Node> higher(end.back());
        for_own_edges([&](int row, Node b) { higher[end[row]++] = b; });

        // Repeats are dropped first, so that the result takes no more memory than it needs.
        auto kept = higher.begin();
        for (std::size_t row = 0, start = 0; row + 1 < end.size(); ++row) {
            const auto first = higher.begin() + std::exchange(start, end[row]);
            const auto last = higher.begin() + end[row];
            std::sort(first, last);
            std::for_each(first, std::unique(first, last), [&](Node b) { *kept++ = b; });
            end[row] = kept - higher.begin();
        }
        std::vector<Edge> edges;
        edges.reserve(kept - higher.begin());
        for (Node a = own.begin; a < own.end; ++a) {
            while (edges.size() < end[a - own.begin]) edges.push_back({a, higher[edges.size()]});
        }
        return edges;
    });
}

}  // namespace tourwright
