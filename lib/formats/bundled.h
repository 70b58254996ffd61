// The files of mechanisms/, compiled into the library so that they are found wherever it is installed.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace kjit::formats {

/// The text of "gri30" or "gri30.yaml".
std::optional<std::string_view> find_bundled(std::string_view name);

/// For messages: "all-forms, gri30, h2o2".
std::string bundled_names();

} // namespace kjit::formats
