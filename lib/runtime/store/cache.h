// The disk cache. Whatever goes wrong with it costs a compile and nothing else, so neither function throws.
#pragma once

#include "runtime/image.h"

#include <filesystem>
#include <string_view>

namespace kjit::runtime {

/// The most that the entries of one folder take up, in bytes.
inline constexpr std::size_t cache_limit = std::size_t{512} << 20;

/// The image stored under exactly this key, if it is intact and nobody but the user can have written it.
std::optional<Image> read_cache(const std::filesystem::path& folder, std::string_view key) noexcept;

/// Stores an image, making the folder if need be, and drops the least recently used entries beyond `limit`.
void write_cache(const std::filesystem::path& folder, std::string_view key, const Image& image,
                 std::size_t limit = cache_limit) noexcept;

} // namespace kjit::runtime
