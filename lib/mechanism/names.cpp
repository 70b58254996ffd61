#include "mechanism/names.h"

#include "mechanism/spelling.h"

#include <algorithm>
#include <utility>

namespace kjit {
namespace {

/// Edits from one name to the other. A swap of neighbours is one edit, and an edit costs 2, or 1 for the
/// confusion of O with zero.
std::size_t distance(std::string_view a, std::string_view b) {
    std::vector<std::size_t> older(b.size() + 1);
    std::vector<std::size_t> old(b.size() + 1);
    std::vector<std::size_t> row(b.size() + 1);
    for (std::size_t j = 0; j <= b.size(); ++j) {
        row[j] = 2 * j;
    }
    for (std::size_t i = 1; i <= a.size(); ++i) {
        std::swap(older, old);
        std::swap(old, row);
        row[0] = 2 * i;
        for (std::size_t j = 1; j <= b.size(); ++j) {
            const auto [low, high] = std::minmax(a[i - 1], b[j - 1]);
            const std::size_t change = low == high ? 0 : (low == '0' && high == 'O' ? 1 : 2);
            row[j] = std::min({old[j] + 2, row[j - 1] + 2, old[j - 1] + change});
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
                row[j] = std::min(row[j], older[j - 2] + 2);
            }
        }
    }
    return row.back();
}

} // namespace

bool NameIndex::add(std::string_view name) {
    if (!m_exact.emplace(name, m_names.size()).second) {
        return false;
    }
    if (const auto [entry, is_new] = m_folded.emplace(to_upper(name), m_names.size()); !is_new) {
        entry->second.reset();
    }
    m_names.emplace_back(name);
    return true;
}

std::optional<std::size_t> NameIndex::find_exact(std::string_view name) const {
    const auto entry = m_exact.find(std::string(name));
    return entry != m_exact.end() ? std::optional(entry->second) : std::nullopt;
}

std::optional<std::size_t> NameIndex::find(std::string_view name) const {
    if (const std::optional<std::size_t> exact = find_exact(name)) {
        return exact;
    }
    const auto entry = m_folded.find(to_upper(name));
    return entry != m_folded.end() ? entry->second : std::nullopt;
}

std::string suggestion(std::string_view typo, const std::vector<std::string>& names) {
    constexpr std::size_t longest = 64;
    if (typo.size() > longest) {
        return "";
    }
    const std::string folded = to_upper(typo);
    const std::size_t edits = std::clamp<std::size_t>(typo.size() / 3, 1, 3);
    std::size_t best_distance = 2 * edits + 1;
    const std::string* best = nullptr;
    for (const std::string& name : names) {
        if (name.size() + edits < typo.size() || typo.size() + edits < name.size()) {
            continue;
        }
        if (const std::size_t d = distance(folded, to_upper(name)); d < best_distance) {
            best_distance = d;
            best = &name;
        }
    }
    return best != nullptr ? "; did you mean " + quote(*best) + "?" : "";
}

} // namespace kjit
