// Looking up species and other things by name.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

namespace kjit {

/// Names, numbered in the order that they were added.
class NameIndex {
public:
    /// False, with nothing added, if the name is there already.
    bool add(std::string_view name);

    [[nodiscard]] const std::vector<std::string>& names() const { return m_names; }
    [[nodiscard]] std::optional<std::size_t> find_exact(std::string_view name) const;
    /// Matches exactly, or else ignoring case if only one name then matches.
    [[nodiscard]] std::optional<std::size_t> find(std::string_view name) const;

private:
    std::vector<std::string> m_names;
    std::unordered_map<std::string, std::size_t> m_exact;
    std::unordered_map<std::string, std::optional<std::size_t>> m_folded; // No value where names collide.
};

/// "; did you mean 'X'?" if one of the names is a few keystrokes from `typo`, else nothing.
std::string suggestion(std::string_view typo, const std::vector<std::string>& names);

} // namespace kjit
