// Counts the heap allocations of the whole process.
#pragma once

#include <cstddef>

namespace kjit::test {

std::size_t allocation_count();

} // namespace kjit::test
