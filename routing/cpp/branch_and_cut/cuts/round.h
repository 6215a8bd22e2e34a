#pragma once

#include <optional>
#include <unordered_set>

#include "branch_and_cut/cuts/evaluator.h"
#include "branch_and_cut/cuts/shrinking.h"
#include "core/deadline.h"
#include "core/random.h"

namespace tourwright::cuts {

// A cut violated by less does not pay for its row.
constexpr double kLeastViolation = 1e-3;

struct ViolatedCut {
    SharedCut cut;
    double violation;
    std::uint64_t hash;
};

// One round of separation: an LP solution, and the violated cuts found for it so far.
// A separator is a function that takes a round and offers it cuts.
class Round {
public:
    // `known` holds valid cuts that are tight or nearly so, for separators to start from.
    Round(Graph support, std::vector<SharedCut> known, std::uint64_t seed,
          std::shared_ptr<const Deadline> deadline);
    Round(const Round&) = delete;

    const Graph& support() const { return support_; }
    Node size() const { return support_.size(); }
    const ShrunkGraph& shrunk();
    const std::vector<SharedCut>& known() const { return known_; }
    const std::vector<ViolatedCut>& found() const { return found_; }
    Evaluator& evaluator() { return evaluator_; }
    Random& random() { return random_; }
    const std::shared_ptr<const Deadline>& deadline() const { return deadline_; }
    bool expired() const { return deadline_->expired(); }

    // Keeps a valid cut if it is violated and new, and says whether it did.
    bool offer(Cut cut);
    // As above, for a cut in normal form whose violation is known.
    bool keep(SharedCut cut, double violation);

    // A round for the same solution that has found nothing yet, for another thread.
    std::unique_ptr<Round> fork();
    void take_found(const Round& fork);
    // Keeps those cuts of a round for another solution that this one violates too.
    void take_violated(const Round& earlier);

private:
    bool keep(ViolatedCut found);

    Graph support_;
    std::vector<SharedCut> known_;
    Evaluator evaluator_;
    Random random_;
    std::shared_ptr<const Deadline> deadline_;
    std::shared_ptr<const ShrunkGraph> shrunk_;
    std::vector<ViolatedCut> found_;
    std::unordered_set<std::uint64_t> hashes_;
};

}  // namespace tourwright::cuts
