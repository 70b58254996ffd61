#include <kjit/error.h>

#include <utility>

namespace kjit {
namespace {

std::string join(const std::vector<Diagnostic>& diagnostics) {
    std::string all;
    for (const Diagnostic& diagnostic : diagnostics) {
        all += (all.empty() ? "" : "\n") + diagnostic.str();
    }
    return all;
}

} // namespace

std::string Diagnostic::str() const {
    std::string out;
    if (!file.empty()) {
        out = file + (line > 0 ? ":" + std::to_string(line) : "") + ": ";
    }
    out += (severity == Severity::Error ? "error: " : "warning: ") + message;
    if (!text.empty()) {
        out += "\n    " + text;
    }
    return out;
}

Error::Error(const std::string& message) : std::runtime_error(message) {}

Error::Error(std::vector<Diagnostic> diagnostics)
    : std::runtime_error(join(diagnostics)), m_diagnostics(std::move(diagnostics)) {}

} // namespace kjit
