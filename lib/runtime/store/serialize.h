// Images as bytes, for other processes and for the disk cache.
#pragma once

#include "runtime/image.h"

#include <array>
#include <span>
#include <string_view>

namespace kjit::runtime {

/// `build` names whatever must be the same in the process that reads the bytes.
std::vector<std::byte> serialize(const Image& image, std::string_view build);

/// Throws if the bytes are damaged, or were written with another `build`.
Image deserialize(std::span<const std::byte> bytes, std::string_view build);

/// XXH128. It finds accidents, not forgeries.
using Checksum = std::array<unsigned char, 16>;
Checksum checksum(std::span<const std::byte> bytes);

} // namespace kjit::runtime
