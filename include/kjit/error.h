#pragma once

#include <kjit/export.h>

#include <stdexcept>
#include <string>
#include <vector>

namespace kjit {

/// One finding about an input file.
struct KJIT_API Diagnostic {
    enum class Severity { Warning, Error };

    Severity severity = Severity::Error;
    std::string kind{};    ///< A short stable name to group by, such as "thermo-jump".
    std::string file{};    ///< Empty when no file is at fault.
    int line = 0;          ///< Counted from 1; 0 when the whole file is at fault.
    std::string message{}; ///< The cause.
    std::string text{};    ///< The offending line.

    /// "file:line: error: message", with the offending text on a second line.
    [[nodiscard]] std::string str() const;
};

/// The exception that kjit throws for bad input, wrong use and driver failures.
class KJIT_API Error : public std::runtime_error {
public:
    explicit Error(const std::string& message);
    explicit Error(std::vector<Diagnostic> diagnostics);

    /// The findings behind what(), when an input file is at fault.
    [[nodiscard]] const std::vector<Diagnostic>& diagnostics() const noexcept { return m_diagnostics; }

private:
    std::vector<Diagnostic> m_diagnostics;
};

} // namespace kjit
