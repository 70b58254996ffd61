#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace kjit {

/// The fixed structure of a matrix J = A + U V^T.
///
/// A is in compressed sparse column form with sorted rows. A square one holds its whole diagonal.
/// U (rows by rank) and V (columns by rank) are column-major, and V is constant.
/// The function's output is the values of A, followed by U.
struct Sparsity {
    std::size_t rows = 0;
    std::size_t columns = 0;
    std::size_t rank = 0;
    std::vector<std::int32_t> column_starts{}; ///< columns + 1 offsets into row_indices.
    std::vector<std::int32_t> row_indices{};
    std::vector<double> v{};
};

} // namespace kjit
