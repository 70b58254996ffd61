// Output that is either complete or absent.
#pragma once

#include <cstdio>
#include <filesystem>
#include <string_view>

namespace kjit::formats {

/// Writes beside the destination, and takes its place on commit(). Without a commit, a file that was there
/// stays as it was. A device or pipe, such as /dev/stdout, is written directly. Failures throw Error.
class OutputFile {
public:
    explicit OutputFile(std::filesystem::path path);
    ~OutputFile();
    OutputFile(const OutputFile&) = delete;
    OutputFile& operator=(const OutputFile&) = delete;

    void write(std::string_view bytes);
    void commit();

private:
    [[noreturn]] void fail() const;

    std::filesystem::path m_path;      // As the user gave it.
    std::filesystem::path m_target;    // With links followed.
    std::filesystem::path m_temporary; // Empty when writing directly, and after the commit.
    std::FILE* m_file = nullptr;
};

/// One write and a commit.
void write_file(const std::filesystem::path& path, std::string_view bytes);

} // namespace kjit::formats
