// Sparse Gaussian elimination, with Markowitz's rule (1957) and a threshold for stability.
#pragma once

#include "lp/sparse.h"

namespace tourwright::lp {

// B = L U, with rows and columns numbered by their steps. Neither holds its diagonal.
struct Triangles {
    std::vector<int> rows;       // at each step
    std::vector<int> variables;  // at each step
    std::vector<double> pivots;
    Lines<double> lower_columns;
    Lines<double> upper_columns;
};

// A variable is a column, or columns.size() + i for the unit column of row i. Where the given ones
// are not a basis, some are left out, and unit columns fill the gaps.
Triangles eliminate(const Matrix& columns, int row_count, std::span<const int> variables);

}  // namespace tourwright::lp
