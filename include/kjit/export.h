#pragma once

/// Marks a symbol that the shared library exports. All others are hidden.
#define KJIT_API __attribute__((visibility("default")))
