#include "formats/text.h"

#include <kjit/error.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <charconv>
#include <cstdio>
#include <memory>
#include <system_error>

namespace kjit::formats {
namespace {

using namespace std::string_view_literals;

[[noreturn]] void fail(const std::string& file, const std::string& kind, const std::string& message, int line = 0) {
    throw Error({Diagnostic{.kind = kind, .file = file, .line = line, .message = message}});
}

void append_utf8(std::string& out, char32_t code) {
    if (code < 0x80) {
        out += static_cast<char>(code);
        return;
    }
    const int trailing = code < 0x800 ? 1 : (code < 0x10000 ? 2 : 3);
    out += static_cast<char>((0xFF80U >> trailing) | (code >> (6 * trailing)));
    for (int i = trailing - 1; i >= 0; --i) {
        out += static_cast<char>(0x80U | ((code >> (6 * i)) & 0x3FU));
    }
}

bool is_surrogate(char32_t code) {
    return code >= 0xD800 && code <= 0xDFFF;
}

struct WideEncoding {
    std::size_t unit = 2; // Bytes
    bool big_endian = false;
};

std::optional<WideEncoding> wide_encoding(std::string_view bytes) {
    if (bytes.starts_with("\xFF\xFE\0\0"sv) || bytes.starts_with("\0\0\xFE\xFF"sv)) {
        return WideEncoding{4, bytes[0] == 0};
    }
    if (bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF")) {
        return WideEncoding{2, bytes[0] == '\xFE'};
    }
    // Without a mark, UTF-16 shows by the zero half of its first ASCII characters.
    if (bytes.size() >= 4 && (bytes[0] == 0) == (bytes[2] == 0) && (bytes[1] == 0) == (bytes[3] == 0) &&
        (bytes[0] == 0) != (bytes[1] == 0)) {
        return WideEncoding{2, bytes[0] == 0};
    }
    return std::nullopt;
}

std::string narrow(std::string_view bytes, WideEncoding encoding, const std::string& file) {
    if (bytes.size() % encoding.unit == 1 && bytes.back() == '\x1A') {
        bytes.remove_suffix(1);
    }
    if (bytes.size() % encoding.unit != 0) {
        fail(file, "encoding", "the file is UTF-" + std::to_string(8 * encoding.unit) + " but ends within a character");
    }
    const auto unit_at = [&](std::size_t at) {
        char32_t code = 0;
        for (std::size_t i = 0; i < encoding.unit && at < bytes.size(); ++i) {
            code =
                code << 8U | static_cast<unsigned char>(bytes[at + (encoding.big_endian ? i : encoding.unit - 1 - i)]);
        }
        return code;
    };
    std::string out;
    for (std::size_t at = 0; at < bytes.size(); at += encoding.unit) {
        char32_t code = unit_at(at);
        if (code >> 10U == 0xD800 >> 10U && unit_at(at + encoding.unit) >> 10U == 0xDC00 >> 10U) {
            at += encoding.unit;
            code = 0x10000 + ((code & 0x3FFU) << 10U) + (unit_at(at) & 0x3FFU);
        }
        append_utf8(out, is_surrogate(code) || code > 0x10FFFF ? U'\uFFFD' : code);
    }
    return out;
}

/// Takes one non-ASCII character off the front. A byte that starts no UTF-8 sequence is read as Latin-1.
char32_t take_character(std::string_view& text) {
    const auto lead = static_cast<unsigned char>(text[0]);
    const std::size_t length = lead >= 0xF0 ? 4 : (lead >= 0xE0 ? 3 : 2);
    bool valid = lead >= 0xC2 && lead <= 0xF4 && length <= text.size();
    char32_t code = lead & (0x7FU >> length);
    for (std::size_t i = 1; valid && i < length; ++i) {
        const auto byte = static_cast<unsigned char>(text[i]);
        valid = (byte & 0xC0U) == 0x80;
        code = code << 6U | (byte & 0x3FU);
    }
    constexpr std::array<char32_t, 5> least = {0, 0, 0x80, 0x800, 0x10000};
    valid = valid && code >= least[length] && code <= 0x10FFFF && !is_surrogate(code);
    text.remove_prefix(valid ? length : 1);
    return valid ? code : lead;
}

std::string normalize(std::string_view text, const std::string& file) {
    text = text.substr(0, text.find_last_not_of("\x1A\0"sv) + 1);
    if (const std::string_view body = text.substr(0, text.find_last_not_of("\r\n") + 1); body.ends_with('\x1A')) {
        text = body.substr(0, body.size() - 1);
    }
    std::string out;
    out.reserve(text.size());
    while (!text.empty()) {
        const auto special = [](char c) { return c == '\r' || c == 0 || static_cast<unsigned char>(c) >= 0x80; };
        const std::size_t plain = std::ranges::find_if(text, special) - text.begin();
        out += text.substr(0, plain);
        text.remove_prefix(plain);
        if (text.empty()) {
            break;
        }
        if (text[0] == 0) {
            fail(file, "encoding", "the file holds a zero byte, so it is not text",
                 static_cast<int>(std::ranges::count(out, '\n')) + 1);
        }
        if (text[0] == '\r') {
            // CR CR LF is what a second conversion to CRLF leaves.
            text.remove_prefix(text.starts_with("\r\r\n") ? 3 : (text.starts_with("\r\n") ? 2 : 1));
            out += '\n';
            continue;
        }
        const char32_t code = take_character(text);
        if (code == U'\u00A0' || code == U'\u202F') {
            out += ' ';
        } else if (code == U'\u2212') {
            out += '-';
        } else if (code != U'\uFEFF') { // Joining files leaves byte-order marks in the middle.
            append_utf8(out, code);
        }
    }
    return out;
}

} // namespace

std::string read_bytes(const std::filesystem::path& path, std::size_t max_bytes) {
    const auto fail_to_read = [&] {
        fail(path, "unreadable-file", "cannot read the file: " + std::generic_category().message(errno));
    };
    const auto check_size = [&](std::uintmax_t size) {
        if (size > max_bytes) {
            fail(path, "limit", "the file is larger than the limit of " + std::to_string(max_bytes >> 20U) + " MiB");
        }
    };
    const auto close = [](std::FILE* file) { std::fclose(file); };
    const std::unique_ptr<std::FILE, decltype(close)> file(std::fopen(path.c_str(), "rbe"));
    if (!file) {
        fail_to_read();
    }
    std::string bytes;
    std::error_code no_size;
    if (const std::uintmax_t size = std::filesystem::file_size(path, no_size); !no_size) {
        check_size(size);
        bytes.reserve(size);
    }
    std::array<char, 16384> block{};
    while (const std::size_t count = std::fread(block.data(), 1, block.size(), file.get())) {
        check_size(bytes.size() + count);
        bytes.append(block.data(), count);
    }
    if (std::ferror(file.get()) != 0) {
        fail_to_read();
    }
    return bytes;
}

std::string decode_text(std::string_view bytes, const std::string& file) {
    if (bytes.starts_with("\x1F\x8B") || bytes.starts_with("PK\x03\x04")) {
        fail(file, "encoding", "the file is compressed (gzip or zip), not text; unpack it or save it as text");
    }
    if (const std::optional<WideEncoding> encoding = wide_encoding(bytes)) {
        return normalize(narrow(bytes, *encoding, file), file);
    }
    return normalize(bytes, file);
}

std::string read_text(const std::filesystem::path& path, std::size_t max_bytes) {
    return decode_text(read_bytes(path, max_bytes), path);
}

std::vector<std::string_view> split_lines(std::string_view text) {
    std::vector<std::string_view> lines;
    while (!text.empty()) {
        const std::size_t end = std::min(text.find('\n'), text.size());
        lines.push_back(text.substr(0, end));
        text.remove_prefix(std::min(end + 1, text.size()));
    }
    return lines;
}

std::vector<std::string_view> split_words(std::string_view text) {
    std::vector<std::string_view> words;
    for (text = trim(text); !text.empty(); text = trim(text.substr(words.back().size()))) {
        words.push_back(text.substr(0, std::ranges::find_if(text, is_blank) - text.begin()));
    }
    return words;
}

std::string_view trim(std::string_view text) {
    while (!text.empty() && is_blank(text.front())) {
        text.remove_prefix(1);
    }
    while (!text.empty() && is_blank(text.back())) {
        text.remove_suffix(1);
    }
    return text;
}

std::optional<double> parse_number(std::string_view text) {
    const bool negative = text.starts_with('-');
    if (negative || text.starts_with('+')) {
        text.remove_prefix(1);
    }
    if (text.empty() || (!is_digit(text[0]) && text[0] != '.')) { // Also keeps out "inf" and "nan".
        return std::nullopt;
    }
    double value = 0;
    const auto [stop, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    const bool underflow = error == std::errc::result_out_of_range && text.find('-') != std::string_view::npos &&
                           text.find_first_of(".eE") < 300;
    if (stop != text.data() + text.size() || (error != std::errc{} && !underflow)) {
        return std::nullopt;
    }
    return negative ? -value : value;
}

std::optional<double> parse_fortran_number(std::string_view text) {
    text = trim(text);
    if (const std::optional<double> plain = parse_number(text)) {
        return plain;
    }
    const std::size_t mark = text.find_first_of("EeDd+-", 1);
    if (mark == std::string_view::npos) {
        return std::nullopt;
    }
    std::string spelled = std::string(text.substr(0, mark)) + 'e';
    std::string_view exponent = trim(text.substr(text[mark] == '+' || text[mark] == '-' ? mark : mark + 1));
    if (exponent.starts_with('+') || exponent.starts_with('-')) {
        spelled += exponent[0];
        exponent = trim(exponent.substr(1));
    }
    return parse_number(spelled += exponent);
}

} // namespace kjit::formats
