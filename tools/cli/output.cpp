#include "tools/cli/output.h"

#include <kjit/error.h>

#include <algorithm>
#include <iostream>

namespace kjit::cli {

OutputFile::OutputFile(const std::filesystem::path& path) : m_stream(this) {
    m_stream.exceptions(std::ios::badbit); // Lets the file's own Error through.
    if (!path.empty() && path != "-") {
        m_file.emplace(path);
    }
}

std::ostream& OutputFile::stream() {
    return m_file ? m_stream : std::cout;
}

void OutputFile::commit() {
    if (m_file) {
        m_file->commit();
    } else if (!std::cout.flush()) {
        throw Error("cannot write to standard output");
    }
}

std::streamsize OutputFile::xsputn(const char* bytes, std::streamsize count) {
    m_file->write({bytes, static_cast<std::size_t>(count)});
    return count;
}

OutputFile::int_type OutputFile::overflow(int_type character) {
    if (character != traits_type::eof()) {
        const char byte = traits_type::to_char_type(character);
        xsputn(&byte, 1);
    }
    return traits_type::not_eof(character);
}

std::string pad_right(std::string text, std::size_t width) {
    text.resize(std::max(width, text.size()), ' ');
    return text;
}

std::string pad_left(std::string text, std::size_t width) {
    text.insert(0, width - std::min(width, text.size()), ' ');
    return text;
}

} // namespace kjit::cli
