#include "fleet/columns/ng_sets.h"

#include <algorithm>

namespace tourwright::fleet::columns {

NgSets::NgSets(Node stops) : sets_(stops + 1) {
    for (Node stop = 0; stop < stops; ++stop) sets_[stop] = {stop};
    assign_bits();
}

bool NgSets::holds(Node stop, Node member) const {
    return std::ranges::find(sets_[stop], member) != sets_[stop].end();
}

Memory NgSets::kept(Node from, Node to) const {
    Memory kept = 0;
    for (Node member : sets_[from]) {
        if (bits_[member] & all_bits_[to] && holds(to, member)) kept |= bits_[member];
    }
    return kept;
}

bool NgSets::allow(std::span<const Node> route) const {
    for (std::size_t first = 0; first < route.size(); ++first) {
        for (std::size_t later = first + 1; later < route.size(); ++later) {
            if (route[later] == route[first]) return false;
            if (!holds(route[later], route[first])) break;
        }
    }
    return true;
}

bool NgSets::add(Node stop, Node member, int most) {
    if (std::ssize(sets_[stop]) > most || holds(stop, member)) return false;
    sets_[stop].push_back(member);
    return true;
}

bool NgSets::forbid_cycles(std::span<const Node> route, int longest, int most) {
    bool has_grown = false;
    for (auto first = route.begin(); first != route.end(); ++first) {
        const auto end = first + std::min<std::ptrdiff_t>(longest + 1, route.end() - first);
        const auto again = std::find(first + 1, end, *first);
        const auto has_room = [&](Node stop) {
            return std::ssize(sets_[stop]) <= most || holds(stop, *first);
        };
        if (again == end || !std::all_of(first + 1, again, has_room)) continue;
        for (auto stop = first + 1; stop != again; ++stop) has_grown |= add(*stop, *first, most);
    }
    return has_grown;
}

void NgSets::assign_bits() {
    const auto stops = static_cast<Node>(sets_.size()) - 1;
    std::vector<std::vector<Node>> holders(stops);
    for (Node stop = 0; stop < stops; ++stop) {
        for (Node member : sets_[stop]) holders[member].push_back(stop);
    }
    bits_.assign(stops + 1, 0);
    all_bits_.assign(stops + 1, 0);
    for (Node stop = 0; stop < stops; ++stop) {
        Memory taken = 0;
        for (Node holder : holders[stop]) taken |= all_bits_[holder];
        if (~taken == 0) {
            for (Node holder : holders[stop]) {
                if (holder != stop) std::erase(sets_[holder], stop);
            }
            holders[stop] = {stop};
            taken = all_bits_[stop];
        }
        bits_[stop] = ~taken & (taken + 1);
        for (Node holder : holders[stop]) all_bits_[holder] |= bits_[stop];
    }
}

}  // namespace tourwright::fleet::columns
