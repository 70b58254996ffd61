#include "store/disk.h"

#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <fstream>
#include <iterator>

namespace kjit::test {
namespace {
WriteFault write_fault = WriteFault::None;
}

void set_write_fault(WriteFault fault) {
    write_fault = fault;
}

std::vector<std::filesystem::path> files_in(const std::filesystem::path& folder, const std::string& extension) {
    std::vector<std::filesystem::path> files;
    for (const auto& entry : std::filesystem::directory_iterator(folder)) {
        if (extension.empty() || entry.path().extension() == extension) {
            files.push_back(entry.path());
        }
    }
    return files;
}

std::string read_bytes(const std::filesystem::path& file) {
    std::ifstream stream(file, std::ios::binary);
    return {std::istreambuf_iterator(stream), {}};
}

void write_bytes(const std::filesystem::path& file, const std::string& bytes) {
    std::ofstream(file, std::ios::binary) << bytes;
}

} // namespace kjit::test

// Takes the place of the C library's in this program, and in the libraries that it loads.
extern "C" [[gnu::visibility("default")]] ssize_t write(int file, const void* bytes, size_t size) {
    using namespace kjit::test;
    if (write_fault == WriteFault::None || file <= STDERR_FILENO) {
        return syscall(SYS_write, file, bytes, size);
    }
    if (lseek(file, 0, SEEK_CUR) == 0) {
        return syscall(SYS_write, file, bytes, size / 2);
    }
    if (write_fault == WriteFault::Killed) {
        std::raise(SIGKILL);
    }
    errno = ENOSPC;
    return -1;
}
