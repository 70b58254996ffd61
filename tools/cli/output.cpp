#include "tools/cli/output.h"

#include <kjit/error.h>

#include <unistd.h>

#include <array>
#include <cerrno>
#include <charconv>
#include <cstring>
#include <iostream>

namespace kjit::cli {

namespace fs = std::filesystem;

std::string exact(double value) {
    std::array<char, 32> text{};
    return {text.data(), std::to_chars(text.begin(), text.end(), value).ptr};
}

std::string rounded(double value, int digits) {
    std::array<char, 64> text{};
    return {text.data(), std::to_chars(text.begin(), text.end(), value, std::chars_format::general, digits).ptr};
}

OutputFile::OutputFile(const fs::path& path) : m_path(path == "-" ? "" : path) {
    if (m_path.empty()) {
        return;
    }
    // Renaming would replace a link, a pipe or a device, so those are written in place.
    std::error_code ignored;
    const fs::file_status status = fs::symlink_status(m_path, ignored);
    if (!fs::exists(status) || fs::is_regular_file(status)) {
        m_draft = m_path.string() + "." + std::to_string(getpid()) + ".tmp";
    }
    m_file.open(m_draft.empty() ? m_path : m_draft, std::ios::binary);
    if (!m_file) {
        fail(errno);
    }
    if (fs::is_regular_file(status)) {
        fs::permissions(m_draft, status.permissions(), ignored);
    }
}

OutputFile::~OutputFile() {
    if (!m_draft.empty()) {
        std::error_code ignored;
        fs::remove(m_draft, ignored);
    }
}

std::ostream& OutputFile::stream() {
    return m_path.empty() ? std::cout : m_file;
}

void OutputFile::commit() {
    if (m_file.is_open()) {
        m_file.close();
    } else {
        stream().flush();
    }
    if (!stream()) {
        fail(errno);
    }
    if (!m_draft.empty()) {
        std::error_code error;
        fs::rename(m_draft, m_path, error);
        if (error) {
            fail(error.value());
        }
        m_draft.clear();
    }
}

void OutputFile::fail(int error) const {
    throw Error("cannot write " + (m_path.empty() ? "to standard output" : m_path.string()) + ": " +
                std::strerror(error));
}

} // namespace kjit::cli
