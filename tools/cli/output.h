// Where results go, and how numbers are spelt.
#pragma once

#include <filesystem>
#include <fstream>
#include <string>

namespace kjit::cli {

/// The shortest text that reads back as the same number.
std::string exact(double value);

/// A number with so many significant digits, as printf's %g gives it.
std::string rounded(double value, int digits = 6);

/// A file that appears whole on commit(), or not at all. An empty path or "-" is standard output.
/// Make it before the work starts, so that a path that cannot be written is reported at once.
class OutputFile {
public:
    explicit OutputFile(const std::filesystem::path& path);
    ~OutputFile();
    OutputFile(const OutputFile&) = delete;
    OutputFile& operator=(const OutputFile&) = delete;

    [[nodiscard]] std::ostream& stream();
    /// Throws if any write has failed.
    void commit();

private:
    [[noreturn]] void fail(int error) const;

    std::filesystem::path m_path;
    std::filesystem::path m_draft; // Empty when writing in place.
    std::ofstream m_file;
};

} // namespace kjit::cli
