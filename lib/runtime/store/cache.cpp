// An entry is the file <checksum of the key>.kjit, which holds the image serialised with the whole key as its
// build string. It is written under another name and renamed into place. There are no locks, so a process that
// dies holds nobody up, and no fsync, since the checksum rejects what a crash leaves.
#include "runtime/store/cache.h"

#include "runtime/store/serialize.h"

#include <dirent.h>
#include <fcntl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <memory>
#include <random>
#include <utility>

namespace kjit::runtime {
namespace {

constexpr std::string_view hex_digits = "0123456789abcdef";
constexpr std::string_view entry_suffix = ".kjit";
constexpr std::string_view unfinished_suffix = ".kjit-part";
/// An unfinished file this old, in seconds, was left by a process that died.
constexpr std::time_t abandoned_age = 600;

class Descriptor {
public:
    explicit Descriptor(int descriptor) : m_descriptor(descriptor) {}
    ~Descriptor() { close(); }
    Descriptor(const Descriptor&) = delete;
    Descriptor& operator=(const Descriptor&) = delete;

    [[nodiscard]] int get() const { return m_descriptor; }
    /// A network file system may report a failed write only here.
    bool close() { return m_descriptor >= 0 && ::close(std::exchange(m_descriptor, -1)) == 0; }

private:
    int m_descriptor;
};

/// The status of an open file, if only this user can write to it. Asking the descriptor and not the path
/// leaves no moment in which the file could be swapped.
std::optional<struct stat> private_status(const Descriptor& file) {
    struct stat status{};
    if (fstat(file.get(), &status) != 0 || status.st_uid != geteuid() || (status.st_mode & (S_IWGRP | S_IWOTH)) != 0) {
        return std::nullopt;
    }
    return status;
}

Descriptor open_folder(const std::filesystem::path& folder) {
    return Descriptor(open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
}

/// Unlike create_directories, this makes each folder private from its first moment, whatever the umask.
void make_folders(const std::filesystem::path& folder) {
    std::filesystem::path prefix;
    for (const auto& part : folder) {
        prefix /= part;
        mkdir(prefix.c_str(), S_IRWXU);
    }
}

std::string stem(std::string_view key) {
    std::string text;
    for (const unsigned char byte : checksum(std::as_bytes(std::span(key)))) {
        text += hex_digits[byte / 16];
        text += hex_digits[byte % 16];
    }
    return text;
}

/// Repeats a read or a write until all the bytes have moved.
template <class Byte, class Call>
bool transfer(Call call, const Descriptor& file, std::span<Byte> bytes) {
    while (!bytes.empty()) {
        const ssize_t moved = call(file.get(), bytes.data(), bytes.size());
        if (moved > 0) {
            bytes = bytes.subspan(moved);
        } else if (moved == 0 || errno != EINTR) {
            return false;
        }
    }
    return true;
}

/// Writing past `ulimit -f` would end the host with SIGXFSZ.
bool within_file_size_limit(std::size_t size) {
    rlimit limit{};
    return getrlimit(RLIMIT_FSIZE, &limit) == 0 && size <= limit.rlim_cur;
}

struct StoredFile {
    std::string name;
    std::size_t size;
    std::pair<std::time_t, long> used;
};

/// The files that the cache made. The folder may hold others, which are never touched.
std::vector<StoredFile> stored_files(const Descriptor& folder) {
    std::vector<StoredFile> files;
    const int copy = openat(folder.get(), ".", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    const std::unique_ptr<DIR, int (*)(DIR*)> listing(fdopendir(copy), closedir);
    if (!listing) {
        const Descriptor unused(copy);
        return files;
    }
    while (const dirent* entry = readdir(listing.get())) {
        const std::string_view name = entry->d_name;
        const bool ours = name.find_first_not_of(hex_digits) == 2 * sizeof(Checksum) &&
                          (name.ends_with(entry_suffix) || name.ends_with(unfinished_suffix));
        struct stat status{};
        if (ours && fstatat(folder.get(), entry->d_name, &status, AT_SYMLINK_NOFOLLOW) == 0) {
            files.push_back({.name = std::string(name),
                             .size = static_cast<std::size_t>(status.st_size),
                             .used = {status.st_mtim.tv_sec, status.st_mtim.tv_nsec}});
        }
    }
    return files;
}

/// Keeps the most recently used files that fit in `limit` bytes.
void trim(const Descriptor& folder, std::size_t limit) {
    std::vector<StoredFile> files = stored_files(folder);
    std::ranges::sort(files, std::greater{}, &StoredFile::used);
    const std::time_t now = std::time(nullptr);
    std::size_t kept = 0;
    for (const StoredFile& file : files) {
        const bool abandoned = file.name.ends_with(unfinished_suffix) && now - file.used.first > abandoned_age;
        if (abandoned || file.size > limit - kept) {
            unlinkat(folder.get(), file.name.c_str(), 0);
        } else {
            kept += file.size;
        }
    }
}

void store(const Descriptor& folder, const std::string& stem, std::span<const std::byte> bytes) {
    // Process numbers repeat among the nodes that share a home folder, so the name is random.
    const std::string unfinished = stem + "." + std::to_string(std::random_device{}()) + std::string(unfinished_suffix);
    const std::string entry = stem + std::string(entry_suffix);
    Descriptor file(
        openat(folder.get(), unfinished.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, S_IRUSR | S_IWUSR));
    if (file.get() < 0) {
        return;
    }
    if (!transfer(write, file, bytes) || !file.close() ||
        renameat(folder.get(), unfinished.c_str(), folder.get(), entry.c_str()) != 0) {
        unlinkat(folder.get(), unfinished.c_str(), 0);
    }
}

std::filesystem::path from_environment(const char* variable) {
    const char* value = secure_getenv(variable);
    return value != nullptr ? value : "";
}

} // namespace

std::optional<Image> read_cache(const std::filesystem::path& folder, std::string_view key) noexcept {
    try {
        const Descriptor directory = open_folder(folder);
        if (!private_status(directory)) {
            return std::nullopt;
        }
        // O_NONBLOCK, or opening a pipe of that name would wait for ever.
        const std::string name = stem(key) + std::string(entry_suffix);
        const Descriptor file(openat(directory.get(), name.c_str(), O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC));
        const auto status = private_status(file);
        if (!status || !S_ISREG(status->st_mode) || std::cmp_greater(status->st_size, cache_limit)) {
            return std::nullopt;
        }
        std::vector<std::byte> bytes(status->st_size);
        if (!transfer(read, file, std::span(bytes))) {
            return std::nullopt;
        }
        Image image = deserialize(bytes, key);
        futimens(file.get(), nullptr); // Marks it as recently used.
        return image;
    } catch (const std::exception&) {
        return std::nullopt; // The write that follows the compile replaces a damaged entry.
    }
}

void write_cache(const std::filesystem::path& folder, std::string_view key, const Image& image,
                 std::size_t limit) noexcept {
    try {
        make_folders(folder);
        const Descriptor directory = open_folder(folder);
        if (!private_status(directory)) {
            return;
        }
        const std::vector<std::byte> bytes = serialize(image, key);
        if (bytes.size() <= limit && within_file_size_limit(bytes.size())) {
            store(directory, stem(key), bytes);
            trim(directory, limit);
        }
    } catch (const std::exception&) {
        return; // Without an entry, the next process compiles too.
    }
}

} // namespace kjit::runtime

std::filesystem::path kjit::default_cache() {
    if (auto folder = runtime::from_environment("KJIT_CACHE"); !folder.empty()) {
        return folder;
    }
    // The XDG specification says to ignore a relative path.
    if (const auto base = runtime::from_environment("XDG_CACHE_HOME"); base.is_absolute()) {
        return base / "kjit";
    }
    const auto home = runtime::from_environment("HOME");
    return home.empty() ? home : home / ".cache" / "kjit";
}
