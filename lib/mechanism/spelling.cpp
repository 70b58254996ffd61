#include "mechanism/spelling.h"

#include <algorithm>
#include <array>
#include <charconv>

namespace kjit {
namespace {

char upper(char c) {
    return c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c;
}

} // namespace

std::string format_number(double value) {
    std::array<char, 32> buffer{};
    return {buffer.data(), std::to_chars(buffer.begin(), buffer.end(), value).ptr};
}

std::string format_number(double value, int digits) {
    std::array<char, 32> buffer{};
    const int precision = std::clamp(digits, 1, 17);
    return {buffer.data(),
            std::to_chars(buffer.begin(), buffer.end(), value, std::chars_format::general, precision).ptr};
}

std::string to_upper(std::string_view text) {
    std::string out(text);
    std::ranges::transform(out, out.begin(), upper);
    return out;
}

bool equal_ignoring_case(std::string_view a, std::string_view b) {
    return std::ranges::equal(a, b, {}, upper, upper);
}

std::string excerpt(std::string_view text) {
    constexpr std::size_t longest = 160;
    std::size_t length = std::min(text.size(), longest);
    while (length > 0 && length < text.size() && (static_cast<unsigned char>(text[length]) & 0xC0U) == 0x80) {
        --length; // Never cut a UTF-8 sequence.
    }
    std::string out(text.substr(0, length));
    for (char& c : out) {
        if (static_cast<unsigned char>(c) < ' ' || c == '\x7F') {
            c = c == '\t' || c == '\n' ? ' ' : '?';
        }
    }
    return length < text.size() ? out + "..." : out;
}

std::string quote(std::string_view text) {
    return '\'' + excerpt(text) + '\'';
}

} // namespace kjit
