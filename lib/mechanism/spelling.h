// Names and numbers as text, whatever the locale.
#pragma once

#include <string>
#include <string_view>

namespace kjit {

/// The shortest text that reads back as the same double.
std::string format_number(double value);
/// Rounded to a number of significant digits, for people to read.
std::string format_number(double value, int digits);

/// Only ASCII letters change.
std::string to_upper(std::string_view text);
bool equal_ignoring_case(std::string_view a, std::string_view b);

/// Input text made fit for a message: shortened, and without control characters.
std::string excerpt(std::string_view text);
/// The excerpt in single quotes.
std::string quote(std::string_view text);

} // namespace kjit
