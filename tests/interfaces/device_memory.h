// The least of CUDA that a test of launching needs, as C functions that Fortran and Python can call too.
#pragma once

#include <kjit/export.h>

#include <cstddef>

extern "C" {

/// A copy on the device, which lasts until test_release.
KJIT_API double* test_upload(const double* values, std::size_t count);
KJIT_API void* test_stream();
/// Waits for test_stream, and copies all of an upload back.
KJIT_API void test_download(const double* device, double* values);
KJIT_API void test_release();
}
