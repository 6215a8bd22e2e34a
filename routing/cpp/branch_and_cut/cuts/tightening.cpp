#include "branch_and_cut/cuts/tightening.h"

#include <bit>

#include "branch_and_cut/cuts/separators.h"

namespace tourwright::cuts {

Tightener::Tightener(const Graph& graph)
    : graph_(graph),
      evaluator_(graph),
      membership_(graph.size()),
      is_touched_(graph.size()),
      on_border_(graph.size()),
      queued_(graph.size()) {}

double Tightener::tighten(Cut& cut) {
    const double violation = evaluator_.violation(cut);
    if (!cut.holds_for_walks || cut.sets.size() > 64 || cut.has_dominoes()) return violation;
    load(cut);
    gained_ = 0;
    // Moves that gain nothing carry a set along paths of full edges to where it can gain.
    search(Ties::kRefuse);
    for (int pass = 0; pass < 3; ++pass) {
        if (search(Ties::kGrow) + search(Ties::kShrink) < kTolerance) break;
    }
    store(cut);
    return violation + gained_;
}

void Tightener::load(const Cut& cut) {
    weights_.clear();
    is_touched_.clear();
    for (const CutSet& set : cut.sets) {
        for (Node node : set.nodes) {
            if (!is_touched_.has(node)) touched_.push_back(node);
            is_touched_.add(node);
            membership_[node] |= Membership{1} << weights_.size();
        }
        weights_.push_back(set.weight);
    }
    atoms_.clear();
    const int outside = graph_.size() - static_cast<int>(touched_.size());
    if (outside > 0) atoms_.push_back({0, outside});
    border_.clear();
    on_border_.clear();
    for (Node node : touched_) {
        const Membership own = membership_[node];
        auto atom = std::ranges::lower_bound(atoms_, own, {}, &Atom::membership);
        if (atom == atoms_.end() || atom->membership != own) atom = atoms_.insert(atom, {own, 0});
        ++atom->size;
        for (const Arc& arc : graph_.arcs(node)) {
            if (membership_[arc.to] == own) continue;
            enqueue(node);
            enqueue(arc.to);
        }
    }
}

void Tightener::store(Cut& cut) {
    for (CutSet& set : cut.sets) set.nodes.clear();
    for (Node node : touched_) {
        for (Membership& left = membership_[node]; left != 0; left &= left - 1) {
            cut.sets[std::countr_zero(left)].nodes.push_back(node);
        }
    }
    touched_.clear();
}

double Tightener::search(Ties ties) {
    const double before = gained_;
    for (std::size_t index = 0; index < border_.size(); ++index) enqueue(border_[index]);
    for (std::size_t next = 0; next < queue_.size(); ++next) {
        const Node node = queue_[next];
        queued_.remove(node);
        examine(node, ties);
    }
    queue_.clear();
    return gained_ - before;
}

void Tightener::examine(Node node, Ties ties) {
    const Membership own = membership_[node];
    Membership contested = 0;
    for (const Arc& arc : graph_.arcs(node)) contested |= own ^ membership_[arc.to];
    Membership best_set = 0;
    double best_gain = -1;
    for (; contested != 0; contested &= contested - 1) {
        const int index = std::countr_zero(contested);
        const Membership set = Membership{1} << index;
        double gain = 0;
        for (const Arc& arc : graph_.arcs(node)) {
            gain += (own ^ membership_[arc.to]) & set ? arc.x : -arc.x;
        }
        const bool takes_tie = ties == (own & set ? Ties::kShrink : Ties::kGrow);
        if (gain < (takes_tie ? -kTolerance : 100 * kTolerance)) continue;
        if (gain * weights_[index] > best_gain) {
            best_gain = gain * weights_[index];
            best_set = set;
        }
    }
    if (best_set != 0 && move(node, best_set)) gained_ += best_gain;
}

bool Tightener::move(Node node, Membership set) {
    if (Atom* left = find_atom(membership_[node])) {
        if (left->size == 1) return false;
        --left->size;
    }
    membership_[node] ^= set;
    if (Atom* joined = find_atom(membership_[node])) ++joined->size;
    if (!is_touched_.has(node)) touched_.push_back(node);
    is_touched_.add(node);
    enqueue(node);
    for (const Arc& arc : graph_.arcs(node)) enqueue(arc.to);
    return true;
}

Tightener::Atom* Tightener::find_atom(Membership membership) {
    const auto atom = std::ranges::lower_bound(atoms_, membership, {}, &Atom::membership);
    return atom != atoms_.end() && atom->membership == membership ? &*atom : nullptr;
}

void Tightener::enqueue(Node node) {
    if (!queued_.has(node)) queue_.push_back(node);
    queued_.add(node);
    if (!on_border_.has(node)) border_.push_back(node);
    on_border_.add(node);
}

void separate_by_tightening(Round& round) {
    constexpr double kMostSlack = 0.1;
    constexpr double kShareTried = 0.5;  // the same cut seldom gains in two rounds running
    Tightener tightener(round.support());
    for (const SharedCut& known : round.known()) {
        if (round.expired()) return;
        if (round.random().fraction() > kShareTried) continue;
        if (known->sets.size() == 1 || known->has_dominoes()) continue;
        if (round.evaluator().violation(*known) < -kMostSlack) continue;
        Cut cut = *known;
        if (tightener.tighten(cut) > kLeastViolation) round.offer(std::move(cut));
    }
}

}  // namespace tourwright::cuts
