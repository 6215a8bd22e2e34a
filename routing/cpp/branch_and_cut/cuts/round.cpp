#include "branch_and_cut/cuts/round.h"

namespace tourwright::cuts {

Round::Round(Graph support, std::vector<SharedCut> known, std::uint64_t seed,
             std::shared_ptr<const Deadline> deadline)
    : support_(std::move(support)),
      known_(std::move(known)),
      evaluator_(support_),
      random_(seed),
      deadline_(std::move(deadline)) {}

const ShrunkGraph& Round::shrunk() {
    if (!shrunk_) shrunk_ = std::make_shared<const ShrunkGraph>(shrink_safely(support_));
    return *shrunk_;
}

bool Round::offer(Cut cut) {
    const double violation = evaluator_.violation(cut);
    if (violation < kLeastViolation) return false;
    normalise(cut, size());
    return keep(std::make_shared<const Cut>(std::move(cut)), violation);
}

bool Round::keep(SharedCut cut, double violation) {
    const std::uint64_t hash = cut->hash();
    return keep({std::move(cut), violation, hash});
}

bool Round::keep(ViolatedCut found) {
    if (!hashes_.insert(found.hash).second) return false;
    found_.push_back(std::move(found));
    return true;
}

std::unique_ptr<Round> Round::fork() {
    auto fork = std::make_unique<Round>(support_, known_, random_.next(), deadline_);
    shrunk();
    fork->shrunk_ = shrunk_;
    return fork;
}

void Round::take_found(const Round& fork) {
    for (const ViolatedCut& each : fork.found()) keep(each);
}

void Round::take_violated(const Round& earlier) {
    for (const ViolatedCut& each : earlier.found()) {
        if (expired()) return;
        const double violation = evaluator_.violation(*each.cut);
        if (violation >= kLeastViolation) keep({each.cut, violation, each.hash});
    }
}

}  // namespace tourwright::cuts
