// Subtour cuts (Dantzig, Fulkerson and Johnson 1954): a tour enters and leaves every proper set.
//
// The nodes join a growing sink one by one, each after a flow from it to the sink. The first node
// of a violated set to join meets a cut no larger than that set's, so none is missed.
#include "branch_and_cut/cuts/max_flow.h"
#include "branch_and_cut/cuts/separators.h"

namespace tourwright::cuts {
namespace {

void offer_minimum_cuts(Round& round, const ShrunkGraph& shrunk, const NodeSet& order) {
    constexpr double kEnough = 2 - kLeastViolation;
    MaxFlow flow(shrunk.graph, crumb(round.support()));
    Marks sink(shrunk.graph.size());
    sink.add(order.front());
    for (Node node : std::span(order).subspan(1)) {
        if (round.expired()) return;
        if (flow.run_on(node, [&](Node each) { return sink.has(each); }, kEnough) < kEnough) {
            round.offer(subtour(shrunk.expand(flow.source_side())));
        }
        sink.add(node);
    }
}

}  // namespace

void separate_subtours(Round& round) {
    const ShrunkGraph shrunk = shrink_for_subtours(round.support());
    const auto pieces = shrunk.graph.components([](const Arc&) { return true; });
    for (const NodeSet& piece : pieces) {
        if (pieces.size() > 1) round.offer(subtour(shrunk.expand(piece)));
        offer_minimum_cuts(round, shrunk, piece);
    }
}

}  // namespace tourwright::cuts
