#include "formats/bundled.h"

#include <array>

namespace kjit::formats {
namespace {

using namespace std::string_view_literals;

struct Bundled {
    std::string_view name;
    std::string_view text;
};

constexpr auto bundled = std::to_array<Bundled>({
#include "bundled.inc"
});

} // namespace

std::optional<std::string_view> find_bundled(std::string_view name) {
    if (name.ends_with(".yaml")) {
        name.remove_suffix(".yaml"sv.size());
    }
    for (const Bundled& mechanism : bundled) {
        if (mechanism.name == name) {
            return mechanism.text;
        }
    }
    return std::nullopt;
}

std::string bundled_names() {
    std::string names;
    for (const Bundled& mechanism : bundled) {
        names += (names.empty() ? "" : ", ") + std::string(mechanism.name);
    }
    return names;
}

} // namespace kjit::formats
