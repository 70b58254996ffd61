#include "formats/output_file.h"

#include <kjit/error.h>

#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <string>
#include <system_error>
#include <utility>

namespace kjit::formats {

namespace fs = std::filesystem;

OutputFile::OutputFile(fs::path path) : m_path(std::move(path)), m_target(m_path) {
    std::error_code ignored;
    const fs::file_status status = fs::status(m_path, ignored);
    if (fs::exists(status) && !fs::is_regular_file(status)) {
        m_file = std::fopen(m_path.c_str(), "wbe");
    } else if (!fs::exists(status) || access(m_path.c_str(), W_OK) == 0) {
        if (fs::path resolved = fs::canonical(m_path, ignored); !resolved.empty()) {
            m_target = std::move(resolved);
        }
        static std::atomic<unsigned> serial = 0;
        do {
            m_temporary = m_target.parent_path() /
                          (".kjit-" + std::to_string(getpid()) + '-' + std::to_string(serial++) + ".part");
            m_file = std::fopen(m_temporary.c_str(), "wbxe");
        } while (m_file == nullptr && errno == EEXIST);
    }
    if (m_file == nullptr) {
        fail();
    }
    if (fs::is_regular_file(status)) {
        fs::permissions(m_temporary, status.permissions(), ignored);
    }
}

OutputFile::~OutputFile() {
    if (m_file != nullptr) {
        std::fclose(m_file);
    }
    if (!m_temporary.empty()) {
        std::remove(m_temporary.c_str());
    }
}

void OutputFile::write(std::string_view bytes) {
    if (!bytes.empty() && std::fwrite(bytes.data(), 1, bytes.size(), m_file) != bytes.size()) {
        fail();
    }
}

void OutputFile::commit() {
    if (std::fclose(std::exchange(m_file, nullptr)) != 0) {
        fail();
    }
    if (!m_temporary.empty() && std::rename(m_temporary.c_str(), m_target.c_str()) != 0) {
        fail();
    }
    m_temporary.clear();
}

void OutputFile::fail() const {
    const std::string cause = std::generic_category().message(errno);
    throw Error({Diagnostic{.kind = "unwritable-file", .file = m_path, .message = "cannot write the file: " + cause}});
}

void write_file(const fs::path& path, std::string_view bytes) {
    OutputFile file(path);
    file.write(bytes);
    file.commit();
}

} // namespace kjit::formats
