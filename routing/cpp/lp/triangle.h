// A triangular matrix with a unit diagonal, and substitution through it.
#pragma once

#include "lp/sparse.h"

namespace tourwright::lp {

class Triangle {
public:
    Triangle() = default;
    // Line i holds the multiples of entry i that are subtracted from the entries after it, or,
    // unless `ascends`, from those before it.
    Triangle(const Lines<double>& lines, bool ascends);

    int entry_count() const { return static_cast<int>(terms_.size()); }
    void clear_line(int line);

    // Follows the nonzeros while they are few. Returns false if they became too many for that, and
    // the vector's pattern is out of date.
    bool substitute_sparse(Scattered& vector) const;

    // One loop over all terms has no branch to mispredict, which makes it several times faster for
    // each term than a loop for each line.
    template <class Value>
    void substitute_dense(Value* values, int first_term = 0) const {
        for (const Term& term : std::span(terms_).subspan(first_term)) {
            values[term.target] -= values[term.source] * term.factor;
        }
    }

private:
    struct Term {
        int target, source;
        double factor;
    };
    struct Extent {
        int first, end;
    };

    bool ascends_ = true;
    std::vector<Term> terms_;  // in the order of substitution
    std::vector<Extent> extents_;
    Bits has_terms_;
};

}  // namespace tourwright::lp
