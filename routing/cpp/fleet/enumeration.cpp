#include "fleet/enumeration.h"

#include "fleet/quota_counts.h"

namespace tourwright::fleet {
namespace {

constexpr std::size_t kMostBeginnings = 3'000'000;
constexpr std::int64_t kMostComparisons = 300'000'000;
constexpr int kWorkPerCheck = 1024;

using Set = unsigned;  // of requests

// The objective and then, for the longest route, the sum of the squares of the lengths.
using Value = std::pair<Cost, double>;

// Routes that serve a set of requests: one for a vehicle, or several for the vehicles so far.
struct Choice {
    Value value;
    std::vector<int> counts;  // for each quota, if there are any
    Routes routes;
};
using Choices = std::vector<std::vector<Choice>>;  // for each set, the best for each count

class Enumerator {
public:
    Enumerator(const Evaluator<kAllRules>& evaluator, const Deadline& deadline)
        : problem_(evaluator.problem()),
          evaluator_(evaluator),
          deadline_(deadline),
          quotas_(problem_),
          all_((1u << problem_.request_count()) - 1) {}

    std::optional<Routes> run() {
        Choices plans(all_ + 1);
        const std::vector<int> zeros(problem_.has_quotas() ? problem_.quotas().size() : 0);
        plans[0].push_back({{problem_.is_longest_route() ? -kNoLimit : 0, 0}, zeros, {}});
        for (int type = 0; type < problem_.type_count(); ++type) {
            const auto vehicles = problem_.vehicles_of(type);
            const Choices routes = list_routes(vehicles[0]);
            for (int vehicle : vehicles)
                plans = add_vehicle(plans, routes, problem_.type(vehicle).required);
        }
        return best_of(plans);
    }

private:
    struct Beginning {
        int parent;
        Node node;
        Set set;
    };

    void spend(std::int64_t work) {
        if (work_ / kWorkPerCheck != (work_ + work) / kWorkPerCheck) deadline_.check();
        if ((work_ += work) > kMostComparisons) throw OutOfTime();
    }

    // False only if no valid route begins with this head.
    bool may_begin(int vehicle, const Segment<kAllRules>& head) const {
        const auto ended = evaluator_.append(vehicle, head, {}, problem_.end(vehicle));
        Route<kAllRules> judged = evaluator_.judge(vehicle, ended);
        judged.excess[kFault] = head.sums.faults + (head.stops > problem_.type(vehicle).max_stops);
        return evaluator_.may_be_valid(judged);
    }

    // The evaluator chooses among a visit's windows.
    bool may_come_next(Node node, Set served) const {
        const Visit& visit = problem_.visit(node);
        const Request& request = problem_.request(visit.request);
        return !visit.is_later_window && !(served >> visit.request & 1) &&
               (!request.is_delivery() || served >> request.partner & 1);
    }

    // Whether all visits of a request have the same load.
    bool set_settles_load() const {
        return std::ranges::all_of(std::views::iota(0, problem_.visit_count()), [&](Node visit) {
            const Node first = problem_.visits_of(problem_.visit(visit).request).front();
            return evaluator_.visit(visit).load == evaluator_.visit(first).load;
        });
    }

    // Breadth first, so that all rivals for a set and a last visit are known before any goes on.
    Choices list_routes(int vehicle) {
        struct Rival {
            Cost distance;
            Duration busy;
            int number;
        };
        const Node visits = problem_.visit_count();
        const Rules& rules = problem_.rules();
        const bool may_compare = !rules.windows && !rules.peaks && !rules.trips &&
                                 !problem_.has_marks() && !problem_.has_setups() &&
                                 set_settles_load();
        std::vector<std::vector<Rival>> rivals(may_compare ? (all_ + 1) * visits : 0);
        std::vector<Beginning> beginnings{{-1, kNoNode, 0}};
        std::vector<bool> beaten{false};
        Choices routes(all_ + 1);
        std::vector<Node> nodes;
        for (int number = 0; number < std::ssize(beginnings); ++number) {
            if (beaten[number]) continue;
            spend(visits);
            if (beginnings.size() > kMostBeginnings) throw OutOfTime();
            nodes.clear();
            for (int at = number; at > 0; at = beginnings[at].parent)
                nodes.push_back(beginnings[at].node);
            std::ranges::reverse(nodes);
            Node last = problem_.start(vehicle);
            Segment<kAllRules> head = evaluator_.segment(vehicle, last);
            const auto head_with = [&](Node node) {
                return evaluator_.append(vehicle, head, evaluator_.leg(vehicle, last, node), node);
            };
            for (Node node : nodes) {
                head = head_with(node);
                last = node;
            }
            const auto go_to = [&](Node node, Set grown) {
                const Segment<kAllRules> longer = head_with(node);
                if (!may_begin(vehicle, longer)) return;
                if (may_compare) {
                    const Rival own{longer.distance, problem_.is_timed() ? longer.sums.busy : 0,
                                    static_cast<int>(beginnings.size())};
                    auto& known = rivals[grown * visits + node];
                    for (const Rival& rival : known) {
                        if (rival.distance <= own.distance && rival.busy <= own.busy) return;
                        if (own.distance <= rival.distance && own.busy <= rival.busy)
                            beaten[rival.number] = true;
                    }
                    known.push_back(own);
                }
                beginnings.push_back({number, node, grown});
                beaten.push_back(false);
            };
            const Set set = beginnings[number].set;
            for (Node visit = 0; visit < visits; ++visit) {
                if (may_come_next(visit, set))
                    go_to(visit, set | 1u << problem_.visit(visit).request);
            }
            if (!problem_.is_visit(last)) continue;
            Route<kAllRules> whole = evaluator_.judge(vehicle, head_with(problem_.end(vehicle)));
            if (head.aboard.shipments == 0 && evaluator_.may_be_valid(whole)) {
                const bool is_sure = !evaluator_.needs_schedule(vehicle, whole.whole) ||
                                     evaluator_.add_schedule(vehicle, nodes, whole);
                if (!is_sure) throw OutOfTime();
                if (evaluator_.may_be_valid(whole)) offer_route(vehicle, nodes, whole, routes[set]);
            }
            if (set != all_ && head.trip.reloads < problem_.type(vehicle).reloads) {
                go_to(problem_.reloads(vehicle)[head.trip.reloads], set);
            }
        }
        return routes;
    }

    void offer_route(int vehicle, const std::vector<Node>& nodes, const Route<kAllRules>& route,
                     std::vector<Choice>& known) {
        std::vector<int> counts;
        if (problem_.has_quotas()) {
            quotas_.add_route(vehicle, nodes, route.whole.stops);
            counts = quotas_.counts();
            quotas_.undo();
        }
        const Value value = problem_.is_longest_route()
                                ? Value(route.cost(), std::pow(route.cost(), 2))
                                : Value(route.cost() + problem_.type(vehicle).fixed_cost, 0);
        if (Choice* choice = slot_for(value, counts, known)) choice->routes = {nodes};
    }

    // Where to keep a choice, or null if it passes a quota or is no better than a known one.
    Choice* slot_for(Value value, std::vector<int>& counts, std::vector<Choice>& known) {
        for (std::size_t index = 0; index < counts.size(); ++index) {
            const Quota& quota = problem_.quotas()[index];
            if (counts[index] > quota.most) return nullptr;
            if (quota.most == std::numeric_limits<int>::max())
                counts[index] = std::min(counts[index], quota.least);
        }
        spend(1 + std::ssize(known));
        for (Choice& choice : known) {
            if (choice.counts != counts) continue;
            if (choice.value <= value) return nullptr;
            choice.value = value;
            return &choice;
        }
        return &known.emplace_back(Choice{value, counts, {}});
    }

    Choices add_vehicle(const Choices& plans, const Choices& routes, bool required) {
        Choices grown(all_ + 1);
        std::vector<int> counts;
        const auto offer = [&](Set set, const Choice& plan, const Choice* route) {
            auto value = plan.value;
            counts = plan.counts;
            if (route) {
                value.first = problem_.is_longest_route()
                                  ? std::max(value.first, route->value.first)
                                  : value.first + route->value.first;
                value.second += route->value.second;
                for (std::size_t index = 0; index < counts.size(); ++index)
                    counts[index] += route->counts[index];
            }
            if (Choice* choice = slot_for(value, counts, grown[set])) {
                choice->routes = plan.routes;
                choice->routes.push_back(route ? route->routes[0] : std::vector<Node>{});
            }
        };
        for (Set served = 0; served <= all_; ++served) {
            for (const Choice& plan : plans[served]) {
                if (!required) offer(served, plan, nullptr);
                const Set left = all_ & ~served;
                for (Set added = left; added != 0; added = (added - 1) & left) {
                    for (const Choice& route : routes[added]) offer(served | added, plan, &route);
                }
            }
        }
        return grown;
    }

    std::optional<Routes> best_of(const Choices& plans) const {
        const Choice* best = nullptr;
        Value least{kNoLimit, 0};
        for (Set served = 0; served <= all_; ++served) {
            Cost penalties = 0;
            for (int request = 0; request < problem_.request_count(); ++request) {
                if (served >> request & 1) continue;
                penalties = std::min(penalties + problem_.request(request).penalty, kNoLimit);
            }
            for (const Choice& plan : plans[served]) {
                bool is_enough = penalties < kNoLimit;
                for (std::size_t index = 0; index < plan.counts.size(); ++index) {
                    is_enough &= plan.counts[index] >= problem_.quotas()[index].least;
                }
                const Value value{plan.value.first + penalties, plan.value.second};
                if (is_enough && value < least) std::tie(best, least) = std::pair(&plan, value);
            }
        }
        return best ? std::optional(best->routes) : std::nullopt;
    }

    const Problem& problem_;
    const Evaluator<kAllRules>& evaluator_;
    const Deadline& deadline_;
    QuotaCounts quotas_;
    Set all_;
    std::int64_t work_ = 0;
};

}  // namespace

std::optional<Routes> enumerate(const Evaluator<kAllRules>& evaluator, const Deadline& deadline) {
    if (evaluator.problem().request_count() > kMostEnumerated) throw OutOfTime();
    return Enumerator(evaluator, deadline).run();
}

}  // namespace tourwright::fleet
