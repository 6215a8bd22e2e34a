#pragma once

#include <numeric>

#include "core/parallel.h"
#include "fleet/search/annealing.h"
#include "fleet/search/regions.h"
#include "fleet/search/savings.h"

namespace tourwright::fleet {

constexpr int kStepsPerCut = 3;  // for each stop of a region

// The search as compiled for one set of rules. It holds the whole plan, and lends parts of it to
// threads.
template <Rules R>
class CompiledSearch final : public Search {
public:
    CompiledSearch(const Problem& problem, const Neighbourhood& neighbourhood, const Routes& routes,
                   std::uint64_t seed)
        : evaluator_(problem), whole_(evaluator_, neighbourhood, seed) {
        Part all{std::vector<int>(problem.vehicle_count()),
                 std::vector<int>(problem.request_count())};
        // Backwards, as the last idle vehicle of a type is the first to be used.
        std::iota(all.vehicles.rbegin(), all.vehicles.rend(), 0);
        std::iota(all.requests.begin(), all.requests.end(), 0);
        whole_.load(std::move(all), routes);
    }

    const Problem& problem() const override { return evaluator_.problem(); }

    bool start_from_savings() override {
        if constexpr (R.windows) {
            return false;
        } else {
            if (problem().is_longest_route() || problem().has_quotas()) return false;
            whole_.move_to(Savings(whole_.workspace()).routes());
            return true;
        }
    }
    void complete(bool strict, const Deadline& deadline) override {
        whole_.complete(strict, deadline);
    }
    bool pack(std::int64_t steps, Heat heat, const Deadline& deadline) override {
        return whole_.pack(steps, heat, deadline);
    }
    void soften(double share) override { whole_.soften(share); }
    void mend(Heat heat, bool for_good, const Deadline& deadline) override {
        whole_.mend(heat, for_good, deadline);
    }
    void excuse_absences() override { whole_.excuse_absences(); }
    bool retire_a_route() override { return whole_.retire_a_route(); }
    std::pair<int, std::vector<Node>> nearest_miss(int request) override {
        const Solution<R>& solution = whole_.solution();
        if (request < 0 || request >= problem().request_count() ||
            solution.route_of(solution.visit_for(request)) != kUnplaced) {
            throw std::invalid_argument("that is not an unplaced request");
        }
        return whole_.nearest_miss(problem().leader(request));
    }

    void anneal(std::int64_t steps, Heat heat, int threads, bool repeatable,
                const Deadline& deadline) override {
        // A quota binds all routes together.
        if (threads <= 1 || problem().has_quotas() || whole_.solution().used().size() < 2) {
            whole_.anneal(steps, heat, deadline);
            return;
        }
        Routes present = routes();
        Routes best;
        const std::int64_t between_cuts = kStepsPerCut * (problem().request_count() / threads + 1);
        const std::int64_t cuts = (steps + between_cuts - 1) / between_cuts;
        for (std::int64_t cut = 0; cut < cuts && !deadline.expired(); ++cut) {
            const std::int64_t own_steps = steps * (cut + 1) / cuts - steps * cut / cuts;
            anneal_regions(own_steps, heat, threads, repeatable, deadline, present, best);
        }
        if (!best.empty()) whole_.move_to(best);
        whole_.move_to(present);
    }

    int route_count() const override { return static_cast<int>(whole_.solution().used().size()); }
    Score score() const override { return whole_.score(); }
    Score best_score() const override { return whole_.best_score(); }
    Routes routes() const override { return whole_.routes(); }
    Routes best_routes() const override {
        Routes routes(problem().vehicle_count());
        for (int route = 0; route < problem().vehicle_count(); ++route) {
            whole_.solution().list_best(route, routes[route]);
        }
        return routes;
    }

private:
    // Cuts `present` into regions and anneals each. Their bests together replace `best`, if better.
    void anneal_regions(std::int64_t steps, Heat heat, int threads, bool repeatable,
                        const Deadline& deadline, Routes& present, Routes& best) {
        Workspace<R>& shared = whole_.workspace();
        std::vector<Part> parts = split_into_regions(problem(), present, threads,
                                                     shared.costs.most_routes, shared.random);
        if (parts.empty()) return;  // every stop was optional, and has been left out
        while (workers_.size() < parts.size()) {
            workers_.push_back(std::make_unique<Annealing<R>>(evaluator_, shared.neighbourhood,
                                                              shared.random.next()));
        }
        // Unless results must be repeatable, no thread waits for a slower one.
        Deadline turn = deadline.part();
        on_threads(static_cast<int>(parts.size()), [&](int thread) {
            Annealing<R>& worker = *workers_[thread];
            CostEvaluator<R>& costs = worker.workspace().costs;
            costs = shared.costs;
            worker.load(std::move(parts[thread]), present);
            worker.anneal(steps, heat, repeatable ? deadline : turn);
            turn.cancel();
        });

        Score together;
        for (std::size_t thread = 0; thread < parts.size(); ++thread) {
            Annealing<R>& worker = *workers_[thread];
            for (int route : worker.solution().part().vehicles) {
                worker.solution().list(route, present[route]);
                shared.costs.penalties[route] = worker.workspace().costs.penalties[route];
            }
            const auto [breaches, missing, longest, total] = worker.best_score();
            together = {together.breaches + breaches, together.missing + missing,
                        thread == 0 ? longest : std::max(together.longest, longest),
                        together.total + total};
        }
        if (together >= (best.empty() ? whole_.best_score() : regions_best_)) return;
        regions_best_ = together;
        best = present;
        for (std::size_t thread = 0; thread < parts.size(); ++thread) {
            const Solution<R>& solution = workers_[thread]->solution();
            for (int route : solution.part().vehicles) solution.list_best(route, best[route]);
        }
    }

    Evaluator<R> evaluator_;
    Annealing<R> whole_;
    std::vector<std::unique_ptr<Annealing<R>>> workers_;
    Score regions_best_;
};

}  // namespace tourwright::fleet
