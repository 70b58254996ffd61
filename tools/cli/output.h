// Where results go, and how numbers are spelt.
#pragma once

#include "formats/output_file.h"
#include "mechanism/spelling.h"

#include <filesystem>
#include <optional>
#include <ostream>
#include <string>

namespace kjit::cli {

/// The shortest text that reads back as the same number.
inline std::string exact(double value) {
    return format_number(value);
}

/// A number with so many significant digits.
inline std::string rounded(double value, int digits = 6) {
    return format_number(value, digits);
}

/// A stream to a file that appears whole on commit(), or not at all. An empty path or "-" is standard output.
/// Make it before the work starts, so that a path that cannot be written is reported at once. Failures throw Error.
class OutputFile : private std::streambuf {
public:
    explicit OutputFile(const std::filesystem::path& path);

    [[nodiscard]] std::ostream& stream();
    void commit();

private:
    std::streamsize xsputn(const char* bytes, std::streamsize count) override;
    int_type overflow(int_type character) override;

    std::optional<formats::OutputFile> m_file;
    std::ostream m_stream;
};

/// Text widened with blanks, for tables.
std::string pad_right(std::string text, std::size_t width);
std::string pad_left(std::string text, std::size_t width);

} // namespace kjit::cli
