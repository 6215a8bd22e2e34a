#include "fleet/search/compiled_search.h"

namespace tourwright::fleet {
namespace {

// With the first set of rules that covers the problem's.
template <Rules kFirst, Rules... kOthers>
std::unique_ptr<Search> make_with(const Problem& problem, const Neighbourhood& neighbourhood,
                                  const Routes& routes, std::uint64_t seed) {
    if constexpr (sizeof...(kOthers) > 0) {
        if (!kFirst.covers(problem.rules())) {
            return make_with<kOthers...>(problem, neighbourhood, routes, seed);
        }
    }
    return std::make_unique<CompiledSearch<kFirst>>(problem, neighbourhood, routes, seed);
}

}  // namespace

std::unique_ptr<Search> Search::make(const Problem& problem, const Neighbourhood& neighbourhood,
                                     const Routes& routes, std::uint64_t seed) {
    return make_with<kCapacities, kWindows, kExtras, kWindowsAndExtras, kPeaks, kTrips, kAllRules>(
        problem, neighbourhood, routes, seed);
}

}  // namespace tourwright::fleet
