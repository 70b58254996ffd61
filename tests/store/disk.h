// Looking at a cache folder, and making its disk misbehave.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace kjit::test {

/// What happens halfway through this process's writes to files.
enum class WriteFault { None, DiskFull, Killed };
void set_write_fault(WriteFault fault);

/// The files of a folder, all of them or those with one extension.
std::vector<std::filesystem::path> files_in(const std::filesystem::path& folder, const std::string& extension = "");

std::string read_bytes(const std::filesystem::path& file);
void write_bytes(const std::filesystem::path& file, const std::string& bytes);

} // namespace kjit::test
