// Linking with the system's C compiler. LLD as a library would bring every back end of LLVM with it.
#pragma once

#include <string>
#include <vector>

namespace kjit::cli {

/// The bytes of a shared library that holds the whole of an archive, and exports only `functions`.
/// It runs $CC, or cc, and throws Error if that is missing or fails.
std::string link_shared_library(const std::string& name, const std::string& archive,
                                const std::vector<std::string>& functions);

} // namespace kjit::cli
