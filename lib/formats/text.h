// Text as people save it, and numbers as they spell them. Nothing here depends on the locale.
#pragma once

#include "mechanism/spelling.h" // format_number, to_upper, equal_ignoring_case

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace kjit::formats {

/// The whole of a file or pipe, unchanged. Throws Error if it cannot be read or exceeds `max_bytes`.
std::string read_bytes(const std::filesystem::path& path, std::size_t max_bytes);

/// Valid UTF-8 with '\n' line ends, from UTF-8, UTF-16, UTF-32 or 8-bit text with any line ends. Byte-order
/// marks and a trailing Ctrl-Z are removed; no-break spaces and minus signs become ASCII. Lines keep their
/// numbers. Throws Error, naming `file`, if the bytes are not text.
std::string decode_text(std::string_view bytes, const std::string& file);

/// decode_text of read_bytes.
std::string read_text(const std::filesystem::path& path, std::size_t max_bytes);

/// Line n of the text is element n - 1.
std::vector<std::string_view> split_lines(std::string_view text);
/// The runs of characters between blanks.
std::vector<std::string_view> split_words(std::string_view text);
std::string_view trim(std::string_view text);

constexpr bool is_blank(char c) {
    return c == ' ' || (c >= '\t' && c <= '\r');
}

constexpr bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

constexpr bool is_letter(char c) {
    return (c >= 'A' && c <= 'Z') || (c >= 'a' && c <= 'z');
}

/// A finite decimal number that fills the text, such as "+1.5e3".
std::optional<double> parse_number(std::string_view text);
/// Also "1.5D3", "1.5E 03", "1.5E+ 3" and "1.5+100". Blanks around the number are passed over.
std::optional<double> parse_fortran_number(std::string_view text);

} // namespace kjit::formats
