// Checks on the text of errors.
#pragma once

#include <kjit/error.h>

#include <doctest/doctest.h>

#include <string>

namespace kjit::test {

/// The message of the exception that `call` throws.
template <class Exception = Error, class Call>
std::string message_of(Call call) {
    try {
        call();
    } catch (const Exception& exception) {
        return exception.what();
    }
    return "(nothing was thrown)";
}

} // namespace kjit::test

/// A failure shows the whole text.
#define CHECK_CONTAINS(text, part)                                                                                     \
    do {                                                                                                               \
        const std::string& whole_text(text);                                                                           \
        CHECK_MESSAGE(whole_text.find(part) != std::string::npos, whole_text);                                         \
    } while (false)
